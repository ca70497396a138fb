"""The N-1 secure dispatch of one scenario, kept in the solver from one project to the next."""

import time
from dataclasses import dataclass

import numpy as np

from gridwright.common.errors import GridwrightError
from gridwright.operation.network.power_flow import Network
from gridwright.solve.lp.solver import Solution
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import Status
from gridwright.valuation.secure import SecureProgram
from gridwright.valuation.system import System
from gridwright.valuation.tie_break import TieBreak


@dataclass
class Dispatch:
    """Costs are for a year. Arrays are by block first."""

    status: Status
    cost: float
    bound: float
    output: np.ndarray  # by unit
    online: np.ndarray
    shed: np.ndarray  # by bus
    spilled: np.ndarray  # of negative load
    forward: np.ndarray  # by DC link
    backward: np.ndarray
    binding: list[tuple[int, int, int, float]]  # block, line, outage, money a year per MW of rating
    values: np.ndarray  # of the solver's columns, to start another solve from


class SecureDispatch:
    def __init__(self, system: System, network: Network, settings: SolverSettings) -> None:
        self.system, self.secure = system, SecureProgram(system, network, settings)
        self.program, self.solver = self.secure.program, self.secure.solver
        m, blocks = self.program.model, len(system.blocks)
        self._output = self.program.columns(m.output).reshape(-1, blocks).T
        self._online = self.program.columns(m.on.values()).reshape(-1, blocks).T
        self._tie_break = TieBreak(self.secure, self._output)

    def solve(self, project: int | None, gap: float, start: Dispatch | None = None) -> Dispatch:
        """With one project on, or none. The answer is secure even if time runs out."""
        deadline = time.perf_counter() + self.solver.settings.time_limit_s
        self._switch_on(project)
        best = self.secure.search(gap, start.values if start else None, deadline)
        if best.status == "infeasible":
            raise GridwrightError(
                "No dispatch is secure, even with all load shed: the phase shifters alone overload "
                "a line. Check phase_shift_deg and capacity_mw in the lines table."
            )
        best.require("the secure dispatch")
        if project is not None:
            best = self._tie_break.against(project, best, deadline)
        return self._read(best)

    def _switch_on(self, project: int | None) -> None:
        system = self.system
        allowed = ~system.is_project | (np.arange(len(system.units)) == project)
        self.solver.set_bounds(self._output, 0, system.most * allowed)
        choices = self.program.model.choice
        self.solver.set_bounds(self.program.columns(choices), 0, [allowed[g] for g, _ in choices])

    def _read(self, solution: Solution) -> Dispatch:
        system, m, year = self.system, self.program.model, self.system.hours.sum()

        def read(variable: object) -> np.ndarray:
            values = solution.values[self.program.columns(variable)]
            return values.reshape(-1, len(system.blocks)).T.clip(min=0)

        on, (shed, spilled) = np.zeros_like(system.most), np.zeros((2, *system.demand.shape))
        on[:, system.switches] = solution.values[self._online].clip(0, 1)
        for part, by_bus in ((m.unserved, shed), (m.spilled, spilled)):
            for (bus, b), mw in zip(part, solution.values[self.program.columns(part)], strict=True):
                by_bus[b, bus] = max(mw, 0.0)
        binding = [
            (*key, abs(solution.duals[row]) * year)
            for key, row in self.secure.limits.items()
            if row < len(solution.duals) and abs(solution.duals[row]) > 1e-7
        ]
        return Dispatch(
            solution.status,
            solution.objective * year,
            min(solution.bound, solution.objective) * year,
            read(m.output),
            on,
            shed,
            spilled,
            read(m.sent)[:, ::2],
            read(m.sent)[:, 1::2],
            binding,
            solution.values,
        )
