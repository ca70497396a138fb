"""Demand, which supply meets or which is shed. Its balance gives the price of energy."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Solved, Yearly
from gridwright.operation.ledger import COST, DEMAND, FIRM, SUPPLY, UNSERVED, Ledger, limit
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

ByPlace = Mapping[Any, Sequence[Any]]  # MW by place and step


def add_demand(b: Any, ledger: Ledger, demand: ByPlace, lost_load_cost: float) -> None:
    """For demand that is given as numbers: see `_add_load`."""
    load = {(p, t): max(mw, 0.0) for p, series in demand.items() for t, mw in enumerate(series)}
    surplus = {(p, t): -mw for p, series in demand.items() for t, mw in enumerate(series) if mw < 0}
    _add_load(b, ledger, load, surplus, lost_load_cost)


def _add_load(
    b: Any, ledger: Ledger, load: Mapping, surplus: Mapping, cost: float, steps: Sequence = ()
) -> None:
    """unserved ≤ load, at the cost of lost load. Only a `surplus`, which is negative demand, may be
    spilled: else a subsidised plant would run for nothing. Both are by place and step.

    Each of the cheaper `steps` takes its share of the load, at its own cost.
    """
    b.unserved, b.spilled = (pyo.Var(list(mw), bounds=(0, None)) for mw in (load, surplus))
    b.within_demand = pyo.ConstraintList()
    b.shed_first = pyo.Var(range(len(steps)), list(load), bounds=(0, None))
    rest = 1 - sum(step.share for step in steps)
    for (place, t), dearest in b.unserved.items():
        ledger.account(DEMAND, None, place)[t].append(load[place, t])
        parts = [(b.shed_first[k, place, t], x.share, x.cost) for k, x in enumerate(steps)]
        for unserved, share, price in (*parts, (dearest, rest, cost)):
            limit(b.within_demand, unserved, share * load[place, t])
            ledger.account(COST, None, place)[t].append(price * unserved)
            for quantity in (UNSERVED, SUPPLY, FIRM):  # what is shed is not also short of reserve
                ledger.account(quantity, None, place)[t].append(unserved)
    for (place, t), spilled in b.spilled.items():
        limit(b.within_demand, spilled, surplus[place, t])
        ledger.account(DEMAND, None, place)[t].append(-1 * surplus[place, t])
        ledger.account(SUPPLY, None, place)[t].append(-1 * spilled)


def add_balance(b: Any, time: TimeAxis, ledger: Ledger, areas: ByPlace) -> None:
    """(3f): generation + net imports + net discharge + unserved − spilled = demand, by area."""
    b.balance = pyo.Constraint(pyo.Any)
    for area, places in areas.items():
        supply, demand = (ledger.terms(quantity, places) for quantity in (SUPPLY, DEMAND))
        for t in time.steps if supply else ():
            b.balance[area, t] = pyo.quicksum(supply[t]) - sum(demand[t]) == 0


class Demand(Component):
    name, reads_ledger = "demand", True

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        places = self.setup.places
        mw = places.demand_mw(year).T
        return {"load": mw[places.has_load].clip(0), "surplus": (-mw[places.has_surplus]).clip(0)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        places = self.setup.places
        load, surplus = (
            {
                (place, t): mw
                for place, series in zip(places.zone.index[has], given.inputs[name], strict=True)
                for t, mw in enumerate(series)
            }
            for name, has in (("load", places.has_load), ("surplus", places.has_surplus))
        )
        rules = self.setup.requirements
        _add_load(block, ledger, load, surplus, rules.lost_load_cost, rules.cheaper_steps)
        add_balance(block, time, ledger, {place: [place] for place in places.names})

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        b, places = solved.block, self.setup.places
        unserved, spilled, duals = (solved.zeros(len(places.names)) for _ in range(3))
        unserved[places.has_load] = solved.read(b.unserved)
        for k, _ in enumerate(self.setup.requirements.cheaper_steps):
            unserved[places.has_load] += solved.read([b.shed_first[k, *key] for key in b.unserved])
        spilled[places.has_surplus] = solved.read(b.spilled)
        rows = solved.solver.program.rows(b.balance).reshape(-1, len(solved.hours))
        duals[[(place, 0) in b.balance for place in places.names]] = solved.solution.duals[rows]
        table = solved.table(
            "bus" if places.by_bus else "zone",
            places.names,
            demand_mw=places.demand_mw(solved.year).T,
            unserved_mw=unserved,
            spilled_mw=spilled,
            price=duals / solved.time.weight + 0.0,
        )
        return (
            {"buses": table, "zones": self._by_zone(table)} if places.by_bus else {"zones": table}
        )

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        """What the cheaper steps of lost load save."""
        rules, name = self.setup.requirements, "buses" if self.setup.places.by_bus else "zones"
        left, saved = tables[name]["unserved_mw"], 0.0
        for step in rules.cheaper_steps:
            shed = np.minimum(left, step.share * tables[name]["demand_mw"].clip(lower=0))
            left, saved = (
                left - shed,
                saved + yearly(name, shed) * (rules.lost_load_cost - step.cost),
            )
        return {"penalty_cost": -saved}

    def _by_zone(self, buses: pd.DataFrame) -> pd.DataFrame:
        """A zone's price is the mean of its buses', weighted by their load if it has any."""
        rows = buses.assign(zone=buses["bus"].map(self.setup.places.zone)).drop(columns="bus")
        keys = [rows[key] for key in ("zone", "period", "hour")]
        load = rows["demand_mw"].clip(lower=0)
        weight = load.where(load.groupby(keys).transform("sum") > 0, 1.0)
        rows["price"] *= weight / weight.groupby(keys).transform("sum")
        return rows.groupby(["zone", "period", "hour"], sort=False).sum().reset_index()
