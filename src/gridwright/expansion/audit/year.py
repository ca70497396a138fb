"""Audit what ties a year's periods together."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.storage import check_handing_on
from gridwright.expansion.requirements import Requirements
from gridwright.results.audit import Audit


def check_ties(
    checks: Audit,
    units: pd.DataFrame,
    rules: Requirements,
    share: float,
    cap_t: float,
    energy: pd.Series,
    totals: dict[str, float],
    stated: pd.Series,
) -> float:
    """Gives what the `stated` misses cost. `energy` is each plant's for the year."""
    plants = units.groupby("plant").agg(
        renewable=("renewable", "any"),
        factor=("max_capacity_factor", "min"),
        mw=("capacity_mw", "sum"),
    )
    other, missed = energy[~plants["renewable"]].sum(), stated["renewable_shortfall_mwh"]
    basis = totals["load_mwh"] if rules.renewable_basis == "demand" else energy.sum()
    checks.at_most("renewable share", other, (1 - share) * basis + missed + 1e-6 * basis)
    allowed = stated["emission_allowance_t"] if rules.limits_emissions else np.inf
    checks.at_most("emission cap", min(allowed, 1e30), cap_t)
    checks.at_most(
        "emission cap", totals["emissions_t"] - 1e-2, allowed + stated["excess_emissions_t"]
    )
    over = (energy - 8760 * plants["factor"] * plants["mw"] * (1 + 1e-6)).clip(lower=0).sum()
    checks.at_most("capacity factors", over, stated["excess_energy_mwh"], tolerance=1e-2)
    return float(
        rules.renewable_penalty * missed
        + rules.emission_penalty * stated["excess_emissions_t"]
        + rules.level_penalty * stated["excess_energy_mwh"]
    )


def check_levels(
    checks: Audit,
    case: Case,
    rules: Requirements,
    hours: pd.DataFrame,
    tables: dict[str, pd.DataFrame],
) -> float:
    """Gives the MWh a year by which periods miss the levels that they are to hand on."""
    stores, dams = case["storage"], case["generators"].query("reservoir")
    carriers = {
        "storage": (
            tables["storage"],
            "storage",
            "stored_mwh",
            stores.eval("capacity_mw * hours"),
            1 - stores["standing_loss"],
        ),
        "generator": (
            tables["reservoirs"],
            "generator",
            "water_mwh",
            dams["reservoir_mwh"],
            1 / (1 + dams["reservoir_loss"]),
        ),
    }
    weight, missed = hours.groupby("period")["weight"].first(), 0.0
    for (kind, name), ends in tables["levels"].groupby(["kind", "name"]):
        table, key, column, size, kept = carriers[kind]
        levels = table[table[key] == name].sort_values(["period", "hour"]).groupby("period")[column]
        ends = ends.set_index("period").assign(highest_mwh=levels.max())
        missed += (levels.last() - ends["end_mwh"]).abs().round(6) @ weight
        own = (
            tables["series_levels"].query("kind == @kind and name == @name").sort_values("stretch")
        )
        stretches = tables["order"].join(ends[["start_mwh", "end_mwh", "highest_mwh"]], on="period")
        stretches["level_mwh"] = own["level_mwh"].to_numpy()
        check_handing_on(checks, stretches, size[name], kept[name], spills=kind == "generator")
    for kind, (table, key, *_) in carriers.items():
        handed = tables["levels"].loc[tables["levels"]["kind"] == kind, "name"]
        daily = rules.daily if kind == "storage" else ()
        checks.equal("levels between periods", (~table[key].isin([*handed, *daily])).sum(), 0)
    return float(missed)
