"""The N-1 secure dispatch of one scenario, kept in the solver from one project to the next."""

import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridwright.common.errors import GridwrightError
from gridwright.operation.power_flow import NO_OUTAGE, Network
from gridwright.operation.screening import Screen
from gridwright.solve.backends import open_solver
from gridwright.solve.program import compile_model
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import Solution, Status
from gridwright.valuation.model import build_model
from gridwright.valuation.system import System

MOST_ROWS_A_ROUND = 60  # in each block; the worst overloads often cure the rest
NEGLIGIBLE = 1e-9  # HiGHS drops coefficients below this


@dataclass
class Dispatch:
    """Costs are for a year. Arrays are by block first."""

    status: Status
    cost: float
    bound: float
    output: np.ndarray  # by unit
    online: np.ndarray
    shed: np.ndarray  # by bus
    forward: np.ndarray  # by DC link
    backward: np.ndarray
    binding: list[tuple[int, int, int, float]]  # block, line, outage, money a year per MW of rating
    values: np.ndarray  # of the solver's columns, to start another solve from


class SecureDispatch:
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
        self._output = program.columns(m.output).reshape(-1, blocks).T
        self._online = program.columns(m.on.values()).reshape(-1, blocks).T
        supply = [m.ledger.supply[bus] for bus in range(len(network.buses))]
        self._into_buses = [program.sums([own[b] for own in supply]) for b in range(blocks)]
        self._limits: dict[tuple[int, int, int], int] = {}  # (block, line, outage) to its row

    def solve(self, project: int | None, gap: float, start: Dispatch | None = None) -> Dispatch:
        """With one project on, or none. The answer is secure even if time runs out."""
        solver, whole = self.solver, np.flatnonzero(self.program.integer)
        deadline = time.perf_counter() + solver.settings.time_limit_s
        self._switch_on(project)
        # The relaxation finds most of the limits that matter, at a fraction of the MILP's price.
        solver.set_integer(whole, False)
        best = self._secure(None)
        if not best.found:
            raise GridwrightError(
                "No dispatch is secure, even with all load shed: the phase shifters alone overload "
                "a line. Check phase_shift_deg and capacity_mw in the lines table."
            )
        bound, status = best.objective, best.status
        if np.abs(best.values[whole] - best.values[whole].round()).max(initial=0) > 1e-7:
            rounded = np.ceil(best.values[whole] - 1e-7)
            tries = [0 * rounded, rounded] if start is None else [start.values[whole].round()]
            best = min((self._secure(held) for held in tries), key=lambda s: s.objective)
            while best.objective - bound > gap * abs(best.objective) and status == "optimal":
                rows = len(self._limits)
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
                    secured = self._secure(found.values[whole].round())
                    best = min(best, secured, key=lambda s: s.objective)
                if len(self._limits) == rows:
                    break
        return self._read(best.require("the secure dispatch"), status, bound)

    def _switch_on(self, project: int | None) -> None:
        system = self.system
        allowed = ~system.is_project | (np.arange(len(system.units)) == project)
        self.solver.set_bounds(self._output, 0, system.most * allowed)
        choices = self.program.model.choice
        self.solver.set_bounds(self.program.columns(choices), 0, [allowed[g] for g, _ in choices])

    def _secure(self, commitments: np.ndarray | None) -> Solution:
        """The LP, with these commitments held if any, solved until no pair is overloaded."""
        while True:
            if commitments is None:
                solution = self.solver.solve(time_limit_s=np.inf)
            else:
                solution = self.solver.solve_pinned(
                    np.flatnonzero(self.program.integer), commitments
                )
            if not solution.found or not self._add_limits(solution.values):
                return solution

    def _add_limits(self, values: np.ndarray) -> bool:
        """(3): −limit ≤ flow on a line after an outage ≤ limit, for pairs now overloaded."""
        demand, before = self.system.demand, len(self._limits)
        flows = self.network.flows(np.array([into @ values for into in self._into_buses]) - demand)
        for b, into in enumerate(self._into_buses):
            lines, outages, excess = self.screen.overloads(flows[b])
            order = np.argsort(-excess / self.network.rating[lines], kind="stable")
            new = [i for i in order if (b, lines[i], outages[i]) not in self._limits][
                :MOST_ROWS_A_ROUND
            ]
            if not new:
                continue
            lines, outages = lines[new], outages[new]
            by_bus, constant = self.network.sensitivities(lines, outages)
            by_bus[np.abs(by_bus) < NEGLIGIBLE] = 0
            limit = np.where(
                outages == NO_OUTAGE, self.screen.intact[lines], self.screen.after[lines]
            )
            idle = constant - by_bus @ demand[b]
            rows = self.solver.add_rows(
                sparse.csr_array(by_bus) @ into, -limit - idle, limit - idle
            )
            self._limits |= {
                (b, line, lost): row for line, lost, row in zip(lines, outages, rows, strict=True)
            }
        return len(self._limits) > before

    def _read(self, solution: Solution, status: Status, bound: float) -> Dispatch:
        system, m, year = self.system, self.program.model, self.system.hours.sum()

        def read(variable: object) -> np.ndarray:
            values = solution.values[self.program.columns(variable)]
            return values.reshape(-1, len(system.blocks)).T.clip(min=0)

        on, shed = np.zeros_like(system.most), np.zeros_like(system.demand)
        on[:, system.switches] = solution.values[self._online].clip(0, 1)
        for part in (m.unserved, m.spilled):
            for (bus, b), mw in zip(part, solution.values[self.program.columns(part)], strict=True):
                shed[b, bus] += max(mw, 0.0)
        binding = [
            (*key, abs(solution.duals[row]) * year)
            for key, row in self._limits.items()
            if row < len(solution.duals) and abs(solution.duals[row]) > 1e-7
        ]
        return Dispatch(
            status,
            solution.objective * year,
            min(bound, solution.objective) * year,
            read(m.output),
            on,
            shed,
            read(m.sent)[:, ::2],
            read(m.sent)[:, 1::2],
            binding,
            solution.values,
        )
