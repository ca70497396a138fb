"""Audit what stands in each year and what it costs, one vintage at a time."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import built_in
from gridwright.checks.costs import audited_capital_cost
from gridwright.checks.steps import MW
from gridwright.pathway.settings import PathwaySettings
from gridwright.results.audit import Audit


def stands(table: pd.DataFrame, years: pd.Index) -> pd.DataFrame:
    """By year: whether each asset's own `capacity_mw` is there, unless it is closed early."""
    first, born = _first_and_birth(table)
    over = {t: (t - born >= table["lifetime_years"]) & (t > 0) for t in years}
    gone = {t: over[t] | (t < first) | (t > table["last_year"]) for t in years}
    return ~pd.DataFrame(gone).T.astype(bool) & (table["status"] != "candidate")


def _first_and_birth(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    first = table["first_year"].where(table["status"] == "existing").fillna(0.0)
    return first, (first.clip(lower=0) - table["age_years"]).where(table["age_years"] > 0, first)


def check_fleet(
    checks: Audit, case: Case, settings: PathwaySettings, plant: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """`plant` has the `capacity` table's columns by year and generator. Gives a whole year's
    investment, fixed and retirement costs and salvage, by year."""
    capacity, added, closed = (plant[c] for c in ("capacity_mw", "added_mw", "closed_early_mw"))
    years, units = capacity.index, case["generators"].loc[capacity.columns]
    costs = pd.DataFrame(0.0, years, ["investment", "fixed", "retirement", "salvage"])

    def pay(mw: pd.DataFrame, table: pd.DataFrame) -> None:
        table = table.reindex(mw.columns, columns=["fixed_cost_per_kw", "retirement_cost_per_kw"])
        fixed, retiring = 1000 * table.fillna(0.0).to_numpy(dtype=float).T
        costs["fixed"] += mw.to_numpy() @ fixed
        costs["retirement"] += (mw - mw.shift(-1)).clip(lower=0).fillna(0.0).to_numpy() @ retiring

    there = stands(units, years)
    expected = (units["capacity_mw"] - closed.cumsum()) * there
    for name in ("generators", "storage", "lines"):
        table = built_in(case, name, _first_and_birth(case[name])[1])
        mw = stands(table, years) * table["capacity_mw"].replace(np.inf, 0.0)
        pay(expected if name == "generators" else mw.astype(float), table)
    may_close = there & there.shift(fill_value=False) & units["can_retire"]
    checks.at_most("only plant that can retire closes early", closed * ~may_close, 0.0)
    checks.at_most("nothing is negative", -pd.concat([added, closed, expected]), 0.0, tolerance=MW)

    life, last = np.ceil(units["lifetime_years"].fillna(np.inf)), units["last_year"].fillna(np.inf)
    wacc = settings.discount_rate if settings.wacc is None else settings.wacc
    for paid, mw in added[added.any(axis=1)].iterrows():
        vintage = built_in(case, "generators", paid).loc[units.index]
        end = np.minimum(paid + life, last)
        running = pd.DataFrame({t: mw * ((t > paid) & (t <= end)) for t in years}).T
        expected += running
        pay(running, vintage)
        invested = mw * audited_capital_cost(vintage, wacc)
        costs.loc[paid, "investment"] = invested.sum()
        left = ((end - years[-1]) / life).where(life < np.inf, 1.0 * (end > years[-1]))
        costs.loc[years[-1], "salvage"] += settings.salvage * invested @ left.clip(lower=0)
        untimely = (paid + 1 < units["first_year"]) | (paid + 1 > last)
        checks.at_most("additions keep to their dates", mw * untimely, 0.0)

    grows = units["status"] == "expandable"
    checks.equal("capacity follows additions and retirements", capacity, expected, tolerance=MW)
    checks.at_most("only expandable generators grow", added.loc[:, ~grows], 0.0)
    checks.at_most("size limits", capacity.max()[grows], units.loc[grows, "max_capacity_mw"])
    checks.at_most("yearly build limits", added.max(), units["max_build_mw_per_year"])
    return costs
