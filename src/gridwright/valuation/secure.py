"""The dispatch in its solver, with the line limits and loops that have mattered so far."""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridwright.operation.ledger import SUPPLY
from gridwright.operation.network.one_way import loops_of
from gridwright.operation.network.power_flow import Network
from gridwright.operation.network.screening import Screen
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.program import compile_model
from gridwright.solve.lp.solver import Solution
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import relative_gap
from gridwright.valuation.model import build_model
from gridwright.valuation.system import System

MOST_ROWS_A_ROUND = 60  # in each block; the worst overloads often cure the rest
NEGLIGIBLE = 1e-9  # HiGHS drops coefficients below this
UNMOVED_MW = 1e-9


class SecureProgram:
    """Solve, screen every line–outage pair, add each line's worst, and solve again.

    A limit holds whichever project is on, so rows and basis serve all that follow.
    """

    def __init__(self, system: System, network: Network, settings: SolverSettings) -> None:
        self.system, self.network, rules = system, network, system.settings
        self.screen = Screen(
            network, rules.security == "n-1", rules.intact_factor, rules.overload_factor
        )
        m = build_model(system, network, rules.commitment, rules.lost_load_cost)
        self.program = program = compile_model(m)
        self.solver = open_solver(program, settings)
        self.solver.just_branch = True
        blocks = len(system.blocks)
        supply = [m.ledger.terms(SUPPLY, [bus]) for bus in range(len(network.buses))]
        self._into_buses = [program.sums([terms[b] for terms in supply]) for b in range(blocks)]
        self.limits: dict[tuple[int, int, int], int] = {}  # (block, line, outage) to its row
        # By block, the last flows that needed no new limit. They need no second screening.
        self._cleared = np.full((blocks, len(network.lines)), np.inf)
        at_hand = system.most.sum(axis=1) + np.abs(system.demand).sum(axis=1)
        self.loops = loops_of(program, [m], m.links, at_hand)

    @property
    def whole(self) -> np.ndarray:
        """The columns that must be whole: commitments, and the switches of flows once in a loop."""
        return np.r_[np.flatnonzero(self.program.integer), self.loops.switches[self.loops.binary]]

    def search(self, gap: float, start: np.ndarray | None, deadline: float) -> Solution:
        """The best dispatch, with the duals of its commitments. Secure even if time runs out."""
        while self._forbid_loops(best := self._commit(gap, start, deadline)):
            pass
        return best

    def holding(self, values: np.ndarray) -> Solution:
        """The best dispatch that has the commitments of `values`, a dispatch with no loop."""
        values = self.loops.with_switches(values)
        while self._forbid_loops(best := self._secure(values[self.whole].round())):
            pass
        return best

    def _forbid_loops(self, solution: Solution) -> bool:
        if loops := self.loops.find(solution.values) if solution.found else []:
            self.loops.forbid(self.solver, loops)
        return bool(loops)

    def _commit(self, gap: float, start: np.ndarray | None, deadline: float) -> Solution:
        solver, whole = self.solver, self.whole
        # The relaxation finds most of the limits that matter, at a fraction of the MILP's price.
        solver.set_integer(whole, False)
        best = self._secure(None)
        if not best.found:
            return best
        bound, status, choices = best.objective, best.status, best.values[whole]
        if np.abs(choices - choices.round()).max(initial=0) <= 1e-7 and not self.loops.binary.any():
            return best
        tries = [0 * choices, np.ceil(choices - 1e-7)]
        if start is not None:
            tries = [self.loops.with_switches(start)[whole].round()]
        best = min((self._secure(held) for held in tries), key=lambda s: s.objective)
        while relative_gap(best.objective, bound) > gap and status == "optimal":
            rows = len(self.limits)
            solver.set_integer(whole, True)
            found = solver.solve(
                gap=gap,
                time_limit_s=deadline - time.perf_counter(),
                start=best.values if best.found else None,
                progress="secure dispatch",
                unit=self.system.hours.sum(),
            )
            solver.set_integer(whole, False)
            bound, status = max(bound, found.bound), found.status
            if found.found:
                self._add_limits(found.values)
                best = min(
                    best, self._secure(found.values[whole].round()), key=lambda s: s.objective
                )
            if len(self.limits) == rows:
                break
        return replace(best, status=status, bound=bound)

    def _secure(self, commitments: np.ndarray | None) -> Solution:
        """The LP, with these commitments held if any, solved until no pair is overloaded."""
        while True:
            if commitments is None:
                solution = self.solver.solve(time_limit_s=np.inf)
            else:
                solution = self.solver.solve_pinned(self.whole, commitments)
            if not solution.found or not self._add_limits(solution.values):
                return solution

    def _add_limits(self, values: np.ndarray) -> bool:
        """(3): a line's flow after an outage keeps within its limits, for pairs now overloaded."""
        demand, before = self.system.demand, len(self.limits)
        flows = self.network.flows(np.array([into @ values for into in self._into_buses]) - demand)
        for b, into in enumerate(self._into_buses):
            if np.abs(flows[b] - self._cleared[b]).max(initial=0) < UNMOVED_MW:
                continue
            lines, outages, excess = self.screen.overloads(flows[b])
            size = np.minimum(self.network.rating, self.network.reverse_rating)[lines].clip(min=1)
            order = np.argsort(-excess / size, kind="stable")
            new = [i for i in order if (b, lines[i], outages[i]) not in self.limits][
                :MOST_ROWS_A_ROUND
            ]
            if not new:
                self._cleared[b] = flows[b]
                continue
            lines, outages = lines[new], outages[new]
            by_bus, constant = self.network.sensitivities(lines, outages)
            by_bus[np.abs(by_bus) < NEGLIGIBLE] = 0
            least, most = self.screen.limits(lines, outages)
            idle = constant - by_bus @ demand[b]
            rows = self.solver.add_rows(_sparse(by_bus) @ into, least - idle, most - idle)
            self.limits |= {
                (b, line, lost): row for line, lost, row in zip(lines, outages, rows, strict=True)
            }
        return len(self.limits) > before


def _sparse(dense: np.ndarray) -> sparse.csr_array:
    """With its zeros stored: finding them takes longer than the product that drops them."""
    rows, columns = dense.shape
    places = np.tile(np.arange(columns, dtype=np.int32), rows)
    starts = columns * np.arange(rows + 1, dtype=np.int32)
    return sparse.csr_array((dense.ravel(), places, starts), dense.shape)
