"""Audit one stage's hours against the system as it stands then."""

import math
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result

MW = 1e-4  # tolerance, relative to the limit or to 1 MW


def by_hour(
    tidy: pd.DataFrame, hours: pd.DataFrame, key: str, value: str, names: Any
) -> pd.DataFrame:
    """A column for each of `names` and a row for each hour. What is not listed is 0."""
    wide = tidy.pivot(index=["period", "hour"], columns=key, values=value)
    rows = pd.MultiIndex.from_frame(hours[["period", "hour"]])
    return wide.reindex(index=rows, columns=names).fillna(0.0).astype(float).reset_index(drop=True)


def audit_operation(
    checks: Audit,
    case: Case,
    settings: ExpansionSettings,
    periods: Result,
    stage: int,
    tables: dict[str, pd.DataFrame],
    stated: dict[str, Any],
) -> None:
    hours = _Hours(checks, case, periods, tables)
    growth, years = settings.demand_growth, sum(settings.stages[: stage - 1])
    demand = (
        periods["demand"]
        * (1 + (pd.Series(growth) if isinstance(growth, dict) else growth)) ** years
    )
    unserved = hours.read("zones", "zone", "unserved_mw", case.zones)
    spilled = hours.read("zones", "zone", "spilled_mw", case.zones)
    checks.at_most("lost load within demand", unserved, demand.clip(lower=0), tolerance=MW)
    checks.at_most("spill within surplus", spilled, (-demand).clip(lower=0), tolerance=MW)

    output, online, cost = hours.generators()
    released, storage_firm, storage_cost = hours.storage()
    imports, firm_imports = hours.lines()
    supply = hours.by_zone(output, "generators") + released + imports
    checks.equal("power balance", supply + unserved - spilled, demand, tolerance=MW)
    cost = cost + storage_cost + settings.lost_load_cost * unserved.sum(axis=1)

    units, weight = case["generators"], periods["hours"]["weight"]
    if (margin := settings.reserve_margin) is not None:
        firm = online * units["capacity_mw"]
        variable = units.index[units["profile"].notna()]
        firm[variable] = (1 - margin) * output[variable]
        held = hours.by_zone(firm, "generators") + storage_firm + unserved
        needed = (1 + margin) * demand
        if settings.reserve_scope == "zone":
            held += firm_imports
        else:
            held, needed = (part.sum(axis=1).to_frame("system") for part in (held, needed))
        shortfall = hours.read("reserve", "area", "shortfall_mw", held.columns)
        checks.at_most("reserve", needed, held + shortfall, tolerance=MW)
        checks.equal(
            "reserve shortfall",
            stated["reserve_shortfall_mwh"],
            weight @ shortfall.sum(axis=1),
            tolerance=MW,
        )
        cost += settings.reserve_penalty * shortfall.sum(axis=1)

    energy, missed = weight @ output, stated["renewable_shortfall_mwh"]
    green = energy[units["renewable"]].sum()
    checks.at_most("renewable share", settings.share_in(stage) * energy.sum(), green + missed)
    checks.equal(
        "unserved energy", stated["unserved_mwh"], weight @ unserved.sum(axis=1), tolerance=MW
    )
    checks.equal(
        "operating cost",
        stated["operating_cost"],
        weight @ cost + settings.renewable_penalty * missed,
    )


class _Hours:
    """Checks each kind of equipment, and gives back what it adds to the balance and the cost."""

    def __init__(
        self, checks: Audit, case: Case, periods: Result, tables: dict[str, pd.DataFrame]
    ) -> None:
        self.checks, self.case, self.periods, self.tables = checks, case, periods, tables
        period = periods["hours"]["period"]
        self.cycles = list(period.groupby(period).indices.values())
        self.before = np.concatenate([np.roll(cycle, 1) for cycle in self.cycles])

    def read(self, table: str, key: str, value: str, names: Any) -> pd.DataFrame:
        values = by_hour(self.tables[table], self.periods["hours"], key, value, names)
        self.checks.at_most("nothing is negative", -values, 0.0, tolerance=MW)
        return values

    def previous(self, values: pd.DataFrame) -> pd.DataFrame:
        return values.iloc[self.before].reset_index(drop=True)

    def by_zone(self, values: pd.DataFrame, table: str, column: str = "bus") -> pd.DataFrame:
        zones = self.case["buses"]["zone"][self.case[table][column]].to_numpy()
        return values.T.groupby(zones).sum().T.reindex(columns=self.case.zones, fill_value=0.0)

    def generators(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
        units, checks = self.case["generators"], self.checks
        output = self.read("dispatch", "generator", "output_mw", units.index)
        online = self.read("dispatch", "generator", "online", units.index)
        free = units["profile"].notna() | (units["status"] == "expandable")
        available = self.periods["availability"].reindex(columns=units["profile"]).fillna(1.0)
        available = available.set_axis(units.index, axis=1) * units["capacity_mw"]
        checks.at_most("output within what is available", output, available, tolerance=MW)
        variable = units.index[units["profile"].notna()]
        curtailed = self.read("dispatch", "generator", "curtailed_mw", variable)
        checks.equal("curtailment", output[variable] + curtailed, available[variable], tolerance=MW)

        starts = self._commitment(units[~free], output.loc[:, ~free], online.loc[:, ~free])
        price = units["fuel"].map(self.case["fuels"]["price"]).fillna(0.0).astype(float)
        cost = output * (units["marginal_cost"] + units["heat_rate"] * price)
        cost += online * units["no_load_cost"]
        for name, lines in self.case["cost_curves"].groupby("generator"):
            fixed = lines["no_load_cost"] + lines["no_load_heat"] * price[name]
            slope = (
                lines["marginal_cost"]
                + lines["heat_rate"].fillna(units.at[name, "heat_rate"]) * price[name]
            )
            cost[name] = (np.outer(online[name], fixed) + np.outer(output[name], slope)).max(axis=1)
        online.loc[:, free] = 1.0
        return output, online, cost.sum(axis=1) + starts @ units.loc[~free, "startup_cost"]

    def _commitment(
        self, units: pd.DataFrame, output: pd.DataFrame, on: pd.DataFrame
    ) -> pd.DataFrame:
        checks, was_on, earlier = self.checks, self.previous(on), self.previous(output)
        checks.equal("commitments are whole", on, on.round().clip(0, 1))
        checks.at_most("only what is built runs", on.max(), (units["capacity_mw"] > 0) * 1.0)
        checks.at_most("minimum output", on * units["min_output_mw"], output, tolerance=MW)
        checks.at_most("no output while off", output, on * units["capacity_mw"], tolerance=MW)
        change = (output - earlier).abs()
        checks.at_most("ramps", (change * on * was_on).max(), units["ramp_mw_per_h"], tolerance=MW)
        switching = (change * (on != was_on)).max()
        checks.at_most(
            "start-up and shut-down ramps", switching, units["startup_ramp_mw"], tolerance=MW
        )
        for name, unit in units.iterrows():
            for cycle in self.cycles:
                state = on[name].to_numpy()[cycle]
                switches = np.flatnonzero(state != np.roll(state, 1))
                lengths = (np.roll(switches, -1) - switches) % len(cycle)
                least = np.where(
                    state[switches] > 0.5,
                    math.ceil(unit["min_up_h"]),
                    math.ceil(unit["min_down_h"]),
                )
                checks.at_most("minimum up and down times", least, lengths)
        starts = (on - was_on).clip(lower=0)
        checks.equal("starts", self.read("dispatch", "generator", "start", units.index), starts)
        return starts

    def storage(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
        stores, checks = self.case["storage"], self.checks
        charge, discharge, stored, firm = (
            self.read("storage", "storage", column, stores.index)
            for column in ("charge_mw", "discharge_mw", "stored_mwh", "firm_mw")
        )
        size, out = stores["capacity_mw"], stores["discharge_efficiency"]
        gain = charge * stores["charge_efficiency"] - discharge / out
        checks.equal("stored energy", stored, self.previous(stored) + gain, tolerance=MW)
        checks.at_most("storage size", stored.max(), size * stores["hours"], tolerance=MW)
        checks.at_most("storage size", (charge + discharge).max(), size, tolerance=MW)
        checks.at_most("reserve from storage", firm.max(), size, tolerance=MW)
        checks.at_most("reserve from storage", firm, self.previous(stored) * out, tolerance=MW)
        released = self.by_zone(discharge - charge, "storage")
        return released, self.by_zone(firm, "storage"), discharge @ stores["marginal_cost"]

    def lines(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Net imports by zone: of power, and of power and reserve together."""
        lines = self.case["lines"]
        imports: Any = 0.0
        firm: Any = 0.0
        for way, start, end in (
            ("forward", "from_bus", "to_bus"),
            ("backward", "to_bus", "from_bus"),
        ):
            sent = self.read("flows", "line", f"{way}_mw", lines.index)
            both = sent + self.read("flows", "line", f"{way}_reserve_mw", lines.index)
            self.checks.at_most("line limits", both.max(), lines["capacity_mw"], tolerance=MW)
            imports += self.by_zone(sent * lines["efficiency"], "lines", end) - self.by_zone(
                sent, "lines", start
            )
            firm += self.by_zone(both * lines["efficiency"], "lines", end) - self.by_zone(
                both, "lines", start
            )
        return imports, firm
