"""The cost of operating every stage under any plan, from one warm LP for each stage and period."""

import numpy as np

from gridwright.expansion.model.operation import stage_programs
from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.parallel import parallel_map
from gridwright.solve.priced_row import Part, PricedRow
from gridwright.solve.settings import SolverSettings


class StageCosts:
    def __init__(
        self, system: System, stages: list[Stage], settings: SolverSettings, prices: np.ndarray
    ) -> None:
        """`prices` are guesses of the renewable share's, by stage."""
        self.system, self.threads = system, settings.threads
        alone = settings.model_copy(update={"threads": 1})
        parts: list[list[Part]] = [[] for _ in stages]
        for _, hours in system.hours.groupby("period"):
            programs = stage_programs(system.during(hours), stages)
            first, m = programs[0], programs[0].model
            places = first.rows(m.share), *map(first.columns, (m.renewable_shortfall, m.steps))
            for own, program in zip(parts, programs, strict=True):
                own.append(Part(open_solver(program, alone), *places))
        stride = system.requirements.renewable_penalty / 50
        self.stages = [PricedRow(*given, stride) for given in zip(parts, prices, strict=True)]

    def solve(
        self, lower: np.ndarray, upper: np.ndarray, tolerance: float, penalty: float | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By stage, with the steps held in these bounds: a yearly cost that can be reached, a bound
        within `tolerance` below it, and that bound's slope by step.

        With a `penalty` on a missed share that is below the true one, the bound still holds.
        """
        unit = self.system.money_unit
        charged = penalty or self.system.requirements.renewable_penalty

        def solve_stage(y: int) -> tuple[float, float, np.ndarray]:
            for part in self.stages[y].parts:
                part.solver.set_bounds(part.pinned, lower[y], upper[y])
            cost, trial = self.stages[y].solve(charged, tolerance / unit, f"stage {y + 1}")
            return cost, trial.bound, trial.slopes

        # Late stages take longest, so they go first.
        answers = parallel_map(solve_stage, reversed(range(len(lower))), self.threads)[::-1]
        costs, bounds, slopes = (np.array(part) * unit for part in zip(*answers, strict=True))
        return costs, bounds, slopes

    def floor(self) -> np.ndarray:
        """A yearly cost that no plan can undercut."""
        least, count = 0.0, len(self.stages)
        for part in self.stages[0].parts:
            program = part.solver.program
            cheapest = np.where(program.cost < 0, program.upper, program.lower)[program.cost != 0]
            least += program.cost[program.cost != 0] @ cheapest * self.system.money_unit
        if np.isfinite(least):
            return np.full(count, least)
        most = np.tile([asset.most_steps for asset in self.system.assets], (count, 1))
        return self.solve(np.zeros_like(most), most, np.inf)[1]
