"""Plant that must be online, give a least output, or give the same all year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.case.units import is_committed, unit_sizes
from gridwright.operation.commitment.fleet import can_run
from gridwright.operation.component import Component, Given, Setup, Solved, Yearly
from gridwright.operation.ledger import COST, GENERATION, MUST_RUN_MISSED, ONLINE, RESERVE, Ledger
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


class MustRun(Component):
    """Where the system cannot take the power, a MWh that is missed costs what lost load does."""

    name, reads_ledger, sets_prices = "must_run", True, False

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        units = setup.generators
        units = units.assign(must_run=units["must_run"] & is_committed(units))
        units = units[units["must_run"] | units["steady"] | units["min_profile"].notna()]
        # A plant's units may be listed apart, and then meet its rules together.
        groups = (
            list(units.groupby(units.get("plant", units.index), sort=False)) if len(units) else []
        )
        self.names = [name for name, _ in groups]
        self.members = [list(rows.index) for _, rows in groups]
        self.plants = [
            next(rows.assign(unit_mw=unit_sizes(rows), committed=is_committed(rows)).itertuples())
            for _, rows in groups
        ]

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {
            name: self._shares(year, plant)
            for name, plant in zip(self.names, self.plants, strict=True)
        }

    def _shares(self, year: OperatingYear, plant: Any) -> np.ndarray:
        """By hour: whether it can run, the share that is available, and the share it must give."""
        share = np.ones(len(year.calendar.index[year.rows]))
        if isinstance(plant.capacity_profile, str):
            share = year.profile(plant.capacity_profile)
        able_mw = plant.able * plant.unit_mw
        runs = (
            can_run(share, able_mw, min(plant.min_output_mw, able_mw))
            if plant.committed
            else share > 0
        )
        runs = runs & (plant.able > 0)
        least = 0 * share
        if isinstance(plant.min_profile, str):
            most = plant.able * share * runs
            if isinstance(plant.profile, str) and not plant.reservoir:
                most = most * year.availability([plant.Index])[:, 0]
            least = np.minimum(year.profile(plant.min_profile), most)
        return np.array([runs, share * runs, least], dtype=float)

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """online + missed ≥ capacity; output − downward reserve + missed ≥ least × capacity; and
        level − missed ≤ steady output ≤ level, which falls with what is available."""
        block.missed = pyo.Var(range(len(self.plants)), time.steps, bounds=(0, None))
        block.rules, sizes = pyo.ConstraintList(), self.setup.sizes
        downward = (
            self.setup.case["reserves"].query("direction == 'down'").index if self.plants else ()
        )
        for p, (plant, names) in enumerate(zip(self.plants, self.members, strict=True)):
            runs, share, least = given.inputs[self.names[p]]
            size = sizes.of(given.steps, "generator", names)
            output, online = (ledger.terms(x, [plant.place], names) for x in (GENERATION, ONLINE))
            held = ledger.terms(RESERVE, downward, [("generators", name) for name in names])
            level = sizes.of(given.steps, "generator", names[:1], "steady") if plant.steady else 0
            for t in time.steps:
                missed, mw = block.missed[p, t], sum(output[t])
                if plant.must_run:
                    block.rules.add(sum(online[t]) + missed - runs[t] * size >= 0)
                if isinstance(plant.min_profile, str):
                    block.rules.add(mw - sum(held[t]) + missed - least[t] * size >= 0)
                if plant.steady:
                    block.rules.add(mw + missed - share[t] * level >= 0)
                    if output[t]:
                        block.rules.add(mw - share[t] * level <= 0)
                ledger.account(MUST_RUN_MISSED, names[0], plant.place)[t].append(missed)
                cost = self.setup.requirements.lost_load_cost * missed
                ledger.account(COST, self.name, plant.place)[t].append(cost)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        missed = solved.read(solved.block.missed)
        return {"must_run": solved.table("generator", self.names, missed_mw=missed)}

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        missed = yearly("must_run", "missed_mw") if self.plants else 0.0
        paid = self.setup.requirements.lost_load_cost * missed
        return {"must_run_missed_mwh": missed, "penalty_cost": paid}
