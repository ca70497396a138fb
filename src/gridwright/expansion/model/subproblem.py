"""The operation of some hours, as a template: one model serves any data of the same shape.

It holds the plan's steps and its part in the planner's constraints, a budget for each annual
limit, and the levels that its periods start and end with. Every requirement has a priced slack, so
it can be operated whatever it is given.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.expansion.model.accounts import Layout, PricedLedger
from gridwright.expansion.problem.system import System
from gridwright.operation import ledger as q
from gridwright.operation.component import Given
from gridwright.operation.ledger import Ledger
from gridwright.operation.levels import Ends, add_end_levels
from gridwright.operation.limits.annual import add_limits
from gridwright.operation.limits.hourly import HourlyRows, add_hourly_limits
from gridwright.operation.year import OperatingYear
from gridwright.solve.lp.lazy import any_broken
from gridwright.solve.lp.template import Instance, Template

HOURLY = q.UNSERVED, q.RESERVE_SHORTFALL, q.EMISSIONS, q.LEVEL_MISSED


class Readings(NamedTuple):
    """What is read of one pass of some hours."""

    use: np.ndarray  # by annual limit
    fuel_use: np.ndarray  # in the order of the year's prices
    hourly: dict[str, np.ndarray]  # by quantity
    total: dict[str, float]
    level_mwh: np.ndarray  # by each of `System.storable`, and hour
    excess: np.ndarray  # by hourly limit and hour: how far above its bound
    accounts: np.ndarray  # none unless the system keeps accounts
    layout: Layout  # of those, and of its prices


class Subproblems:
    """Each part of a system in each year as a program, from a template for its length. A part is
    the system during some of its hours. Any `year` will do to give the shapes of the data."""

    def __init__(self, year: OperatingYear, hourly: tuple[str, ...] = HOURLY) -> None:
        self.year, self.hourly, self._templates = year, hourly, dict[tuple, Template]()

    def template(self, part: System) -> Template:
        key = (*part.time.period_length, *np.round(part.time.weight, 12))
        if key not in self._templates:
            with PauseGC():
                self._templates[key] = _template(part, self.year, self.hourly)
        return self._templates[key]

    def instance(self, part: System, year: OperatingYear) -> Instance:
        return self.template(part).fill(data_of(part, year))

    def readings(self, part: System, values: np.ndarray) -> Readings:
        layout = self.template(part).blank.model.layout
        use, burnt, accounts, rest = np.split(
            values, np.cumsum([len(part.limits), len(self.year.usual_price), layout.count])
        )
        sums, levels, excess = np.split(
            rest.reshape(-1, len(part.hours)), np.cumsum([len(self.hourly), len(part.storable)])
        )
        hourly, total = (
            dict(zip(self.hourly, x, strict=True)) for x in (sums, sums @ part.time.weight)
        )
        return Readings(use, burnt, hourly, total, levels, excess, accounts, layout)


def data_of(part: System, year: OperatingYear) -> np.ndarray:
    return np.concatenate([np.ravel(x) for group in _inputs(part, year) for x in group.values()])


def _inputs(part: System, year: OperatingYear) -> Iterator[Mapping[str, Any]]:
    year = year.during(part.hours)
    yield {"fuel": list(year.fuel_price.values()), "carbon": year.stage.carbon_tax}
    yield from (component.inputs(year) for component in part.components)
    yield from (limit.inputs(part.setup, year) for limit in part.limits)
    yield from (limit.inputs(year) for limit in part.hourly_limits)


def _template(part: System, year: OperatingYear, hourly: tuple[str, ...]) -> Template:
    """Its cost is (1d)."""
    m, time, limits = pyo.ConcreteModel(), part.time, part.limits
    priced = PricedLedger(m, time) if part.keeps_accounts else None
    m.data, m.held, m.ledger = pyo.VarList(), pyo.VarList(), (ledger := priced or Ledger())

    def used_by(user: Any, span: str | None = "hourly") -> AbstractContextManager:
        return priced.used_by(user, span) if priced else nullcontext()

    inputs = iter(
        [{k: _like(m.data, x) for k, x in group.items()} for group in _inputs(part, year)]
    )
    steps = _like(m.held, part.decisions)
    of_plan = defaultdict(float, {x.name: part.step_mw * m.held.add() for x in part.held_sides})
    budgets = _like(m.held, limits)
    ends = {
        state.key: [Ends(*_like(m.held, Ends._fields)) for _ in time.periods]
        for state in part.states
    }
    prices = next(inputs)
    fuel_price = dict(zip(year.usual_price, prices["fuel"], strict=True))
    for component, given in zip(part.components, islice(inputs, len(part.components)), strict=True):
        m.add_component(component.name, block := pyo.Block(concrete=True))
        with used_by(component.name, "hourly" if component.sets_prices else None):
            component.build(block, time, ledger, Given(given, steps, fuel_price, ends))
    add_end_levels(m, time, ledger, ends, part.requirements.level_penalty)
    burnt = [ledger.terms(q.FUEL, [fuel]) for fuel in fuel_price]
    for price, amounts in zip(
        [*prices["fuel"], prices["carbon"]], [*burnt, ledger.terms(q.EMISSIONS)], strict=True
    ):
        for t, terms in amounts.items():
            ledger.account(q.COST, None, None)[t].append(price * pyo.quicksum(terms))
    size_mw = lambda names: part.setup.sizes.of(steps, "generator", names)  # noqa: E731
    use = []
    for limit in limits:
        with used_by(limit, "yearly"):
            of_operation = limit.use(time, ledger, next(inputs), size_mw)
        use.append(of_operation + sum(time.weight) * of_plan[limit.name])
    # A search for integer commitments would have to start again for each row that it breaks.
    m.each_hour, written_out = pyo.Block(concrete=True), part.setup.formulation == "binary"
    fixed = [of_plan[limit.name] - next(inputs)["less"] for limit in part.hourly_limits]
    with used_by(part.hourly_limits):
        excess = add_hourly_limits(
            m.each_hour, time, ledger, part.hourly_limits, fixed, written_out
        )
    missed = add_limits(m, limits, use, budgets)
    m.objective = pyo.Objective(expr=time.total(ledger.terms(q.COST)) + missed)
    if part.setup.formulation == "binary":  # spare, for `solve.lp.loops`
        m.direction = pyo.Var(range(len(ledger.arcs)), time.steps, bounds=(0, 1))
    reports = [*use, *map(time.total, burnt)]
    m.layout = priced.layout if priced else Layout(time.weight)
    if priced:
        priced.probe_end_levels(m.end_level)
        reports += priced.reports()
    reports += [pyo.quicksum(terms[t]) for terms in map(ledger.terms, hourly) for t in time.steps]
    reports += [level for state in part.storable for level in ledger.levels[state.key]]
    template = Template(m, list(m.data.values()), list(m.held.values()), reports + excess)
    template.probes = template.blank.columns(priced.probes if priced else [])
    lazy = [c.lazy_rows(m.component(c.name), template.blank) for c in part.components]
    if excess and not written_out:
        lazy.append(HourlyRows(m.each_hour, template.blank))
    template.broken = any_broken(list(filter(None, lazy)))
    return template


def _like(variables: Any, values: Any) -> Any:
    """New variables, as nested lists of that shape."""
    is_many = isinstance(values, list | tuple) or np.ndim(values) > 0
    return (
        [_like(variables, x if isinstance(x, np.ndarray) else 0) for x in values]
        if is_many
        else variables.add()
    )
