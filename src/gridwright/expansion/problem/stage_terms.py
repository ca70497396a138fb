"""The terms of a constraint that follow from the plan alone: capacity, and the capital spent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import StatedTerm
from gridwright.case.tables.constraints import SPAN_OF, STAGE
from gridwright.common.errors import CaseError
from gridwright.expansion.problem.assets import TABLE_OF, capital_costs
from gridwright.expansion.problem.plan_table import SUFFIX
from gridwright.scenarios.tree import Stage

KEPT, NEW, ADDED = "existing", "new", "added"  # as in the columns of a plan
Amount = tuple[str, str, str, str]  # one of those three, then an asset's kind, name and part


class StageTerms:
    """`weights` has, by stage, what a MW or MWh of each amount adds to the constraint."""

    def __init__(
        self, case: Case, terms: Sequence[StatedTerm], stages: Sequence[Stage], wacc: float
    ) -> None:
        self.case, self.terms = case, [x for x in terms if SPAN_OF[x.quantity] == STAGE]
        weights = defaultdict[Amount, np.ndarray](lambda: np.zeros(len(stages)))
        for term in self.terms:
            for kind, names in term.assets.items():
                for amount, each in self._amounts(term, kind, names, stages, wacc):
                    weights[amount] += term.coefficient * each
        self.weights = dict(weights)

    def _amounts(
        self, term: StatedTerm, kind: str, names: list[str], stages: Sequence[Stage], wacc: float
    ) -> Iterator[tuple[Amount, float | np.ndarray]]:
        quantity, size = term.quantity, self.case[TABLE_OF[kind]]["capacity_mw"]
        costs = capital_costs(self.case, kind, stages, wacc) if quantity == "investment" else []
        for name in names:
            if quantity == "capacity_mw":
                if np.isinf(size[name]):
                    self._refuse(term, f"the line '{name}' has no rating", "Give it one.")
                yield (KEPT, kind, name, "power"), 1.0
            if quantity == "built":
                yield (NEW, kind, name, "power"), 1 / size[name] if size[name] else 0.0
            elif quantity != "investment":
                yield (ADDED if quantity == "added_mw" else NEW, kind, name, "power"), 1.0
            for part in costs[0] if costs else ():
                each = np.nan_to_num([cost.at[name, part] for cost in costs], posinf=np.inf)
                if np.isinf(each).any():
                    problem = f"'{name}' has a yearly cost and no life, so its capital is unknown"
                    self._refuse(term, problem, "Give it lifetime_years, or leave it out.")
                yield (ADDED, kind, name, part), each

    def _refuse(self, term: StatedTerm, problem: str, remedy: str) -> None:
        fault = self.case.fault("constraint_terms", term.row, "quantity", problem, remedy)
        raise CaseError([fault])

    def effects_of_a_mw(self) -> pd.Series:
        """All that are not 0."""
        every = pd.Series(np.ravel(list(self.weights.values())), dtype=float)
        return every[every.abs() > 1e-12 * every.abs().max()]

    def today_mw(self, kind: str, name: str) -> float:
        table = self.case[TABLE_OF[kind]]
        return 0.0 if table.at[name, "status"] == "candidate" else table.at[name, "capacity_mw"]

    def value(self, plan: pd.DataFrame, stage: int) -> float:
        """Their sum under a plan."""
        return float(sum(self.by_asset(plan, stage).values()))

    def by_asset(self, plan: pd.DataFrame, stage: int) -> dict[tuple[str, str], float]:
        """By kind and name."""
        if not self.weights:
            return {}
        rows = plan[plan["stage"] == stage].set_index(["kind", "name"]).to_dict("index")
        parts = defaultdict[tuple[str, str], float](float)
        for (which, kind, name, part), weight in self.weights.items():
            size = rows.get((kind, name), {}).get(f"{which}_{SUFFIX[part]}", np.nan)
            unlisted = self.today_mw(kind, name) if which == KEPT else 0.0
            parts[kind, name] += weight[stage - 1] * (unlisted if np.isnan(size) else size)
        return parts
