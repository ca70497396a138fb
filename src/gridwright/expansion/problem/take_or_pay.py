"""Constraints that ask for more fuel of units whose cost curve has several pieces.

The model knows only that such a unit burns at least what each piece says. So it would waste fuel
wherever that is cheaper than the penalty, and that must never be so.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridwright.case.case import Case
from gridwright.case.constraints.faults import curved_in_fuel
from gridwright.common.errors import CaseError
from gridwright.expansion.problem.constraints import Constraint
from gridwright.operation.year import OperatingYear

TIE_BREAK = 2e-5  # of a penalty: where it equals the fuel's price, paying it comes before waste


def with_no_fuel_wasted(
    case: Case, constraints: list[Constraint], years: Callable[[], list[OperatingYear]]
) -> list[Constraint]:
    saved: dict[str, np.ndarray | float] = defaultdict(float)  # by a unit of a plant's fuel
    kept = []
    for constraint in constraints:
        for term in (term for term in constraint.terms if term.quantity == "fuel"):
            holds = ~np.isnan(constraint.least if term.coefficient > 0 else constraint.most)
            plants = curved_in_fuel(case, term.names("generator")) if holds.any() else {}
            for plant in plants:
                saved[plant] += abs(term.coefficient) * constraint.penalty * holds
                _require_dearer_fuel(case, plant, np.asarray(saved[plant]), years(), term.row)
                constraint = replace(constraint, tie_break=TIE_BREAK)
        kept.append(constraint)
    return kept


def _require_dearer_fuel(
    case: Case, plant: str, saved: np.ndarray, years: list[OperatingYear], row: object
) -> None:
    bought = case["generators"].at[plant, "fuel"], case.zone_of("generators")[plant]
    for year in years:
        if saved[year.stage.number - 1] > (price := year.fuel_price[bought]) * (1 + 1e-9):
            problem = (
                f"the cost curve of '{plant}' has several pieces, so the model would waste fuel at "
                f"{price:g} in stage {year.stage.number} to avoid a higher penalty"
            )
            remedy = (
                "Give a penalty of at most the fuel's price in every scenario, or count "
                "generation_mwh times a heat rate."
            )
            raise CaseError([case.fault("constraint_terms", row, "quantity", problem, remedy)])
