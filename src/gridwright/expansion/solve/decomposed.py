"""Solve by Benders decomposition: a master for what periods share, and warm LPs for operation."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridwright.common.errors import GridwrightError
from gridwright.expansion.assets import STEPS_TO_PEAK
from gridwright.expansion.model.master import Master
from gridwright.expansion.solve.found import TOTALS, Found
from gridwright.expansion.solve.operating_costs import Costed, OperatingCosts
from gridwright.solve.backends import open_solver
from gridwright.solve.benders import Benders, Outcome
from gridwright.solve.cuts import Evaluation, Journal
from gridwright.solve.settings import SolverSettings
from gridwright.solve.stabilise import Central, FewMoves, InOut, Nearest, Stabiliser

# At exactly nothing built the duals are degenerate, and the cut promises far too much.
NUDGE = 1e-4
REACH = 0.5  # the longest move of one asset in a full step, as a share of peak demand
NEAR = 0.05  # the same, in a step to a central decision
EARLY_SHARE = 0.05  # of the gap still open: how roughly early rounds may price a tie
MILD = 3.0  # fractional plans pay this many times the guessed price for missing it
SCALE = 1000  # the master's objective is about this
NARROWINGS = 3
DUST = 0.05  # steps


class Decomposition:
    """The phases of the search, in order. They share their cuts, since each relaxes the next."""

    def __init__(
        self,
        master: Master,
        operation: OperatingCosts,
        settings: SolverSettings,
        name: str,
        journal: Journal | None = None,
        learnt: Sequence[Evaluation] = (),
    ) -> None:
        """`learnt` are the cuts of a search for another goal."""
        system, program, self.master, self.name = master.system, master.program, master, name
        self.deadline, self.gap = time.perf_counter() + settings.time_limit_s, settings.mip_gap
        ties, many = system.ties, len(master.sharing.periods) > 1
        self.operation, priced = operation, operation.priced
        situations = operation.draws.situations if operation.draws else master.situations
        self.probability = np.array([x.probability for x in situations[:: len(master.stages)]])
        # Any penalty above a tie's price gives the same optimum, and a mild one is quicker to find.
        penalty = ties[0].penalty if priced else 0.0
        self.mild: float | None = float(
            np.clip(MILD * operation.prices.max(), penalty / 20, penalty)
        )
        self.nudge = min(NUDGE, max(self.gap / 10, 1e-7))
        self.solver = open_solver(program, settings)
        self.solver.just_branch = True
        self.bounded = operation.never_negative
        self.solver.set_bounds(master.estimates, 0.0 if self.bounded else -np.inf, np.inf)
        self.benders = Benders(
            self.solver, master.decision, master.bounded, self._evaluate, journal
        )
        for evaluation in learnt:
            self.benders.learn(evaluation)
        if learnt:
            self.benders.forget_costs()  # the new goal may not allow their plans
        moving = program.columns(master.moving)
        lengths = np.zeros(len(program.cost))
        shares = many and bool(system.carriers or len(ties) > priced)
        self.shares_much = shares and (
            system.carries_far or len(ties) > priced or not system.decisions
        )
        lengths[moving] = shares / STEPS_TO_PEAK / len(master.sharing.periods)
        lengths[master.steps] = [
            a.step / system.peak_mw if a.whole else 1 / STEPS_TO_PEAK for a in system.decisions
        ]
        if self.operation.priced:
            lengths[master.budgets[..., 0]] = 0
        self.nearest = Nearest(self.solver, master.decision, moving, lengths[moving])
        self.steadier: Stabiliser = InOut(lengths[master.decision], REACH)
        if self.shares_much:
            steps = master.steps.ravel()
            self.steadier = Central(self.solver, master.decision, steps, NEAR / lengths[steps])
            if not system.decisions:
                self.steadier = FewMoves(self.nearest)
        self.outcome = Outcome("optimal", None, np.inf, -np.inf, [])
        self._cheapest: tuple[float, np.ndarray, Costed] | None = None

    def nearest_allowed(self, point: np.ndarray) -> np.ndarray:
        """To a decision that was made for another goal. Firm capacity is not left short for
        that."""
        solver = self.solver
        solver.set_integer(self.master.decision, False)
        self.nearest.anchor_at(self.values(point))
        least = solver.solve().require(f"the {self.name}")
        short = self._margin_shortfalls()
        solver.set_bounds(short, least.values[short], least.values[short])
        near = self.nearest.within(np.inf, lambda _: solver.solve())
        solver.set_bounds(short, 0, np.inf)
        return self.benders.tidy(least.values[self.master.decision] if near is None else near)

    def in_fractions(self, guess: np.ndarray) -> None:
        """Fractional plans are quick to search."""
        self.solver.set_integer(self.master.decision, False)
        self.benders.visit(guess)
        self._run(
            self.gap * (0.5 if self.master.program.integer.any() else 0.95),
            self.steadier,
            " (relaxed)",
        )

    def in_whole_steps(self) -> None:
        """Take the nearest whole plan that promises to close the gap."""
        whole, self.mild = np.flatnonzero(self.master.program.integer), None
        if len(whole):
            self.nearest.anchor_at(self.values(self.best.point))
            self.solver.set_integer(whole, True)
            self.steadier = self.nearest
            self.benders.forget_costs()  # they were rough, and had the mild penalty
            self._run(self.gap, self.steadier)

    def exactly(self, point: np.ndarray | None = None) -> None:
        """Cost the plan with no nudge. If that hid a shortage, the search goes on without it."""
        self.nudge, self.mild, self._cheapest = 0.0, None, None
        self.benders.forget_costs()
        self.benders.visit(self.best.point if point is None else point)
        self._run(self.gap, self.steadier)

    def until_no_doubtful_slack(self) -> None:
        """Within the gap, a poor level can shed load that a better one would not. So narrow the
        gap while the slack that is used costs less than it."""
        rules, weight = self.master.system.requirements, self.master.sharing.weight
        for _ in range(NARROWINGS):
            assert self._cheapest is not None
            short = [
                weight @ [r.unserved_mw.sum() + r.level_missed_mwh for r in own.readings]
                for own in self._cheapest[2].operated
            ]
            paid = self.master.worth @ short * rules.lost_load_cost / self.master.unit
            open_cost = self.outcome.objective - self.outcome.bound
            if self.outcome.status != "optimal" or not 1e-7 * SCALE < paid < 2 * open_cost:
                return
            self.close(self.outcome.gap / 3)

    def close(self, gap: float) -> None:
        """Go on to a smaller gap."""
        self.gap = gap
        self._run(gap, self.steadier)

    def without_dust(self) -> None:
        """A central decision has a little of everything, and one within the gap may lack a little
        firm capacity. Drop either, if the gap allows."""
        program, values = self.master.program, self.values(self.best.point)
        added = program.columns(program.model.added)
        if self.shares_much:
            self._try_without(added[(values[added] < DUST) & ~self.solver.integer[added]])
        self._try_without(self._margin_shortfalls())

    def _margin_shortfalls(self) -> np.ndarray:
        program = self.master.program
        return program.columns([block.margin_shortfall for block in program.model.firm.values()])

    def _try_without(self, dust: np.ndarray) -> None:
        solver, values = self.solver, self.values(self.best.point)
        if values[dust].max(initial=0) <= 1e-9:
            return
        upper = solver.upper[dust]
        solver.set_bounds(dust, 0, 0)
        self.nearest.anchor_at(values)
        point = self.nearest.within(np.inf, lambda gap: solver.solve(gap=gap))
        solver.set_bounds(dust, 0, upper)
        if point is not None:
            kept, self._cheapest = self._cheapest, None
            cost = self.cost(evaluation := self.benders.visit(self.benders.tidy(point)))
            if cost - self.outcome.bound <= max(
                self.gap * abs(cost), self.outcome.objective - self.outcome.bound
            ):
                self.outcome = replace(self.outcome, best=evaluation, objective=cost)
            else:
                self._cheapest = kept

    def found(self) -> Found:
        master, solver, values = self.master, self.solver, self.values(self.best.point)
        if (
            not self.bounded
            and (values[master.steps] >= np.maximum(solver.upper[master.steps], 5e4) * 0.5).any()
        ):
            raise GridwrightError(
                f"Could not solve the {self.name}: its cost has no lower limit. Look for negative "
                "costs with no size limit."
            )
        if self._cheapest is not None and self._cheapest[1] is self.best.point:
            costed = self._cheapest[2]
        else:
            costed = self.operation.solve(master, values, self._tolerance())
        whole, duals = np.flatnonzero(solver.integer), np.empty(0)
        if master.system.ties:
            duals = solver.solve_pinned(whole, values[whole]).duals
        prices = master.tie_prices(duals if len(duals) else np.zeros(len(solver.row_lower)))
        if self.operation.draws:  # the master knows nothing of their budgets
            searched = costed.totals[:, TOTALS.index("tie_price")]
            prices[:] = [[searched[own].mean()] for own in self.operation.draws.members]
        outcome = self.outcome
        return Found(
            outcome.status,
            master,
            values,
            costed.operated,
            costed.totals,
            prices,
            outcome.bound * master.unit,
            outcome.history,
        )

    @property
    def best(self) -> Evaluation:
        assert self.outcome.best is not None  # every plan can be operated
        return self.outcome.best

    def values(self, point: np.ndarray) -> np.ndarray:
        values = np.zeros(len(self.solver.cost))
        values[self.master.decision] = point
        return values

    def _run(self, gap: float, stabiliser: Stabiliser, phase: str = "") -> None:
        before, left = self.outcome, self.deadline - time.perf_counter()
        outcome = self.benders.run(
            self.cost,
            gap,
            left,
            self.name + phase,
            stabiliser=stabiliser,
            bound=before.bound,
            unit=self.master.unit,
        )
        self.outcome = replace(outcome, history=before.history + outcome.history)

    def cost(self, evaluation: Evaluation) -> float:
        master, program = self.master, self.master.program
        investment = program.cost[master.decision] @ evaluation.point + program.offset
        costs = evaluation.values.reshape(len(self.probability), -1)
        by_stage = master.risk.measures(costs, self.probability)[2]
        return float(investment + by_stage @ [stage.present_worth for stage in master.stages])

    def _tolerance(self) -> float:
        """Money a year, for finding a tie's price."""
        early = EARLY_SHARE * min(self.benders.open_gap, 0.1) if self.mild else 0.0
        return max(self.gap / 4, early) * SCALE * self.master.unit / self.master.worth.sum()

    def _evaluate(self, point: np.ndarray) -> Evaluation:
        """Its `values` are the situations' yearly costs."""
        master, values = self.master, self.values(point)
        nudged = values.copy()
        nudged[master.steps] = np.maximum(values[master.steps], self.nudge)
        costed = self.operation.solve(master, nudged, self._tolerance(), self.mild)
        costs, cuts = (
            (costed.totals[:, 0] + costed.slopes @ (values - nudged)) / master.unit,
            costed.cuts,
        )
        evaluation = Evaluation(point, replace(cuts, slopes=cuts.slopes[:, master.decision]), costs)
        if self._cheapest is None or self.cost(evaluation) < self._cheapest[0]:
            self._cheapest = self.cost(evaluation), point, costed
        return evaluation
