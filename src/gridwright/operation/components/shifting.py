"""The setting `demand_shifting`, in each place that has demand."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Setup, Solved, Yearly
from gridwright.operation.ledger import FIRM, Ledger
from gridwright.operation.shifting import add_shifting
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

DAY_H = 24


class Shifting(Component):
    name = "shifting"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.places = list(setup.places.zone.index[setup.places.has_load])

    @classmethod
    def is_in(cls, setup: Setup) -> bool:
        return setup.requirements.demand_shifting is not None

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        places = self.setup.places
        return {"load": places.demand_mw(year).T[places.has_load].clip(0)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """Days count from the start of each period."""
        days = [p[first : first + DAY_H] for p in time.periods for first in range(0, len(p), DAY_H)]
        block.at, rules = (
            pyo.Block(range(len(self.places))),
            self.setup.requirements.demand_shifting,
        )
        for p, place in enumerate(self.places):
            add_shifting(b := block.at[p], ledger, place, given.inputs["load"][p], days, rules)
            for t in time.steps:
                ledger.account(FIRM, self.name, place)[t] += (b.lowered[t], -1 * b.raised[t])

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        blocks = list(solved.block.at.values())
        raised = solved.read([mw for b in blocks for mw in b.raised.values()])
        net = raised - solved.read([mw for b in blocks for mw in b.lowered.values()])
        moved = {"raised_mw": net.clip(min=0), "lowered_mw": (-net).clip(min=0)}
        return {"shifting": solved.table("place", self.places, **moved)}

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        return {"shifted_mwh": yearly("shifting", "lowered_mw")}
