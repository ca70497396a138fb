"""How large each asset is: a fixed amount, and so much for each step of the plan's decisions."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

FIXED = -1  # in place of a decision's number: the amount that no decision changes
Terms = dict[int, float]  # MW or MWh for each step, by decision


@dataclass(frozen=True)
class Sizes:
    """A part is `power`, a store's `energy` or `charger`, or a line's `reverse` rating."""

    by_part: dict[tuple[str, str, str], Terms]  # by kind, name and part
    decisions: int
    own_charger: frozenset[str]  # the stores whose charger is not their converter

    def terms(self, kind: str, names: Iterable[str], part: str = "power") -> Terms:
        """Of several assets together."""
        return added_up(self.by_part[kind, name, part] for name in names)

    def of(self, steps: Any, kind: str, names: Iterable[str], part: str = "power") -> Any:
        """A number, or an expression in `steps`."""
        return in_steps(self.terms(kind, names, part), steps)


def added_up(several: Iterable[Terms]) -> Terms:
    total: Terms = defaultdict(float)
    for terms in several:
        for decision, size in terms.items():
            total[decision] += float(size)
    return dict(total)


def in_steps(terms: Terms, steps: Any) -> Any:
    fixed = terms.get(FIXED, 0.0)
    if np.isinf(fixed):
        return fixed
    return fixed + sum(size * steps[n] for n, size in terms.items() if n != FIXED and size)
