"""Audit the hours of generators, storage and shifted demand, in every scenario written out."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.components.hydro import check_reservoirs
from gridwright.checks.components.storage import check_delivery, check_storage
from gridwright.checks.steps import MW, Steps
from gridwright.portfolio.settings import DemandShifting
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles

POINT = ["policy", "point"]
SCENARIO = [*POINT, "class", "draw"]
HOUR = [*SCENARIO, "period", "hour"]


def _sizes(steps: Steps, kind: str, names: pd.Index) -> pd.DataFrame:
    rows = steps.tables["capacity"].query("kind == @kind")
    sizes = rows.pivot(index=POINT, columns="name", values="capacity_mw").reindex(columns=names)
    return sizes.reindex(pd.MultiIndex.from_frame(steps.when[POINT])).reset_index(drop=True)


class Generators:
    """Their checked hours, by step and generator."""

    def __init__(self, steps: Steps, case: Case, periods: Result) -> None:
        self.units = units = case["generators"]
        self.output, self.online, self.primary, self.spinning, water = (
            steps.read("dispatch", "generator", f"{name}_mw" + "h" * (name == "water"), units.index)
            for name in ("output", "online", "primary_reserve", "spinning_reserve", "water")
        )
        hydrology: Result = Result(
            {}, {n: steps.tables[f"hydrology_{n}"] for n in ("means", "seasons")}
        )
        classes = steps.when.drop_duplicates(SCENARIO)["class"]
        shapes = {name: class_profiles(case, periods, hydrology, name) for name in set(classes)}
        share = pd.concat([shapes[name] for name in classes], ignore_index=True)
        share = share.reindex(columns=units["profile"]).fillna(1.0)
        self.share = share.set_axis(units.index, axis=1)
        self.capacity = _sizes(steps, "generator", units.index)
        self.variable = units["profile"].notna() & ~units["reservoir"]
        single = (units["status"] != "expandable") & ~self.variable & (units["capacity_mw"] > 0)
        size = units["unit_size_mw"].fillna(units["capacity_mw"].where(single))
        self.sized, self.count = size.notna(), (self.online / size).fillna(0.0)
        self._check_output(steps)
        dams = units.index[units["reservoir"]]
        inflow, output, water = (v[dams] for v in (self.share * self.capacity, self.output, water))
        before = steps.previous(water)
        check_reservoirs(steps.checks, units.loc[dams], inflow, output, water, before)

    def _check_output(self, steps: Steps) -> None:
        checks, units, output, count = steps.checks, self.units, self.output, self.count
        used = output + self.primary + self.spinning
        most = self.capacity * (self.share.clip(upper=1) * self.variable + ~self.variable)
        checks.at_most("output within what is available", used, most, tolerance=MW)
        checks.at_most("online units", self.online, self.capacity, tolerance=MW)
        checks.at_most("online units", used * self.sized, self.online, tolerance=MW)
        checks.at_most("minimum output", count * units["min_output_mw"], output, tolerance=MW)
        before, ramped = steps.previous(count), self.sized & np.isfinite(units["ramp_mw_per_h"])
        change = (output - steps.previous(output) - (count - before) * units["min_output_mw"]).abs()
        reach = np.minimum(count, before) * units["ramp_mw_per_h"]
        checks.at_most("ramps", change.loc[:, ramped], reach.loc[:, ramped], tolerance=MW)


def check_stores(steps: Steps, stores: pd.DataFrame) -> tuple[pd.Series, ...]:
    """Gives net discharge, its cost, reserve and fast response."""
    charge, discharge, stored, reserve, fast = (
        steps.read("storage", "storage", column, stores.index)
        for column in ("charge_mw", "discharge_mw", "stored_mwh", "reserve_mw", "fast_response_mw")
    )
    built = dict(stores.items()) | {"capacity_mw": _sizes(steps, "storage", stores.index)}
    check_storage(steps.checks, built, charge, discharge, stored, steps.previous(stored))
    check_delivery(steps.checks, built, discharge - charge + reserve + fast, steps.previous(stored))
    steps.checks.at_most("reserve from storage", fast * ~stores["fast_response"], 0.0)
    parts = (discharge - charge, discharge * stores["marginal_cost"], reserve, fast)
    return tuple(part.sum(axis=1) for part in parts)


def check_shifting(steps: Steps, rules: DemandShifting | None, hours: pd.DataFrame) -> pd.Series:
    """Gives its hourly cost."""
    checks, rules = steps.checks, rules or DemandShifting(max_decrease=0, max_increase=0)
    raised, lowered = hours["raised_mw"], hours["lowered_mw"]
    demand = hours["demand_mw"].clip(lower=0)
    checks.at_most("demand shifting", raised, demand * rules.max_increase, tolerance=MW)
    checks.at_most("demand shifting", lowered, demand * rules.max_decrease, tolerance=MW)
    days = hours.groupby([*SCENARIO, "period", hours["hour"] // 24])
    checks.equal("demand shifting", days["raised_mw"].sum(), days["lowered_mw"].sum(), tolerance=MW)
    return raised * rules.increase_cost + lowered * rules.decrease_cost
