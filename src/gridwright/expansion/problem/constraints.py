"""The planner's own constraints, set in a study's stages, and as the limits that the model has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.penalties import dearest_mwh, default_penalty, effects_of_a_mwh
from gridwright.case.constraints.terms import (
    OF_DEMAND,
    StatedTerm,
    rows_in_force,
    span_of,
    stated_terms,
)
from gridwright.case.requirements import Requirements
from gridwright.case.tables.constraints import HOUR, SPAN_OF, STAGE, YEAR
from gridwright.case.units import is_committed
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.expansion.problem.stage_terms import StageTerms
from gridwright.operation import ledger as q
from gridwright.operation.limits.annual import AnnualLimit, Term
from gridwright.operation.limits.hourly import HourlyLimit
from gridwright.scenarios.tree import Stage

AMPLE = 100  # times peak demand: the room that a constraint leaves while it is off
DUST = {STAGE: 1e-6, HOUR: 1e-7, YEAR: 1e-8}  # of peak demand: less is a solver's tolerance
_IN_LEDGER = {"fuel": q.FUEL, "emissions_t": q.EMISSIONS, "flow_mw": q.FLOW}


@dataclass(frozen=True)
class Constraint:
    """Arrays are by stage, and a bound that is not there is NaN."""

    name: str
    span: str  # it holds in each stage, year or hour
    terms: list[StatedTerm]
    stage_terms: StageTerms
    least: np.ndarray
    most: np.ndarray
    penalty: np.ndarray
    unit: float  # the most that one MW or MWh moves it. The model counts in these.
    peak_mw: float  # of the highest stage
    tie_break: float = 0.0  # the share of the penalty that the model leaves out

    @property
    def hours(self) -> float:
        """That its value is a sum over."""
        return HOURS_PER_YEAR if self.span == YEAR else 1.0

    @property
    def dust(self) -> float:
        return DUST[self.span] * self.unit * self.peak_mw * self.hours

    @cached_property
    def sides(self) -> list["Side"]:
        """A limit has one penalty, so there is a side for each. One that never holds still has a
        side, from which its value is read."""
        sides = [
            Side(self, f"{self.name}: {word} {n}", sign, np.where(at, sign * bound, np.inf), paid)
            for word, sign, bound in (("max", 1, self.most), ("min", -1, self.least))
            for n, paid in enumerate(np.unique(self.penalty[~np.isnan(bound)]).tolist(), 1)
            if (at := ~np.isnan(bound) & (self.penalty == paid)).any()
        ]
        never = np.full(len(self.most), np.inf)
        return sides or [Side(self, f"{self.name}: off", 1, never, float(self.penalty[0]))]


class Side(NamedTuple):
    """sign × the constraint's value ≤ `most`, which is by stage, and infinite where it is off."""

    constraint: Constraint
    name: str
    sign: int
    most: np.ndarray
    penalty: float

    @property
    def factor(self) -> float:
        """From the constraint's value to the model's."""
        return self.sign / self.constraint.unit

    @property
    def bound(self) -> np.ndarray:
        """As the model has it."""
        ample = AMPLE * self.constraint.peak_mw * self.constraint.hours
        return np.where(np.isinf(self.most), ample, self.most / self.constraint.unit)

    def value(self, excess: np.ndarray, stage: int) -> np.ndarray:
        """Of the constraint, where the model has so much more than its bound."""
        return (excess + self.bound[stage - 1]) / self.factor

    def annual_limit(self, case: Case, by_bus: bool, plan_part: float = 0.0) -> AnnualLimit:
        """On the assets of `case`. `plan_part` is the sum of its stage terms, if that is known."""
        terms, less, penalty = self._in_model(case, by_bus, plan_part)
        most = np.where(np.isinf(self.most), np.inf, 0.0).tolist()
        return AnnualLimit(self.name, terms, most, penalty, less=less)

    def hourly_limit(self, case: Case, by_bus: bool, plan_part: float = 0.0) -> HourlyLimit:
        return HourlyLimit(self.name, *self._in_model(case, by_bus, plan_part))

    def _in_model(
        self, case: Case, by_bus: bool, plan_part: float
    ) -> tuple[tuple[Term, ...], list, float]:
        terms = tuple(
            term._replace(coefficient=self.factor * stated.coefficient * rate)
            for stated in self.constraint.terms
            if SPAN_OF[stated.quantity] != STAGE
            for rate, term in _in_ledger(case, stated, by_bus)
        )
        less = (self.bound - self.factor * plan_part).tolist()
        return terms, less, self.penalty * self.constraint.unit * (1 - self.constraint.tie_break)


def constraints_of(
    case: Case, stages: list[Stage], rules: Requirements, wacc: float
) -> list[Constraint]:
    constraints, peak_mw = [], max(1.0, *(stage.peak_mw for stage in stages))
    for name, terms in stated_terms(case).items():
        rows, span = rows_in_force(case, name, [stage.year for stage in stages]), span_of(terms)
        stage_terms = StageTerms(case, terms, stages, wacc)
        effects = stage_terms.effects_of_a_mw() if span == STAGE else effects_of_a_mwh(case, terms)
        usual = (
            _stage_penalty(effects, rules, stages)
            if span == STAGE
            else default_penalty(effects, rules)
        )
        least, most, penalty = (
            rows.fillna({"penalty": usual})[["min", "max", "penalty"]].to_numpy().T
        )
        unit = float(effects.abs().max()) if len(effects) else 1.0
        constraints.append(
            Constraint(name, span, terms, stage_terms, least, most, penalty, unit, peak_mw)
        )
    return constraints


def _stage_penalty(effects: pd.Series, rules: Requirements, stages: list[Stage]) -> float:
    """Twice the most that a MW could save: lost load in every hour, up to the end of the study."""
    worth = np.array([stage.present_worth for stage in stages])
    years = (worth[::-1].cumsum()[::-1] / worth).max()
    least = effects.abs().min() if len(effects) else 1.0
    return float(2 * HOURS_PER_YEAR * dearest_mwh(rules) * years / least)


def sides_of(constraints: Sequence[Constraint], span: str) -> list[Side]:
    return [side for x in constraints if x.span == span for side in x.sides]


def held_sides(constraints: Sequence[Constraint]) -> list[Side]:
    """Those whose stage terms a subproblem holds as one value. Each hourly one does, as the dual
    of that value is its price."""
    yearly = [side for side in sides_of(constraints, YEAR) if side.constraint.stage_terms.terms]
    return yearly + sides_of(constraints, HOUR)


def _in_ledger(case: Case, stated: StatedTerm, by_bus: bool) -> Iterator[tuple[float, Term]]:
    """A stated term as terms of the ledger, each with what multiplies it. In `case`, plants may be
    split into their units, and what was not built may be gone."""
    quantity, units, zone = stated.quantity, case["generators"], case["buses"]["zone"]
    places = zone.index[zone.isin(stated.zones)].tolist() if by_bus else sorted({*stated.zones})
    units = units[pd.Index(units.get("plant", units.index)).isin(stated.names("generator"))]
    lines = frozenset(stated.names("line"))
    if quantity in OF_DEMAND:
        yield 1.0, Term(q.DEMAND, 1.0, places=places)
    elif quantity == "net_import_mwh":
        yield 1.0, Term(q.IMPORT, 1.0, lines, places=places)
    elif quantity in ("online_mw", "inertia_mws"):
        # Plant with no commitment is online for what it gives.
        rates = units["inertia_s"] if quantity == "inertia_mws" else pd.Series(1.0, units.index)
        for (rate, committed), alike in units.groupby([rates, is_committed(units)]):
            if rate:
                yield (
                    rate,
                    Term(q.ONLINE if committed else q.GENERATION, 1.0, frozenset(alike.index)),
                )
    else:
        names = lines if quantity == "flow_mw" else frozenset(units.index)
        yield 1.0, Term(_IN_LEDGER.get(quantity, q.GENERATION), 1.0, names)
        if stores := stated.names("storage"):
            yield 1.0, Term(q.NET_DISCHARGE, 1.0, frozenset(stores))
