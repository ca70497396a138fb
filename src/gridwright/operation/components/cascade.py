"""River cascades: reservoirs, the plants and waterways between them, and spill.

A plant is committed and dispatched as any other, and its output in the ledger says what it
turbines. Flows are in m³/s. A level is the water above the minimum, in MWh at `mwh_per_hm3`.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.case.rivers import HM3_PER_M3S_HOUR, cascade_plants, mw_on_the_way_down
from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import COST, GENERATION, Ledger
from gridwright.operation.levels import State, add_level
from gridwright.operation.sizes import FIXED
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

_PLACE_IN_RIVER = ["from_reservoir", "to_reservoir", "mw_per_m3s"]
Gains = dict[Any, dict[int, list[Any]]]  # m³/s by reservoir and step


def with_cascades_apart(setup: Setup) -> dict[str, Hashable]:
    """`counted_by`, in which plants that differ in their water differ too."""
    plants = cascade_plants(setup.case.tables)[_PLACE_IN_RIVER]
    apart = {name: (setup.counted_by.get(name), str(row)) for name, *row in plants.itertuples()}
    return {**setup.counted_by, **apart}


class Cascade(Component):
    name, reads_ledger, sets_prices = "cascade", True, False

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        lakes, ways = setup.case["reservoirs"], setup.case["waterways"]
        self.lakes = lakes.assign(
            size_mwh=(lakes["max_hm3"] - lakes["min_hm3"]) * lakes["mwh_per_hm3"],
            mw_per_m3s=lakes["mwh_per_hm3"] * HM3_PER_M3S_HOUR,
        )
        saved = setup.requirements.lost_load_cost * self.lakes["mw_per_m3s"].max()
        self.ways = ways.fillna({"penalty": 1.1 * saved})
        self.plants, self.size = cascade_plants(setup.case.tables), len(lakes) / 2

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        if self.lakes.empty:
            return {}
        ones = np.ones(len(year.demand_mw()))
        inflow = [year.profile(x) if x in year.profiles else 0 * ones for x in self.lakes.index]
        least = [
            way.min_m3s * (year.profile(way.min_profile) if pd.notna(way.min_profile) else ones)
            for way in self.ways.itertuples()
        ]
        return {"inflow": np.array(inflow), "least": np.reshape(least, (-1, len(ones)))}

    def states(self) -> Sequence[State]:
        return [
            State("reservoir", lake.Index, {FIXED: lake.size_mwh}, retention=1 - lake.loss)
            for lake in self.lakes.itertuples()
            if lake.size_mwh > 0
        ]

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        if self.lakes.empty:
            return
        gains: Gains = defaultdict(lambda: defaultdict(list))
        self._add_plants(time, ledger, gains)
        self._add_waterways(block, time, ledger, gains, given.inputs["least"])
        self._add_reservoirs(block, time, ledger, gains, given)

    def _add_plants(self, time: TimeAxis, ledger: Ledger, gains: Gains) -> None:
        """turbined = output / `mw_per_m3s`."""
        for (start, end, rate), alike in self.plants.groupby(_PLACE_IN_RIVER, dropna=False):
            output = ledger.terms(GENERATION, assets=set(alike.index))
            for t in time.steps:
                _move(gains, start, end, t, t, pyo.quicksum(output[t]) / rate)

    def _add_waterways(
        self, b: Any, time: TimeAxis, ledger: Ledger, gains: Gains, least: Sequence
    ) -> None:
        """flow + missed ≥ the least flow. It arrives `delay_h` later, going round its period."""
        index = range(len(self.ways)), time.steps
        b.flow, b.missed = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
        b.least_flow = pyo.ConstraintList()
        for w, way in enumerate(self.ways.itertuples()):
            for t, left in enumerate(time.earlier(round(way.delay_h / time.step_h))):
                _move(gains, way.from_reservoir, way.to_reservoir, left, t, b.flow[w, left])
                b.flow[w, t].setub(way.max_m3s)
                if way.min_m3s > 0:
                    b.least_flow.add(b.flow[w, t] + b.missed[w, t] - least[w][t] >= 0)
                    cost = ledger.account(COST, ("waterway", way.Index), None)
                    cost[t].append(way.penalty * b.missed[w, t])

    def _add_reservoirs(
        self, b: Any, time: TimeAxis, ledger: Ledger, gains: Gains, given: Given
    ) -> None:
        """level = (1 − loss) × level before + inflow + arrivals − turbined − released − spilled."""
        index = range(len(self.lakes)), time.steps
        b.level, b.spill = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
        b.balance, b.within_size = pyo.Constraint(pyo.Any), pyo.ConstraintList()
        for (r, t), spill in b.spill.items():
            _move(gains, self.lakes.index[r], self.lakes["spills_to"].iloc[r], t, t, spill)
        # Water from nowhere would also save these, and must stay the last resort.
        penalties = self.ways["penalty"] @ (self.ways["min_m3s"] > 0)
        dearer = penalties / self.setup.requirements.lost_load_cost
        for r, lake in enumerate(self.lakes.itertuples()):
            key, kept = ("reservoir", lake.Index), (1 - lake.loss) ** time.step_h
            level = ledger.levels[key] = [b.level[r, t] for t in time.steps]
            ledger.level_weights[key] = 1 + dearer / lake.mw_per_m3s
            before = add_level(b.within_size, time, level, lake.size_mwh, given.ends.get(key))
            for t in time.steps:
                net = given.inputs["inflow"][r][t] + pyo.quicksum(gains[lake.Index][t])
                stored = (level[t] - kept * before[t]) / time.step_h
                b.balance[r, t] = lake.mw_per_m3s * net - stored == 0

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        if self.lakes.empty:
            return {}
        b, lakes, ways, given = solved.block, self.lakes, self.ways, self.inputs(solved.year)
        per_hm3, least_hm3 = (lakes[[column]].to_numpy() for column in ("mwh_per_hm3", "min_hm3"))
        duals = solved.solution.duals[solved.solver.program.rows(b.balance)]
        value = duals.reshape(len(lakes), -1) / solved.time.weight * per_hm3 + 0.0
        made = mw_on_the_way_down(self.setup.case.tables).replace(0.0, np.nan) / HM3_PER_M3S_HOUR
        flow = solved.read(b.flow)
        missed = (given["least"] - flow).clip(min=0).round(9)
        return {
            "volumes": solved.table(
                "reservoir",
                lakes.index,
                volume_hm3=least_hm3 + solved.read(b.level) / per_hm3,
                inflow_m3s=given["inflow"],
                spill_m3s=solved.read(b.spill),
                value_per_hm3=value,
                value_per_mwh=value / made.to_numpy()[:, None],
            ),
            "waterways": solved.table(
                "waterway",
                ways.index,
                flow_m3s=flow,
                missed_m3s=missed,
                penalty_cost=missed * ways[["penalty"]].to_numpy(),
            ),
        }


def _move(gains: Gains, start: str, end: Any, leaves: int, arrives: int, m3s: Any) -> None:
    gains[start][leaves].append(-1 * m3s)
    if isinstance(end, str):
        gains[end][arrives].append(m3s)
