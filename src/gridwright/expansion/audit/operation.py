"""Audit one stage's hours against the system as it stands then."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.commitment import check_commitment
from gridwright.checks.costs import audited_fuel_cost, audited_running_cost
from gridwright.checks.loops import check_no_loops
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.checks.storage import check_delivery, check_reservoirs, check_storage
from gridwright.checks.transport import net_imports
from gridwright.expansion.audit.network import check_network
from gridwright.expansion.requirements import Requirements
from gridwright.results.audit import Audit


class Conditions(NamedTuple):
    """The first three have a row for each hour."""

    hours: pd.DataFrame
    demand: pd.DataFrame  # by zone, or with a power flow by bus
    shares: pd.DataFrame  # by generator with a profile
    fuel_price: pd.Series  # by generator
    carbon_tax: float
    free_ends: bool


def audit_operation(
    checks: Audit,
    case: Case,
    rules: Requirements,
    given: Conditions,
    tables: dict[str, pd.DataFrame],
) -> tuple[dict[str, float], pd.Series]:
    """Gives a year's totals, before anything that is owed over the year, and each plant's energy.

    With linked periods, `tables` has the `levels` that they start from.
    """
    steps = Steps(checks, tables, given.hours[["period", "hour"]], given.free_ends)
    units, zone, lines = case["generators"], case["buses"]["zone"], case["lines"]
    place = zone.index.to_series() if rules.by_bus else zone
    places, listed = place.unique(), ("buses", "bus") if rules.by_bus else ("zones", "zone")
    has_law = lines["reactance_pu"].notna() & rules.by_bus
    lines = lines.assign(efficiency=lines["efficiency"].mask(has_law, 1.0))
    demand, weight = given.demand, given.hours["weight"].to_numpy()
    unserved, spilled = (steps.read(*listed, c, places) for c in ("unserved_mw", "spilled_mw"))
    checks.at_most("lost load within demand", unserved, demand.clip(lower=0), tolerance=MW)
    checks.at_most("spill within surplus", spilled, (-demand).clip(lower=0), tolerance=MW)
    plant = _Generators(steps, case, rules, given)
    released, storage_firm, storage_cost = _storage(steps, case, rules, place)
    supply = by_place(plant.output, units["bus"].map(place), places) + released
    supply += net_imports(steps, "flows", lines, place, "mw")
    checks.equal("power balance", supply + unserved - spilled, demand, tolerance=MW)
    check_no_loops(steps, "flows", lines[~has_law], place)
    if rules.by_bus:
        check_network(steps, case, rules)

    shortfall = 0 * unserved
    if (margin := rules.reserve_margin) is not None:
        held = (
            by_place(plant.firm(margin), units["bus"].map(place), places) + storage_firm + unserved
        )
        zone_of, zones = zone.groupby(place).first(), case.zones
        held, needed = (by_place(mw, zone_of, zones) for mw in (held, (1 + margin) * demand))
        if rules.reserve_scope == "zone" and len(zones) > 1:
            held += net_imports(steps, "flows", lines, zone, "mw", "reserve_mw")
        elif rules.reserve_scope == "system":
            held, needed = (part.sum(axis=1).to_frame("system") for part in (held, needed))
        shortfall = steps.read("reserve", "area", "shortfall_mw", held.columns)
        checks.at_most("reserve", needed, held + shortfall, tolerance=MW)

    hourly = {
        "demand_mwh": demand,
        "unserved_mwh": unserved,
        "spilled_mwh": spilled,
        "reserve_shortfall_mwh": shortfall,
        "curtailed_mwh": plant.curtailed,
        "starts": plant.starts,
        "emissions_t": plant.output * units["co2_t_per_mwh"],
        "fuel_cost": audited_fuel_cost(case, plant.output, plant.online, given.fuel_price),
        "operating_cost": audited_running_cost(case, plant.output, plant.online, given.fuel_price),
        "load_mwh": demand.clip(lower=0),
    }
    totals = {name: float(weight @ values.sum(axis=1)) for name, values in hourly.items()}
    totals["carbon_tax_paid"] = given.carbon_tax * totals["emissions_t"]
    totals["penalty_cost"] = (
        rules.lost_load_cost * totals["unserved_mwh"]
        + rules.reserve_penalty * totals["reserve_shortfall_mwh"]
    )
    totals["operating_cost"] += weight @ (storage_cost + plant.starts @ units["startup_cost"])
    totals["operating_cost"] += totals["carbon_tax_paid"] + totals["penalty_cost"]
    return totals, (weight @ plant.output).groupby(units["plant"]).sum()


class _Generators:
    """Their checked hours."""

    def __init__(self, steps: Steps, case: Case, rules: Requirements, given: Conditions) -> None:
        self.units = units = case["generators"]
        self.output, self.online, self.starts, self.curtailed = (
            steps.read("dispatch", "generator", column, units.index)
            for column in ("output_mw", "online", "start", "curtailed_mw")
        )
        checks, size, output = steps.checks, units["capacity_mw"], self.output
        self.able = size * (1 - units["forced_outage_rate"] * rules.derate)
        self.variable = units["profile"].notna() & ~units["reservoir"]
        shares = given.shares.reindex(columns=units.index, fill_value=1.0)
        self.available = (shares * self.variable + ~self.variable) * self.able
        checks.at_most("output within what is available", output, self.available, tolerance=MW)
        checks.equal(
            "curtailment",
            self.curtailed,
            (self.available - output) * self.variable,
            tolerance=10 * MW,
        )

        in_units = (units["status"] != "expandable") | units["unit_size_mw"].notna()
        self.committed = own = units["profile"].isna() & in_units
        count = (size / units["unit_size_mw"]).round().fillna(1.0).clip(lower=1) * (size > 0)
        self.each_mw = (self.able / count).fillna(0.0)
        fleet = units.assign(count=count, able_mw=self.each_mw)[own]
        starts = check_commitment(steps, fleet, output.loc[:, own], self.online.loc[:, own])
        checks.equal("starts", self.starts, starts.reindex(columns=units.index, fill_value=0.0))

        dams = units.index[units["reservoir"]]
        water, self.dam_firm = (
            steps.read("reservoirs", "generator", c, dams) for c in ("water_mwh", "firm_mw")
        )
        before, inflow = (
            _levels_before(steps, water, "generator", rules.linked),
            (shares * size)[dams],
        )
        check_reservoirs(checks, units.loc[dams], inflow, output[dams], water, before)
        for most in (self.able[dams], before + inflow):
            checks.at_most("reserve from dams", self.dam_firm, most, tolerance=MW)

    def firm(self, margin: float) -> pd.DataFrame:
        holds = self.units["holds_reserve"]
        varying = (1 - margin) * (self.available * holds + self.output * ~holds)
        firm = self.online * self.each_mw * self.committed + varying * self.variable
        firm += self.able * ~(self.committed | self.variable)
        firm[self.dam_firm.columns] = self.dam_firm
        return firm


def _storage(
    steps: Steps, case: Case, rules: Requirements, place: pd.Series
) -> tuple[pd.DataFrame, ...]:
    """By place, net discharge and what is firm; and the hourly cost."""
    stores, at = case["storage"], case["storage"]["bus"].map(place)
    charge, discharge, stored, firm = (
        steps.read("storage", "storage", column, stores.index)
        for column in ("charge_mw", "discharge_mw", "stored_mwh", "firm_mw")
    )
    before = _levels_before(steps, stored, "storage", rules.linked)
    before.update(steps.previous(stored.loc[:, stored.columns.isin(rules.daily)]))
    check_storage(steps.checks, stores, charge, discharge, stored, before)
    check_delivery(steps.checks, stores, firm, before)
    steps.checks.at_most(
        "no charging while discharging", np.minimum(charge, discharge), 0.0, tolerance=MW
    )
    released, firm = (by_place(mw, at, place.unique()) for mw in (discharge - charge, firm))
    return released, firm, discharge @ stores["marginal_cost"]


def _levels_before(steps: Steps, levels: pd.DataFrame, kind: str, linked: bool) -> pd.DataFrame:
    if not linked:
        return steps.previous(levels)
    rows = steps.tables["levels"].query("kind == @kind")
    starts = rows.pivot(index="period", columns="name", values="start_mwh")
    starts = starts.reindex(steps.when["period"], columns=levels.columns).fillna(0.0)
    return steps.previous(levels).mask(steps.is_first, starts.set_axis(levels.index))
