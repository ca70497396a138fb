"""N-1 security with lines that may not stand, as rows that need no variable of their own.

Take any set of lines as a reference, and let g be its power flow for the true injections. A line
outside it acts as a transfer between its ends, and a line in it that does not stand as a gap in
the flow law. Both are limited by the plan. So in every plan, after the loss of line o,

    ±(g[l] + LODF[l, o] × g[o]) ≤ rating[l] + Σ |effect of k on l| × (limit of k in that plan).

The sum is 0 in the plan that has just the reference's lines, where the row is the usual one.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from gridwright.operation.network.grid import Grid
from gridwright.operation.network.power_flow import Network
from gridwright.solve.lp.lazy import Rows
from gridwright.solve.lp.program import Program

TOLERANCE_MW = 2e-5
NEGLIGIBLE = 1e-9  # HiGHS drops coefficients below this
KEPT_REFERENCES = 16
SPLIT = -1  # in place of a line: the row keeps an island in balance


class Reference:
    """`effect[l, k]` is what a unit of optional line k's flow, or gap, adds to g on line l."""

    def __init__(self, grid: Grid, built: tuple[bool, ...]) -> None:
        self.built, self.stands = np.array(built, dtype=bool), grid.is_sure.copy()
        self.stands[grid.optional] = self.built
        self.name, self.lines = np.packbits(self.built).tobytes(), np.flatnonzero(self.stands)
        self.network = Network.of_lines(grid.buses, grid.lines.iloc[self.lines])
        moved = self.network.spread(grid.incidence[grid.optional].T.toarray())
        itself = self.lines[:, None] == grid.optional
        self.effect = np.where(self.built, (itself - moved) / grid.reactance[grid.optional], moved)


class OutageRows:
    """`outages` is a mask of the lines whose loss counts. A row's key is the reference's name, the
    step, the line, the outage and the way. Held values start with the plan's steps."""

    def __init__(
        self, grid: Grid, outages: np.ndarray, factor: float, m: Any, program: Program
    ) -> None:
        self.grid, self.outages, self.factor = grid, outages, factor
        self.width = len(program.cost)
        self.steps = count = len(m.flow) // len(grid.lines)
        self.flow = program.columns(m.flow).reshape(-1, count)
        self.counterflow = np.full_like(self.flow, -1)
        self.counterflow[~grid.is_fixed] = program.columns(m.counterflow).reshape(-1, count)
        self.gap = program.columns(m.gap).reshape(-1, 2, count)
        self.reference = lru_cache(KEPT_REFERENCES)(lambda built: Reference(grid, built))
        self._room = lru_cache(None)(self._room_after)

    def __call__(self, held: np.ndarray, values: np.ndarray) -> Rows | None:
        grid, plan = self.grid, np.append(held[: self.grid.stands.shape[1] - 1], 1.0)
        stands, values = grid.stands[grid.optional] @ plan, np.append(values, 0.0)
        # A line that stands in part counts as whichever leaves it less freedom.
        carried = np.maximum(*grid.reach()) * np.abs(grid.reactance[grid.optional])
        ref = self.reference(tuple(carried * stands > grid.spans() * (1 - stands)))
        flows = values[self.flow] - values[self.counterflow]
        parts = [*self._overloads(ref, plan, flows, values), *self._splits(ref, plan, flows)]
        if not parts:
            return None
        rows = Rows.joined(parts)
        steps, constant = rows.limits[:, :-1], rows.limits[:, [-1]]
        steps.resize((len(rows.keys), len(held)))
        return Rows(rows.matrix, sparse.hstack([steps, constant], format="csr"), rows.keys)

    def _room_after(self, outage: int) -> np.ndarray:
        lost = self.grid.opened_by(outage)
        return np.array([*self.grid.reach(lost, self.factor), self.grid.spans(lost, self.factor)])

    def _limits(self, ref: Reference, effect: np.ndarray, lost: np.ndarray) -> np.ndarray:
        """For each row of `effect`, the most that the optional lines add, over the plan."""
        each, which = np.unique(lost, return_inverse=True)
        forward, reverse, span = np.stack([self._room(o) for o in each.tolist()], axis=1)[:, which]
        flowing = np.where(effect > 0, effect * forward, -effect * reverse) * ~ref.built
        gaping = np.abs(effect) * span * ref.built
        limits = (flowing - gaping) @ self.grid.stands[self.grid.optional]
        limits[:, -1] += gaping.sum(axis=1)
        return limits

    def _overloads(
        self, ref: Reference, plan: np.ndarray, flows: np.ndarray, values: np.ndarray
    ) -> Any:
        """In each step, each overloaded line with its worst outage."""
        grid, lines = self.grid, ref.lines
        plus = np.where(ref.built[:, None], self.gap[:, 0], self.flow[grid.optional])
        minus = np.where(ref.built[:, None], self.gap[:, 1], self.counterflow[grid.optional])
        g = flows[lines] + ref.effect @ (values[plus] - values[minus])
        for outages, factors in ref.network.outage_chunks():
            counts = self.outages[lines[outages]]
            outages, factors = outages[counts], factors[:, counts]
            for way, ratings in ((1, grid.forward[lines]), (-1, grid.reverse[lines])):
                spare = self.factor * (ratings @ plan)[:, None] - way * g
                t, at, o, excess = _exceeding(way * factors, g[outages], spare)
                if not len(t):
                    continue
                pairs, pair = np.unique(at * len(outages) + o, return_inverse=True)
                on, of = np.divmod(pairs, len(outages))
                share, lost = way * factors[on, of], lines[outages[of]]
                effect = way * ref.effect[on] + share[:, None] * ref.effect[outages[of]]
                effect[np.abs(effect) < NEGLIGIBLE] = 0
                limits = self._limits(ref, effect, lost)
                excess -= (limits @ plan)[pair]
                order = np.argsort(-excess, kind="stable")[: (excess > TOLERANCE_MW).sum()]
                worst = order[np.unique((t * len(lines) + at)[order], return_index=True)[1]]
                if not len(worst):
                    continue
                t, pair = t[worst], pair[worst]
                line, lost, share, effect = lines[on[pair]], lost[pair], share[pair], effect[pair]
                ones, both = np.full(len(t), float(way)), (self.flow, self.counterflow)
                columns = [side[k, t] for k in (line, lost) for side in both]
                matrix = self._matrix(
                    np.column_stack([ones, -ones, share, -share, effect, -effect]),
                    np.column_stack([*columns, plus[:, t].T, minus[:, t].T]),
                )
                keys = zip(t.tolist(), line.tolist(), lost.tolist(), strict=True)
                yield Rows(
                    matrix,
                    sparse.csr_array(limits[pair] + self.factor * ratings[on[pair]]),
                    [(ref.name, *key, way) for key in keys],
                )

    def _splits(self, ref: Reference, plan: np.ndarray, flows: np.ndarray) -> Any:
        """Where an outage splits the reference, what leaves each side must go over other lines."""
        grid = self.grid
        for lost in ref.lines[ref.network.is_bridge & self.outages[ref.lines]].tolist():
            island = grid.islands(ref.stands & (np.arange(len(flows)) != lost))
            for side, bus in enumerate((grid.start[lost], grid.end[lost])):
                for way in (1, -1):
                    leaving = way * (grid.incidence @ (island == island[bus]))
                    effect = leaving[None, grid.optional] * ~ref.built
                    limit = self._limits(ref, effect, np.array([lost]))
                    t = np.flatnonzero(leaving @ flows > limit @ plan + TOLERANCE_MW)
                    if len(t):
                        k = np.flatnonzero(leaving)
                        columns = np.vstack([self.flow[k], self.counterflow[k]])[:, t].T
                        entries = np.tile(np.r_[leaving[k], -leaving[k]], (len(t), 1))
                        yield Rows(
                            self._matrix(entries, columns),
                            sparse.csr_array(limit.repeat(len(t), axis=0)),
                            [(ref.name, step, SPLIT, lost, (side, way)) for step in t.tolist()],
                        )

    def _matrix(self, entries: np.ndarray, columns: np.ndarray) -> sparse.csr_array:
        kept = (columns >= 0) & (np.abs(entries) >= NEGLIGIBLE)
        places = np.nonzero(kept)[0], columns[kept]
        return sparse.csr_array((entries[kept], places), (len(entries), self.width))


def _exceeding(factors: np.ndarray, lost_mw: np.ndarray, spare: np.ndarray) -> list[np.ndarray]:
    """Step, line, outage and excess, wherever more moves onto a line than it has to spare."""
    found = []
    for t in range(spare.shape[1]):
        excess = factors * lost_mw[:, t] - spare[:, [t]]
        line, outage = np.nonzero(excess > TOLERANCE_MW)
        found.append((np.full(len(line), t), line, outage, excess[line, outage]))
    return [np.concatenate(part) for part in zip(*found, strict=True)]
