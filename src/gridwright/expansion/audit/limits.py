"""Audit a year's annual limits, from the settings and the case."""

import numpy as np
import pandas as pd

from gridwright.checks.books import Books
from gridwright.expansion.settings import ExpansionSettings, in_stage
from gridwright.results.audit import Audit


def check_limits(
    books: Books, settings: ExpansionSettings, stage: int, stated: pd.Series, rows: pd.DataFrame
) -> float:
    """Gives what the `stated` misses cost. `rows` are the year's in `limits_by_scenario`."""
    checks, units, weight = books.checks, books.case["generators"], books.given.hours["weight"]
    energy, missed = weight @ books.output, stated["renewable_shortfall_mwh"]
    load = weight @ books.given.demand.clip(lower=0).sum(axis=1)
    basis = load if settings.renewable_basis == "demand" else energy.sum()
    if settings.renewable_share is not None:
        most = (1 - in_stage(settings.renewable_share, stage, 0.0) + 1e-6) * basis
        checks.at_most("renewable share", energy[~units["renewable"]].sum(), most + missed)
        counted = basis - energy[~units["renewable"]].sum()
        least = in_stage(settings.renewable_share, stage, 0.0) * basis
        check_row(checks, rows, "renewable_share", {"value": counted, "min": least}, basis)
    allowed = stated["emission_allowance_t"] if settings.limits_emissions else np.inf
    checks.at_most(
        "emission cap", min(allowed, 1e30), in_stage(settings.emission_cap_t, stage, np.inf)
    )
    emitted, excess = books.totals["emissions_t"], stated["excess_emissions_t"]
    checks.at_most("emission cap", emitted - 1e-2, allowed + excess)
    if settings.emission_cap_t is not None:
        cap = in_stage(settings.emission_cap_t, stage, np.nan)
        check_row(checks, rows, "emission_cap_t", {"value": emitted, "max": cap})
    for name, plant in units.query("max_capacity_factor < 1").groupby("plant"):
        most = 8760 * plant["max_capacity_factor"] @ plant["capacity_mw"]
        row, figures = (
            rows[rows["constraint"] == f"energy of {name}"],
            {"value": energy[plant.index].sum(), "max": most},
        )
        if most > 0:  # else it may be gone
            check_row(checks, row, "max_capacity_factor", figures)
    beyond = energy - 8760 * units["max_capacity_factor"] * units["capacity_mw"] * (1 + 1e-6)
    over = beyond.groupby(units["plant"]).sum().clip(lower=0).sum()
    checks.at_most("capacity factors", over, stated["excess_energy_mwh"], tolerance=1e-2)
    paid = settings.renewable_penalty * missed + settings.emission_penalty * excess
    return float(paid + books.rules.level_penalty * stated["excess_energy_mwh"])


def check_budget(
    checks: Audit, settings: ExpansionSettings, scenarios: pd.DataFrame, rows: pd.DataFrame
) -> None:
    """Its value is what a validated scenario has emitted by the end of each stage."""
    emitted = scenarios.loc[scenarios["validated"], "emissions_t"].unstack() * settings.stages
    for (scenario, stage), tonnes in emitted.cumsum(axis=1).stack().items():
        row = rows[(rows["scenario"] == scenario) & (rows["stage"] == stage)]
        figures = {"value": tonnes, "max": settings.emission_budget_t}
        check_row(checks, row, "emission_budget_t", figures)


def check_row(
    checks: Audit, rows: pd.DataFrame, kind: str, figures: dict, size: float = 1.0
) -> None:
    """The one row of this kind has these figures, to within a share of their size or of `size`."""
    expected = pd.Series(figures, dtype=float).dropna()
    written = rows.loc[rows["kind"] == kind, expected.index].sum(min_count=1)
    checks.equal("the table of limits", written + size, expected + size, tolerance=1e-3)
