"""Solve by Benders decomposition: a master for what periods share, and warm LPs for operation."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from gridwright.common.errors import GridwrightError
from gridwright.expansion.methods.on_demand import OnDemand
from gridwright.expansion.methods.operators.costs import Costed, OperatingCosts
from gridwright.expansion.methods.solution import Operated, PlanSolution, split_totals
from gridwright.expansion.model.master import Master
from gridwright.expansion.problem.assets import STEPS_TO_PEAK
from gridwright.operation.ledger import LEVEL_MISSED, UNSERVED
from gridwright.solve.backends import open_solver
from gridwright.solve.decomposition.benders import Benders, Outcome
from gridwright.solve.decomposition.central import Central
from gridwright.solve.decomposition.cuts import Evaluation, Journal
from gridwright.solve.decomposition.interior_master import InteriorMaster
from gridwright.solve.decomposition.stabilise import FewMoves, InOut, Nearest, Stabiliser
from gridwright.solve.settings import SolverSettings

# At exactly nothing built the duals are degenerate, and the cut promises far too much.
NUDGE = 1e-4
REACH = 0.5  # the longest move of one asset in a full step, as a share of peak demand
NEAR = 0.5  # the same, of all assets together, in a step to a central decision
EARLY_SHARE = 0.05  # of the gap still open: how roughly early rounds may price a limit
MILD = 3.0  # relaxed plans pay this many times the estimated price for missing it
SCALE = 1000  # the master's objective is about this
NARROWINGS = 3
DUST = 0.05  # steps; or one step among all the assets, if that is less


class Decomposition:
    """The phases of the search, in order. They share their cuts, since each relaxes the next."""

    def __init__(
        self,
        master: Master,
        operation: OperatingCosts,
        settings: SolverSettings,
        name: str,
        journal: Journal | None = None,
    ) -> None:
        self.master, self.operation, self.name = master, operation, name
        self.deadline, self.gap = time.perf_counter() + settings.time_limit_s, settings.mip_gap
        # Any penalty above a limit's price gives the same optimum, and a mild one is quicker.
        priced = master.system.limits[: operation.prices.shape[1]]
        self.penalties = penalties = np.array([limit.penalty for limit in priced])
        least = np.minimum(penalties, master.system.requirements.lost_load_cost) / 20
        self.mild: np.ndarray | None = np.clip(
            MILD * operation.prices.max(axis=0), least, penalties
        )
        self.nudge = min(NUDGE, max(self.gap / 10, 1e-7))
        self.solver = solver = open_solver(master.program, settings)
        solver.just_branch = True
        solver.set_bounds(master.estimates, 0.0 if operation.never_negative else -np.inf, np.inf)
        self.benders = Benders(solver, master.decision, master.bounded, self._evaluate, journal)
        self.central: Central | None = None
        self.nearest, self.stabiliser = self._stabilisers()
        self.on_demand = None
        if self.central and operation.method.on_demand:
            self.on_demand = OnDemand(master, operation, self.central)
        self.outcome = Outcome("optimal", None, np.inf, -np.inf, [])
        self._cheapest: tuple[float, np.ndarray, Costed] | None = None

    def _stabilisers(self) -> tuple[Nearest, Stabiliser]:
        master, method = self.master, self.operation.method
        peak_mw = self.master.system.setup.peak_mw
        moving, lengths = master.program.columns(master.moving), np.zeros(len(master.program.cost))
        lengths[moving] = method.shares_out / STEPS_TO_PEAK / len(master.coupling.periods)
        decisions, steps = master.system.decisions, master.steps.ravel()
        lengths[master.steps] = [
            a.step / peak_mw if a.integer else 1 / STEPS_TO_PEAK for a in decisions
        ]
        lengths[master.budgets[..., : method.priced_limits]] = 0
        nearest = Nearest(self.solver, master.decision, moving, lengths[moving])
        if method.stabiliser == "central":
            interior = InteriorMaster(self.solver, master.bounded, master.period_of_columns())
            rise = NEAR / max(len(decisions), 10) / lengths[steps]
            self.central = Central(self.benders, interior, self._cost_with, steps, rise)
        if method.stabiliser == "in_out":
            return nearest, InOut(lengths[master.decision], REACH)
        return nearest, self.central or FewMoves(nearest)

    def resumed(self, before: Any) -> np.ndarray:
        """Take the cuts of a search for another goal. Gives the allowed decision nearest to its
        best, which does not leave firm capacity short for that."""
        solver = self.solver
        for evaluation in before.benders.learnt:
            self.benders.learn(evaluation)
        self.benders.forget_costs()  # the new goal may not allow their plans
        solver.set_integer(self.master.decision, False)
        self.nearest.anchor_at(self.master.values_at(before.best.point))
        least, short = solver.solve().require(f"the {self.name}"), self.master.shortfalls
        solver.set_bounds(short, least.values[short], least.values[short])
        near = self.nearest.within(np.inf, lambda _: solver.solve())
        solver.set_bounds(short, 0, np.inf)
        return self.benders.tidy(least.values[self.master.decision] if near is None else near)

    def relaxed(self, start: np.ndarray) -> None:
        """Fractional plans are quick to search."""
        self.solver.set_integer(self.master.decision, False)
        self.benders.visit(start)
        self._run(self.gap * (0.5 if self.master.program.integer.any() else 0.95), " (relaxed)")
        if self.central and self.central.is_guess and self.outcome.status == "time_limit":
            assert self.central.centre is not None
            cost = self.cost(guessed := self.benders.visit(self.central.centre))
            if cost < self.outcome.objective:
                self.outcome = replace(self.outcome, best=guessed, objective=cost)

    def in_integers(self) -> None:
        """Take the nearest integer plan that promises to close the gap."""
        integers, self.mild = np.flatnonzero(self.master.program.integer), self.penalties
        if len(integers):
            self.nearest.anchor_at(self.master.values_at(self.best.point))
            self.solver.set_integer(integers, True)
            self.stabiliser = self.nearest
            self.benders.forget_costs()  # they were rough, and had the mild penalty
            self._run(self.gap)

    def exactly(self, point: np.ndarray | None = None) -> None:
        """Cost the plan with no nudge. If that hid a shortage, the search goes on without it."""
        self.nudge, self.mild, self._cheapest = 0.0, None, None
        self.benders.forget_costs()
        self.benders.visit(self.best.point if point is None else point)
        self._run(self.gap)

    def until_no_doubtful_slack(self) -> None:
        """Within the gap, a poor level can shed load that a better one would not. So narrow the
        gap while the slack that is used costs less than it."""
        master = self.master
        for _ in range(NARROWINGS):
            assert self._cheapest is not None
            short = [
                master.coupling.weight
                @ [r.total[UNSERVED] + r.total[LEVEL_MISSED] for r in year.readings]
                for year in self._cheapest[2].operated
            ]
            paid = master.worth @ short * master.system.requirements.lost_load_cost / master.unit
            open_cost = self.outcome.objective - self.outcome.bound
            if self.outcome.status != "optimal" or not 1e-7 * SCALE < paid < 2 * open_cost:
                return
            self.close(self.outcome.gap / 3)

    def close(self, gap: float) -> None:
        """Go on to a smaller gap."""
        self.gap = gap
        self._run(gap)

    def without_dust(self) -> None:
        """A central decision has a little of everything, and one within the gap may lack a little
        firm capacity. Drop either, if the gap allows."""
        program, values = self.master.program, self.master.values_at(self.best.point)
        added = program.columns(program.model.added)
        dust = values[added] < min(DUST, 1 / max(len(self.master.system.decisions), 1))
        if self.operation.method.stabiliser != "in_out" and self.outcome.status != "time_limit":
            self._try_without(added[dust & ~self.solver.integer[added]])
        self._try_without(self.master.shortfalls)

    def _try_without(self, dust: np.ndarray) -> None:
        solver, values, outcome = self.solver, self.master.values_at(self.best.point), self.outcome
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
            if cost - outcome.bound <= max(self.gap * abs(cost), outcome.objective - outcome.bound):
                self.outcome = replace(outcome, best=evaluation, objective=cost)
            else:
                self._cheapest = kept

    def solution(self) -> PlanSolution:
        master, solver, values = self.master, self.solver, self.master.values_at(self.best.point)
        huge = values[master.steps] >= np.maximum(solver.upper[master.steps], 5e4) / 2
        if huge.any() and not self.operation.never_negative:
            raise GridwrightError(
                f"Could not solve the {self.name}: its cost has no lower limit. Look for negative "
                "costs with no size limit."
            )
        if self._cheapest is not None and self._cheapest[1] is self.best.point:
            costed = self._cheapest[2]
        else:
            costed = self.operation.solve(master, values, self._tolerance())
        keeps_accounts = master.system.keeps_accounts and not self.operation.draws
        duals = self._duals(values) if master.has_prices or keeps_accounts else np.empty(0)
        prices, (operated, totals, *_) = master.limit_prices(duals), costed
        if draws := self.operation.draws:  # the master knows nothing of their budgets
            prices[:] = [split_totals(totals[members])[2].mean(axis=0) for members in draws.members]
        if keeps_accounts:
            operated = self._with_prices(operated, duals)
        status, bound, history = self.outcome.status, self.outcome.bound, self.outcome.history
        return PlanSolution(
            status,
            master,
            values,
            operated,
            totals,
            prices,
            bound * master.unit,
            history,
            None,
            duals,
        )

    def _with_prices(self, operated: list[Operated], duals: np.ndarray) -> list[Operated]:
        if (sums := self.benders.mean_prices(duals)) is None:
            return operated
        by_cut, priced = iter(sums), []
        for year, weight in zip(operated, self.master.weights(duals), strict=True):
            prices = [next(by_cut) / weight for _ in self.master.coupling.periods]
            if self.operation.method.linked:
                prices = np.split(prices[0], len(year.readings))
            priced.append(replace(year, prices=prices))
        return priced

    def _duals(self, values: np.ndarray) -> np.ndarray:
        """Of the master, with the plan's integer choices held."""
        held = np.flatnonzero(self.solver.integer)
        if self.central and self.central.interior.is_large:
            enough, pins = self.gap * SCALE / 100, (held, values[held], values[held])
            if (found := self.central.interior.solve(values, lambda _: enough, pins)).found:
                return found.duals
        return self.solver.solve_pinned(held, values[held]).duals

    @property
    def best(self) -> Evaluation:
        assert self.outcome.best is not None  # every plan can be operated
        return self.outcome.best

    def _run(self, gap: float, phase: str = "") -> None:
        # Time is kept back for the phase that follows.
        before, left = self.outcome, self.deadline - time.perf_counter()
        left -= self.benders.complete_s * bool(self.nudge)
        known: Any = {
            "stabiliser": self.stabiliser,
            "bound": before.bound,
            "unit": self.master.unit,
            "evaluate": self._evaluate_step,
        }
        outcome = self.benders.run(self.cost, gap, left, self.name + phase, **known)
        late = before.status == "time_limit"  # the clock has then had a say in what follows
        status = before.status if late else outcome.status
        history = before.history + outcome.history
        self.outcome = replace(outcome, status=status, history=history)

    def cost(self, evaluation: Evaluation) -> float:
        return self._cost_with(evaluation.point, evaluation.values)

    def _cost_with(self, point: np.ndarray, operating: np.ndarray) -> float:
        """`operating` costs are by year, or by year and period."""
        master, program, operation = self.master, self.master.program, self.operation
        investment = program.cost[master.decision] @ point + program.offset
        yearly = operating.reshape(len(operation.stage), -1).sum(axis=1)
        by_stage = master.risk.measures(yearly, operation.probability, operation.stage)[2]
        return float(investment + by_stage @ [stage.present_worth for stage in master.stages])

    def _tolerance(self) -> float:
        """Money a year, for finding a limit's price."""
        is_early = self.mild is not None and self.mild is not self.penalties
        early = EARLY_SHARE * min(self.benders.open_gap, 0.1) * is_early
        return max(self.gap / 4, early) * SCALE * self.master.unit / self.master.worth.sum()

    def _evaluate_step(self, point: np.ndarray) -> Evaluation:
        demand = self.on_demand
        if demand and self.stabiliser is demand.central and demand.central.stepped.found:
            return demand.evaluate(point, self._nudged(self.master.values_at(point)), self.gap)
        return self._evaluate(point)

    def _nudged(self, values: np.ndarray) -> np.ndarray:
        nudged = values.copy()
        nudged[self.master.steps] = np.maximum(values[self.master.steps], self.nudge)
        return nudged

    def _evaluate(self, point: np.ndarray) -> Evaluation:
        """Its `values` are the operating years' costs."""
        master, values = self.master, self.master.values_at(point)
        nudged = self._nudged(values)
        costed = self.operation.solve(master, nudged, self._tolerance(), self.mild)
        costs = (costed.totals[:, 0] + costed.slopes @ (values - nudged)) / master.unit
        cuts = replace(costed.cuts, slopes=costed.cuts.slopes[:, master.decision])
        evaluation = Evaluation(point, cuts, costs)
        if self._cheapest is None or self.cost(evaluation) < self._cheapest[0]:
            self._cheapest = self.cost(evaluation), point, costed
        return evaluation
