"""One class for a cap, a budget, a share and a capacity factor."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridwright.operation.component import Setup
from gridwright.operation.ledger import Ledger
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

# Two quantities besides the ledger's: demand where it is positive, and generators' capacity.
LOAD, CAPACITY = "load", "capacity"


class Term(NamedTuple):
    """coefficient × a quantity, summed over a year and over some assets and places, or all."""

    quantity: str
    coefficient: Sequence[float]  # by stage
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

    @property
    def is_system_wide(self) -> bool:
        return any(term.assets is None for term in self.terms)

    def inputs(self, setup: Setup, year: OperatingYear) -> Mapping[str, np.ndarray]:
        """Load is an input too, so its coefficient is multiplied in here."""
        coefficients = [term.coefficient[year.stage.number - 1] for term in self.terms]
        per_mwh = [c for c, t in zip(coefficients, self.terms, strict=True) if t.quantity == LOAD]
        load = setup.places.demand_mw(year).clip(min=0).sum(axis=1) if per_mwh else np.empty(0)
        return {"coefficients": np.array(coefficients), "of_load": sum(per_mwh) * load}

    def use(self, time: TimeAxis, ledger: Ledger, inputs: Any = None, size_mw: Any = None) -> Any:
        """Σ terms over the hours of `time`. `size_mw` gives the capacity of some generators.

        With no `inputs` in a model's variables, the coefficients are those of the first stage.
        """
        inputs = inputs or {"coefficients": [x.coefficient[0] for x in self.terms], "of_load": ()}
        total = time.total({t: [mw] for t, mw in enumerate(inputs["of_load"])})
        for term, coefficient in zip(self.terms, inputs["coefficients"], strict=True):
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


def counted_by(limits: Sequence[AnnualLimit]) -> dict[str, Hashable]:
    """By asset: the terms that name it. Assets can be merged only where these are the same."""
    naming: dict[str, tuple] = defaultdict(tuple)
    for limit in limits:
        for number, term in enumerate(limit.terms):
            for asset in term.assets or ():
                naming[asset] += ((limit.name, number),)
    return dict(naming)


def reported(limits: Sequence[AnnualLimit], figure: str, by_limit: Any) -> dict[str, Any]:
    """A figure of each limit, under the keys that they are reported as."""
    sums: dict[str, Any] = {}
    for limit, value in zip(limits, by_limit, strict=True):
        if key := limit.reported_as.get(figure):
            sums[key] = sums.get(key, 0.0) + value
    return sums
