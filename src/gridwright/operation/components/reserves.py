"""Capacity to spare: online in each hour, or standing at the peak."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Solved
from gridwright.operation.ledger import COST, DEMAND, FIRM, RESERVE_SHORTFALL, Ledger
from gridwright.operation.time import TimeAxis


def add_capacity_margin(b: Any, firm_mw: Any, needed_mw: float) -> None:
    """Σ credit × capacity + shortfall ≥ (1 + margin) × peak demand."""
    b.margin_shortfall = pyo.Var(bounds=(0, None))
    b.margin = pyo.Constraint(expr=firm_mw + b.margin_shortfall >= needed_mw)


class ReserveMargin(Component):
    name, reads_ledger = "reserve", True

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """(3h): what is firm in an area + shortfall ≥ (1 + margin) × its demand."""
        areas, rules = self.setup.reserve_areas, self.setup.requirements
        block.shortfall = pyo.Var(list(areas), time.steps, bounds=(0, None))
        block.reserve = pyo.ConstraintList()
        for area, places in areas.items():
            firm, demand = (ledger.terms(quantity, places) for quantity in (FIRM, DEMAND))
            for t in time.steps:
                short, needed = block.shortfall[area, t], 1 + (rules.reserve_margin or 0.0)
                block.reserve.add(pyo.quicksum(firm[t]) + short >= needed * sum(demand[t]))
                ledger.account(RESERVE_SHORTFALL, self.name, area)[t].append(short)
                ledger.account(COST, self.name, area)[t].append(rules.reserve_penalty * short)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        areas, short = list(self.setup.reserve_areas), solved.read(solved.block.shortfall)
        return {"reserve": solved.table("area", areas, shortfall_mw=short)}
