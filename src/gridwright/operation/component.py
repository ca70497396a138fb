"""A component: one kind of thing in a power system, with all that its operation takes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.case.schema import Table
from gridwright.operation.ledger import Ledger
from gridwright.operation.levels import Ends, State
from gridwright.operation.places import Places
from gridwright.operation.sizes import Sizes
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear
from gridwright.solve.lp.lazy import Broken
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Solution, Solver


@dataclass(frozen=True)
class Setup:
    """What a component is made from."""

    case: Case
    requirements: Requirements
    formulation: str  # convex, binary or dispatch
    places: Places
    sizes: Sizes
    peak_mw: float
    counted_by: Mapping[str, Hashable]  # assets that differ in this may not be merged
    implied_outages: frozenset[str] = frozenset()  # lines whose loss is the same as another's
    kept_off: frozenset[str] = frozenset()  # generators that a limit may want to have offline

    @cached_property
    def generators(self) -> pd.DataFrame:
        """With each one's `place`, its `zone`, and the share of it that is `able` to run."""
        table, place = self.case["generators"], self.places.of("generators")
        able = 1 - self.requirements.derate * table["forced_outage_rate"]
        return table.assign(place=place, zone=self.case.zone_of("generators"), able=able)

    @property
    def holds_reserves(self) -> bool:
        return self.case.has("reserves") or self.requirements.frequency_response is not None

    @cached_property
    def hourly_fuels(self) -> pd.DataFrame:
        return self.case["fuels"].dropna(subset="price_profile")

    @property
    def reserve_areas(self) -> dict[str, list[str]]:
        rules = self.requirements
        return (
            {} if rules.reserve_margin is None else self.places.reserve_areas(rules.reserve_scope)
        )


@dataclass(frozen=True)
class Given:
    """What differs between periods, years and plans. The model is compiled once for them all, so
    these are Pyomo variables: an input may multiply a variable, but not another input."""

    inputs: Mapping[str, Any]  # nested lists, in the shapes that `Component.inputs` gives
    steps: Sequence[Any]  # of each decision of the plan, for `Sizes.of`
    fuel_price: Mapping[Any, Any]
    ends: Mapping[Any, Sequence[Ends]]  # by `State.key` and period; none if not linked


@dataclass(frozen=True)
class Solved:
    """Some solved hours of a system that has nothing left to build."""

    block: Any
    hours: pd.DataFrame
    time: TimeAxis
    year: OperatingYear  # during those hours
    solver: Solver
    solution: Solution

    def read(self, variable: Any, rows: int = 0) -> np.ndarray:
        """By row and hour. If the model has no such variable, zeros in so many `rows`."""
        values = self.solution.values[self.solver.program.columns(variable)].clip(min=0)
        return values.reshape(-1, len(self.hours)) if len(values) else self.zeros(rows)

    def zeros(self, rows: int) -> np.ndarray:
        return np.zeros((rows, len(self.hours)))

    def table(self, key: str, names: Any, **columns: np.ndarray) -> pd.DataFrame:
        return by_hour(self.hours, key, names, **columns)


def by_hour(hours: pd.DataFrame, key: str, names: Any, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each name and hour, from arrays of that shape."""
    when = {c: np.tile(hours[c].to_numpy(), len(names)) for c in ("period", "hour")}
    who = pd.array(np.repeat(np.array(names, dtype=object), len(hours)), dtype="str")
    return pd.DataFrame(when | {key: who} | {c: np.ravel(v) for c, v in columns.items()})


# From a result table and a column of it, or a value for each of its rows: the sum over a year.
Yearly = Callable[[str, Any], float]


class Component(ABC):
    name: ClassVar[str]  # of its block in the model
    table: ClassVar[Table | None] = None  # a table of the case that no other analysis reads
    reads_ledger: ClassVar[bool] = False  # if so, it is built after those that do not
    # False where its rows are rules of single assets, who pay nobody for keeping them.
    sets_prices: ClassVar[bool] = True
    size: float = 0  # its effort in an hour, counted in committed units

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @classmethod
    def is_in(cls, setup: Setup) -> bool:
        """If not, the system goes without it. This must not differ between a plan's stages."""
        return True

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        """What changes between periods. `year` is cut down to one."""
        return {}

    @abstractmethod
    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """Add variables and rows to the Pyomo block, and terms to the ledger."""

    def states(self) -> Sequence[State]:
        """The levels that can link periods. `build` puts each in `ledger.levels`."""
        return ()

    def lazy_rows(self, block: Any, program: Program) -> Broken | None:
        """What finds the rows that are added only once a solution breaks them."""
        return None

    @abstractmethod
    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        """Hourly results. Tables of one name from several components are joined."""

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        """What it adds to a year's totals, such as `penalty_cost`, from the hourly results."""
        return {}
