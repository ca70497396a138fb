"""Lines: corridors that carry power as freight, and with `network: dc` AC lines under a power flow.

The equations are in `operation/network`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import FLOW, IMPORT, Ledger
from gridwright.operation.network.flow_law import add_outages, add_power_flow, add_reserve_flow
from gridwright.operation.network.grid import grid_of
from gridwright.operation.network.outage_rows import SPLIT, OutageRows
from gridwright.operation.network.transport import (
    WAYS,
    Link,
    add_reserve_transport,
    add_transport,
    corridors_of,
)
from gridwright.operation.sizes import added_up, in_steps
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear
from gridwright.solve.lp.lazy import Broken
from gridwright.solve.lp.program import Program

# Flows in one period, over all contingencies, up to which those are written out. Where lines are to
# be chosen, that is a tighter model than rows made for one network at a time.
WRITTEN_UP_TO = 4000
LEAST_PRICE = 1e-6
_COLUMNS = "forward_mw", "backward_mw", "forward_reserve_mw", "backward_reserve_mw"


def _enter(
    ledger: Ledger, line: str, ends: tuple, sent: list, efficiency: float = 1.0, sign: int = 1
) -> None:
    """What is sent from one end to the other, for the limits that count it."""
    for t, mw in enumerate(sent):
        ledger.account(FLOW, line, None)[t].append(sign * mw)
        for place, share in zip(ends, (-1, efficiency), strict=True):
            ledger.account(IMPORT, line, place)[t].append(share * mw)


class Lines(Component):
    name = "network"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        rules, places = setup.requirements, setup.places
        start, end = (places.of("lines", side) for side in ("from_bus", "to_bus"))
        lines = setup.case["lines"].assign(start=start, end=end)
        lines = lines[(start != end) & ~(lines["reactance_pu"].notna() & rules.by_bus)].itertuples()
        self.corridors = corridors_of(
            {x.Index: (x.start, x.end, x.efficiency, setup.counted_by.get(x.Index)) for x in lines}
        )
        self.grid = grid_of(setup.case, setup.sizes, rules.most_flow_mw) if rules.by_bus else None
        left_out = [*rules.splitting, *setup.implied_outages]
        self.contingencies = ~self.grid.lines.index.isin(left_out) if self.grid else np.empty(0)
        self._rated = setup.case["lines"]["capacity_profile"].dropna()

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {"rated": year.profiles_named(self._rated)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """(3g): flow each way ≤ the rating that way. Reserve areas also send headroom."""
        steps, shares_reserve = given.steps, len(self.setup.reserve_areas) > 1
        links = [
            Link(*c[:3], self._rating(c.lines, True, steps), self._rating(c.lines, False, steps))
            for c in self.corridors
        ]
        links = [x._replace(label=c.label) for x, c in zip(links, self.corridors, strict=True)]
        add_transport(block, time, ledger, links)
        add_reserve_transport(block, time, ledger, links if shares_reserve else [])
        self._enter_corridors(block, time, ledger)
        rated = dict(zip(self._rated.index, given.inputs["rated"], strict=True))
        block.screens, block.hourly_rating = False, pyo.ConstraintList()
        self._rate_corridors(block, links, rated)
        if (grid := self.grid) is None:
            return
        add_power_flow(block, time, ledger, grid, steps)
        for k, line in enumerate(grid.lines.itertuples()):
            if line.Index in self.setup.counted_by:
                _enter(ledger, line.Index, (line.from_bus, line.to_bus), block.flows[k])
        zone = self.setup.places.zone.to_numpy()
        between = np.flatnonzero((zone[grid.start] != zone[grid.end]) & shares_reserve)
        add_reserve_flow(block, time, ledger, grid, steps, between.tolist())
        self._rate_ac_lines(block, grid.lines.index, rated, steps)
        if factor := self.setup.requirements.overload_factor:
            outages = np.flatnonzero(self.contingencies).tolist()
            flows = len(outages) * len(grid.lines) * len(time.steps)
            block.screens = not len(grid.optional) or flows > WRITTEN_UP_TO
            if not block.screens:
                add_outages(block, time, grid, steps, outages, factor)

    def _rate_corridors(self, b: Any, links: list[Link], rated: Mapping[str, list]) -> None:
        """What is sent ≤ the hour's share of the rating."""
        for k, corridor in enumerate(self.corridors):
            for t, share in enumerate(rated.get(next(iter(corridor.lines)), ())):
                for way in WAYS:
                    reserve = b.reserve_sent[k, way, t] if len(b.reserve_sent) else 0
                    b.hourly_rating.add(
                        b.sent[k, way, t] + reserve - share * links[k].rating(way) <= 0
                    )

    def _rate_ac_lines(self, b: Any, lines: Any, rated: Mapping[str, list], steps: Any) -> None:
        """Likewise. The rows are kept by line, way and step, for their prices."""
        b.hourly_ac_rating = pyo.Constraint(pyo.Any)
        for k, name in enumerate(lines):
            for way in (1, -1) if name in rated else ():
                rating = self._rating({name: True}, way == 1, steps)
                for t, share in enumerate(rated[name]):
                    reserve = b.headroom[k, way, t] if (k, way, 0) in b.headroom else 0
                    sent = way * b.flows[k][t] + reserve
                    b.hourly_ac_rating[k, way, t] = share * rating - sent >= 0

    def _enter_corridors(self, block: Any, time: TimeAxis, ledger: Ledger) -> None:
        for k, (start, end, efficiency, lines) in enumerate(self.corridors):
            name, along = next(iter(lines.items()))
            if name in self.setup.counted_by:
                for way, ends in zip(WAYS, ((start, end), (end, start)), strict=True):
                    sent = [block.sent[k, way, t] for t in time.steps]
                    sign = 1 if (way == "forward") == along else -1
                    _enter(ledger, name, ends, sent, efficiency, sign)

    def _rating(self, lines: dict[str, bool], along: bool, steps: Sequence) -> Any:
        parts = {name: "power" if way == along else "reverse" for name, way in lines.items()}
        terms = (self.setup.sizes.terms("line", [name], part) for name, part in parts.items())
        return in_steps(added_up(terms), steps)

    def lazy_rows(self, block: Any, program: Program) -> Broken | None:
        factor = self.setup.requirements.overload_factor
        if not (self.grid and factor and block.screens):
            return None
        return OutageRows(self.grid, self.contingencies, factor, block, program)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        ratings = self.setup.case["lines"][["capacity_mw", "reverse_capacity_mw"]].ffill(axis=1)
        flows = self._corridor_flows(solved, ratings)
        if not self.setup.requirements.by_bus:
            return {"flows": flows}
        if self.grid:
            flows = pd.concat([self._ac_flows(solved, self.grid.lines), flows], ignore_index=True)
        rating, sent = ratings.loc[flows["line"]].to_numpy(), flows[[*_COLUMNS[:2]]].to_numpy()
        loading = (sent / np.where(rating > 0, rating, np.inf)).max(axis=1)
        return {"flows": flows.assign(loading=loading), "binding": self._binding_limits(solved)}

    def _corridor_flows(self, solved: Solved, ratings: pd.DataFrame) -> pd.DataFrame:
        """Shared out among each corridor's lines, in proportion to their ratings that way."""
        b, corridors = solved.block, self.corridors
        # A row for each corridor's way forward, then one for its way back.
        sent, reserve = (solved.read(v, 2 * len(corridors)) for v in (b.sent, b.reserve_sent))
        if self.setup.formulation == "binary":  # a relaxation may burn energy in a loop
            sent = sent - np.minimum(sent, sent[np.arange(len(sent)) ^ 1])
        lanes = {
            name: (2 * c + (not along), 2 * c + along)
            for c, corridor in enumerate(corridors)
            for name, along in corridor.lines.items()
        }
        lane = np.array(list(lanes.values()), dtype=int).ravel()
        size = pd.Series(ratings.loc[list(lanes)].to_numpy().ravel())
        size = size.mask(np.isinf(size).groupby(lane).transform("any"), 1.0 * np.isinf(size))
        share = (size / size.groupby(lane).transform("sum")).fillna(0.0).to_numpy()[:, None]
        ways = [(share * mw[lane])[way::2] for mw in (sent, reserve) for way in (0, 1)]
        return solved.table("line", list(lanes), **dict(zip(_COLUMNS, ways, strict=True)))

    def _ac_flows(self, solved: Solved, lines: pd.DataFrame) -> pd.DataFrame:
        b, count = solved.block, len(solved.hours)
        flow = solved.solution.values[solved.solver.program.columns(b.flow)].reshape(-1, count)
        headroom = np.zeros((len(flow), 2, count))
        headroom[sorted({k for k, _, _ in b.headroom})] = solved.read(b.headroom).reshape(
            -1, 2, count
        )
        ways = flow.clip(min=0), (-flow).clip(min=0), headroom[:, 0], headroom[:, 1]
        return solved.table("line", lines.index, **dict(zip(_COLUMNS, ways, strict=True)))

    def _binding_limits(self, solved: Solved) -> pd.DataFrame:
        """Each limit that has a price: what one more MW on the line would save in that hour.

        `outage` is blank for the intact network. Where a loss would cut off an island, the lost
        line may carry nothing, and is its own `line`. So is one whose other circuits are full.
        """
        solver, solution, names = solved.solver, solved.solution, np.array([], dtype=object)
        found: list[tuple] = []
        if self.grid:
            names = self.grid.lines.index.to_numpy(dtype=object)
            worth = solution.reduced_costs[solver.program.columns(solved.block.flow)]
            worth = worth.reshape(len(names), -1)
            found += [(t, k, -1, abs(worth[k, t])) for k, t in zip(*np.nonzero(worth), strict=True)]
            for (k, _, t), row in solved.block.hourly_ac_rating.items():
                found.append((t, k, -1, abs(solution.duals[solver.program.rows([row])[0]])))
        for (_, t, line, lost, _), row in getattr(solver, "row_of", {}).items():
            if row < len(solution.duals):  # else it was added after this solution was found
                found.append((t, lost if line == SPLIT else line, lost, abs(solution.duals[row])))
        table = np.array(found).reshape(-1, 4)
        (t, line, lost), worth = table[:, :3].T.astype(int), table[:, 3]
        limits = solved.hours[["period", "hour"]].iloc[t].reset_index(drop=True)
        limits["line"] = pd.array(names[line], dtype="str")
        limits["outage"] = pd.array(np.array([*names, None])[lost], dtype="str")
        limits["price"] = worth / np.array(solved.time.weight)[t]
        return limits[limits["price"] > LEAST_PRICE].reset_index(drop=True)
