"""What stands in each year, what may be added or closed, and what that costs."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import KW_PER_MW, capital_cost_per_mw
from gridwright.case.lives import birth_year, existing_mw, life_years, may_run
from gridwright.case.outlook import built_in
from gridwright.common.errors import CaseError
from gridwright.pathway.settings import PathwaySettings


class Fleet:
    """Arrays are by year and generator. An addition goes by the year in which it is paid.

    Costs are per MW, for the `share_of_year` that the load blocks cover.
    """

    def __init__(self, case: Case, settings: PathwaySettings, share_of_year: float) -> None:
        _check(case)
        self.years = years = np.arange(settings.years + 1)
        units = case["generators"].assign(zone=case.zone_of("generators"))
        self.units = units = units[units["status"] != "candidate"]
        per_mw = KW_PER_MW * share_of_year

        def standing(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            """Today's capacity by year, and the cost of keeping and of closing one MW of it."""
            table = built_in(case, name, birth_year(case[name])).query("status != 'candidate'")
            costs = table.reindex(columns=["fixed_cost_per_kw", "retirement_cost_per_kw"])
            fixed, retiring = per_mw * costs.fillna(0.0).to_numpy(dtype=float).T
            return np.nan_to_num(existing_mw(table, years), posinf=0.0), fixed, retiring

        self.existing, self.existing_fixed_cost, self.retirement_cost = standing("generators")
        stood = np.vstack([np.zeros(len(units)), self.existing[:-1]]) > 0
        self.may_close = stood & (self.existing > 0) & units["can_retire"].to_numpy()

        vintages = [built_in(case, "generators", t).loc[units.index] for t in years]
        rate = settings.discount_rate if settings.wacc is None else settings.wacc
        capital = np.array([capital_cost_per_mw(vintage, rate) for vintage in vintages])
        self.capital_cost = share_of_year * capital
        self.fixed_cost = per_mw * np.array([v["fixed_cost_per_kw"].fillna(0.0) for v in vintages])
        self.grows = (units["status"] == "expandable").to_numpy()
        self.may_add = self.grows & may_run(units, years + 1) & (years < years[-1])[:, None]
        life, last = life_years(units), units["last_year"].fillna(np.inf).to_numpy()
        self.last_year = np.minimum(years[:, None] + life, last)  # in which an addition runs
        left = np.minimum(self.last_year - years[-1], life).clip(min=0)
        share = np.divide(left, life, out=(left > 0) * 1.0, where=np.isfinite(life))
        self.salvage_share = share * settings.salvage

        # Storage and lines have no choices here, so their costs are by year alone.
        others = [standing(name) for name in ("storage", "lines")]
        self.other_fixed_cost = sum(mw @ fixed for mw, fixed, _ in others)
        self.other_retirement_cost = sum(_leaving(mw) @ retiring for mw, _, retiring in others)

    def runs(self, t: int | np.integer) -> np.ndarray:
        """Whether each addition runs in year `t`."""
        return (self.years[:, None] < t) & (t <= self.last_year)

    def kept(self, closed: np.ndarray) -> np.ndarray:
        """Today's capacity, less what is `closed` early from each year."""
        return (self.existing - closed.cumsum(axis=0)).clip(min=0)

    def capacity(self, added: np.ndarray, closed: np.ndarray) -> np.ndarray:
        return self.kept(closed) + [(added * self.runs(t)).sum(axis=0) for t in self.years]

    def retired(self, added: np.ndarray, closed: np.ndarray) -> np.ndarray:
        """By the first year without it."""
        ended = [(added * (self.last_year == t - 1)).sum(axis=0) for t in self.years]
        return np.roll(_leaving(self.kept(closed)), 1, axis=0) + ended

    def yearly_costs(self, added: np.ndarray, closed: np.ndarray) -> pd.DataFrame:
        """In each year's own money. Retiring is paid in the last year of running."""
        invested, retiring = added * self.capital_cost, self.retired(added, closed)
        fixed = [(added * self.fixed_cost * self.runs(t)).sum() for t in self.years]
        fixed += self.kept(closed) @ self.existing_fixed_cost + self.other_fixed_cost
        costs = {
            "investment_cost": invested.sum(axis=1),
            "fixed_cost": fixed,
            "retirement_cost": np.roll(retiring @ self.retirement_cost, -1)
            + self.other_retirement_cost,
            "salvage_value": (self.years == self.years[-1]) * (invested * self.salvage_share).sum(),
        }
        return pd.DataFrame(costs)


def _leaving(mw: np.ndarray) -> np.ndarray:
    """By its last year of running, within the horizon."""
    return -np.diff(mw, axis=0, append=mw[-1:]).clip(max=0)


def _check(case: Case) -> None:
    units, lines = built_in(case, "generators", 0), built_in(case, "lines", 0)
    grows, yearly = units["status"] == "expandable", units["annual_cost_per_kw"].notna()
    unpriced = grows & ~yearly & units["capital_cost_per_kw"].isna()
    problem = "can be built but has no cost"
    remedy = "Give a capital cost with lifetime_years; 0 if it is free."
    faults = case.faults("generators", unpriced, "capital_cost_per_kw", problem, remedy)
    no_life = grows & yearly & units["lifetime_years"].isna()
    problem = "has an annual cost, which pathway pays as one sum for the plant's life"
    faults += case.faults("generators", no_life, "lifetime_years", problem, "Give a life.")
    unrated = np.isinf(lines["capacity_mw"]) & (lines["fixed_cost_per_kw"] > 0)
    problem = "has a fixed cost for each kW, but no rating"
    remedy = "Give its rating, or a fixed_cost_per_kw of 0."
    faults += case.faults("lines", unrated, "capacity_mw", problem, remedy)
    if faults:
        raise CaseError(faults)
