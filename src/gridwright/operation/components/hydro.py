"""Dams: generators whose profile is an inflow that they can store. Water is counted in MWh."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.case.series import hours
from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import FIRM, Ledger, limit
from gridwright.operation.levels import State, add_level
from gridwright.operation.plant import Plant, Profiles, add_plant
from gridwright.operation.sizes import FIXED
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


def add_reservoirs(
    b: Any, time: TimeAxis, ledger: Ledger, dams: Mapping[int, Any], inflow: Any, ends: Mapping
) -> None:
    """(1 + loss) × water ≤ water the hour before + inflow − output. The rest is spilled.

    `dams` and the MW of `inflow` go by the number that each has in `b.output`.
    """
    b.water = pyo.Var(list(dams), time.steps, bounds=(0, None))
    b.water_balance, b.water_at_hand = pyo.ConstraintList(), {}
    for p, dam in dams.items():
        key, grown = ("generator", dam.Index), (1 + dam.reservoir_loss) ** time.step_h
        water = ledger.levels[key] = [b.water[p, t] for t in time.steps]
        before = add_level(b.water_balance, time, water, dam.reservoir_mwh, ends.get(key))
        for t in time.steps:
            had = b.water_at_hand[p, t] = before[t] + time.step_h * inflow[p][t]
            b.water_balance.add(grown * water[t] + time.step_h * b.output[p, t] <= had)


class Hydro(Component):
    name = "hydro"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.dams = list(setup.generators[setup.generators["reservoir"]].itertuples())
        self.names, self.size = [dam.Index for dam in self.dams], len(self.dams) / 2
        # An outage takes nothing from the inflow.
        self.inflows = Profiles(setup.sizes, [{name: 1.0} for name in self.names])

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {"inflows": self.inflows.values(year)}

    def states(self) -> Sequence[State]:
        """A dam with no limit could not use more than all the demand of the series."""
        ample_mwh = 10 * self.setup.peak_mw * len(hours(self.setup.case))
        return [
            State(
                "generator",
                dam.Index,
                {FIXED: min(dam.reservoir_mwh, ample_mwh)},
                retention=1 / (1 + dam.reservoir_loss),
                duration_h=dam.reservoir_mwh / max(dam.capacity_mw, 1e-9),
                spills=True,
                most_in_mw=self.setup.sizes.terms("generator", [dam.Index]),
            )
            for dam in self.dams
        ]

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """A dam counts as online for its capacity, as far as it has the water for an hour of it."""
        dams, steps = self.dams, given.steps
        able_mw = [dam.able * self.setup.sizes.of(steps, "generator", [dam.Index]) for dam in dams]
        available = [[mw] * len(time.steps) for mw in able_mw]
        add_plant(block, time, ledger, list(map(Plant.of, dams)), available, self.names)
        inflow = self.inflows.in_model(len(dams), time, given.inputs["inflows"], steps)
        add_reservoirs(block, time, ledger, dict(enumerate(dams)), inflow, given.ends)
        holding = range(len(dams) if self.setup.reserve_areas else 0)
        block.firm = pyo.Var(holding, time.steps, bounds=(0, None))
        for (p, t), firm in block.firm.items():
            limit(block.water_balance, firm, able_mw[p])
            block.water_balance.add(firm <= block.water_at_hand[p, t])
            ledger.account(FIRM, dams[p].Index, dams[p].place)[t].append(firm)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        b, names = solved.block, self.names
        output, water, firm = (solved.read(v, len(names)) for v in (b.output, b.water, b.firm))
        return {
            "dispatch": solved.table("generator", names, output_mw=output, curtailed_mw=0 * output),
            "reservoirs": solved.table("generator", names, water_mwh=water, firm_mw=firm),
        }
