"""One class for a cap, a budget, a share, a capacity factor and a planner's yearly constraint."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.operation.component import Setup
from gridwright.operation.ledger import FLOW, ONLINE, Ledger
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

# Two quantities besides the ledger's: demand where it is positive, and generators' capacity.
LOAD, CAPACITY = "load", "capacity"


class Term(NamedTuple):
    """coefficient × a quantity, summed over some assets and places, or all."""

    quantity: str
    coefficient: Any  # a list by stage, or one number for all
    assets: frozenset[str] | None = None
    places: Sequence[str] | None = None


@dataclass(frozen=True)
class AnnualLimit:
    """Σ terms − missed ≤ the year's allowance ≤ `most`, and Σ years × allowance ≤ `most_in_all`."""

    name: str
    terms: tuple[Term, ...]
    most: Sequence[float]  # by stage; infinity for none
    penalty: float  # for each unit that is missed
    most_in_all: float | None = None
    # The keys of a result under which its `missed`, `allowance` and `price` are added up.
    reported_as: Mapping[str, str] = field(default_factory=dict)
    less: Sequence[float] = ()  # by stage: a year's amount that is taken off the terms, evenly

    @property
    def is_system_wide(self) -> bool:
        return bool(self.less) or any(term.assets is None for term in self.terms)

    def inputs(self, setup: Setup, year: OperatingYear) -> Mapping[str, np.ndarray]:
        """Load is an input too, so its coefficient is multiplied in here."""
        y, staged = year.stage.number - 1, self._staged
        per_mwh = [term.coefficient[y] for term in staged if term.quantity == LOAD]
        load = setup.places.demand_mw(year).clip(min=0).sum(axis=1) if per_mwh else np.empty(0)
        return {
            "coefficients": np.array([term.coefficient[y] for term in staged]),
            "of_load": sum(per_mwh) * load,
            "less": np.array(self.less[y : y + 1]),
        }

    @property
    def _staged(self) -> list[Term]:
        return [term for term in self.terms if np.ndim(term.coefficient)]

    def use(self, time: TimeAxis, ledger: Ledger, inputs: Any = None, size_mw: Any = None) -> Any:
        """Σ terms over the hours of `time`. `size_mw` gives the capacity of some generators.

        With no `inputs` in a model's variables, the coefficients are those of the first stage.
        """
        inputs = inputs or {"coefficients": [term.coefficient[0] for term in self._staged]}
        total = time.total({t: [mw] for t, mw in enumerate(inputs.get("of_load", ()))})
        total -= sum(time.weight) / HOURS_PER_YEAR * sum(inputs.get("less", ()))
        staged = iter(inputs["coefficients"])
        for term in self.terms:
            coefficient = next(staged) if np.ndim(term.coefficient) else term.coefficient
            if term.quantity == CAPACITY:
                total += coefficient * (sum(time.weight) * size_mw(sorted(term.assets or ())))
            elif term.quantity != LOAD:
                terms = ledger.terms(term.quantity, term.places, term.assets)
                total += coefficient * time.total(terms)
        return total


def add_limits(b: Any, limits: Sequence[AnnualLimit], use: Sequence, budgets: Sequence) -> Any:
    """use − missed ≤ these hours' budget of each limit. Gives what is paid for missing them."""
    numbers = range(len(limits))
    b.missed = pyo.Var(numbers, bounds=(0, None))
    b.budget = pyo.Constraint(numbers, rule=lambda _, i: b.missed[i] - use[i] + budgets[i] >= 0)
    return sum(limit.penalty * b.missed[i] for i, limit in enumerate(limits))


def counted_by(limits: Sequence[Any]) -> dict[str, Hashable]:
    """By asset: the terms that name it, of annual or hourly limits. Assets can be merged only
    where these are the same. A line whose flow counts has a direction, and so stays alone."""
    naming: dict[str, tuple] = defaultdict(tuple)
    for limit in limits:
        for number, term in enumerate(limit.terms):
            for asset in term.assets or ():
                naming[asset] += ((limit.name, number, asset * (term.quantity == FLOW)),)
    return dict(naming)


def kept_off(limits: Sequence[Any]) -> frozenset[str]:
    """The units that use up some limit by being online."""
    terms = (term for limit in limits for term in limit.terms if term.quantity == ONLINE)
    return frozenset(name for term in terms if term.coefficient > 0 for name in term.assets)


def reported(limits: Sequence[AnnualLimit], figure: str, by_limit: Any) -> dict[str, Any]:
    """A figure of each limit, under the keys that they are reported as."""
    sums: dict[str, Any] = {}
    for limit, value in zip(limits, by_limit, strict=True):
        if key := limit.reported_as.get(figure):
            sums[key] = sums.get(key, 0.0) + value
    return sums
