"""Every choice of algorithm, as one pure function of a problem's shape."""

from dataclasses import dataclass
from typing import Literal

from gridwright.expansion.problem.system import System
from gridwright.operation.components.thermal import Thermal
from gridwright.operation.year import OperatingYear

SMALL = 5000  # unit-hours over all years, from which decomposition beats the extensive form
MANY_PERIODS = 12
SHORT_H = 12  # a store that lasts no longer can move energy only as far as the next day
Task = Literal["plan", "operate periods", "operate full year"]


@dataclass(frozen=True, kw_only=True)
class Shape:
    task: Task = "plan"
    unit_hours: float
    integer_commitment: bool = False
    has_decisions: bool = True
    periods: int = 1
    years: int = 1
    limits: int = 0
    system_wide_limits: int = 0  # they come first
    has_states: bool = False
    has_long_states: bool = False
    states_are_large_dams: bool = False  # lossless; half full, none fills or empties in a period
    periods_repeat: bool = False  # some period stands for several stretches of the series
    has_draws: bool = False  # years that differ only in fuel prices, in which cost is concave

    @property
    def is_small(self) -> bool:
        return self.unit_hours < SMALL


@dataclass(frozen=True, kw_only=True)
class Method:
    name: Literal["milp", "benders", "dantzig_wolfe"]
    reason: str
    linked: bool = False  # a year's periods are one LP
    priced_limits: int = 0  # so many annual limits give way to a search for their prices
    shares_draws: bool = False  # a few LPs bound the costs of all fuel draws
    shares_out: bool = False  # the master's budgets or levels matter to its steps
    on_demand: bool = False  # most rounds solve only the periods whose cuts are poorest
    stabiliser: Literal["in_out", "central", "few_moves"] = "in_out"


def select_method(shape: Shape, asked: str = "auto") -> Method:
    """`asked` is followed where it can be, and the reason says where it cannot."""
    size = f"it has {shape.unit_hours:,.0f} unit-hours"
    one_piece = not shape.has_decisions and shape.periods == 1 and shape.years <= 200
    if shape.integer_commitment:
        return Method(name="milp", reason="integer unit commitment has no duals for Benders cuts")
    if one_piece:
        return Method(name="milp", reason="it has one period and nothing to decide")
    if asked == "milp":
        return Method(name="milp", reason="it was asked for")
    # Representative periods have no earlier run to start a decomposition from.
    threshold = SMALL * (20 if shape.task == "operate periods" else 1)
    if asked == "auto" and shape.unit_hours < threshold:
        return Method(name="milp", reason=f"{size}, and decomposition pays from {threshold:,}")
    reason = (
        f"{size}, and decomposition pays from {threshold:,}"
        if asked == "auto"
        else "it was asked for"
    )
    if shape.task == "operate full year" and asked != "benders":
        if shape.states_are_large_dams:
            return Method(
                name="dantzig_wolfe", reason=f"{reason}; only large dams link its periods"
            )
        if asked == "dantzig_wolfe":
            reason = "Dantzig-Wolfe needs periods that are linked by large lossless dams alone"
    return _benders(shape, reason)


def _benders(shape: Shape, reason: str) -> Method:
    # The levels of repeated periods would be thousands of columns of the master for each year.
    linked = shape.task == "plan" and shape.has_states and shape.periods_repeat
    several = shape.periods > 1 and not linked
    # A search for a price takes several passes, which pays unless levels need many rounds anyway.
    slow_levels = several and shape.has_long_states and shape.has_decisions
    priced = 0 if linked or slow_levels else shape.system_wide_limits
    budgets = shape.limits > priced
    shares_out = several and (shape.has_states or budgets)
    many_kinds = shares_out and (shape.has_long_states or budgets or not shape.has_decisions)
    return Method(
        name="benders",
        reason=reason,
        linked=linked,
        priced_limits=priced,
        # A draw then has nothing of its own in the master.
        shares_draws=shape.has_draws and (linked or not (shape.has_states or budgets)),
        shares_out=shares_out,
        on_demand=many_kinds and not priced and shape.periods >= MANY_PERIODS,
        stabiliser="in_out"
        if not many_kinds
        else "central"
        if shape.has_decisions
        else "few_moves",
    )


def shape_of(system: System, years: list[OperatingYear], task: Task = "plan") -> Shape:
    states, limits, longest = system.states, system.limits, system.order["hours"].max()
    drawn = len({(year.group, year.node) for year in years}) < len(years)
    return Shape(
        task=task,
        unit_hours=system.size * len(system.hours) * len(years),
        integer_commitment=system.setup.formulation == "binary",
        has_decisions=bool(system.decisions),
        periods=system.hours["period"].nunique(),
        years=len(years),
        limits=len(limits),
        system_wide_limits=sum(limit.is_system_wide for limit in limits),
        has_states=bool(states),
        has_long_states=any(state.spills or state.duration_h > SHORT_H for state in states),
        states_are_large_dams=bool(states)
        and all(
            state.spills
            and state.retention == 1
            and state.duration_h >= 2 * longest * max(years[0].shares[state.name].max(), 1)
            for state in states
        ),
        periods_repeat=system.order["period"].duplicated().any(),
        has_draws=drawn
        and system.component(Thermal).concave_in_fuel_prices
        and all(limit.most_in_all is None for limit in limits),
    )
