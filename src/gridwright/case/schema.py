"""How tables and columns are defined. One definition drives reading, checking and the reference."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

Kind = Literal["text", "number", "integer", "flag", "time"]
NO_LIMIT = math.inf
OWN_PREFIX = "x_"  # marks a column, sheet or file as the user's own
# A view of its own, so that editing fuel statistics reruns no plan that does not draw on them.
UNCERTAIN = "expansion+uncertainty"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    default: Any = None  # None: a blank stays blank
    required: bool = False
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False  # the value must exceed `low`, not just reach it
    choices: tuple[str, ...] = ()
    refers_to: str | None = None  # the table in whose first column the value must stand
    only: tuple[str, ...] = ()  # the analyses that read it; empty for all
    default_unless: str | None = None  # a blank stays blank in rows that fill this column
    is_profile: bool = False  # it names a column of `availability`

    @property
    def is_ratio(self) -> bool:
        """Whether it may be written as a percentage."""
        return self.unit in ("0–1", "−1 to 1", "a year", "share")


@dataclass(frozen=True)
class Table:
    """A table. With one `key` column, that column is the index of the cleaned frame."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # the columns that together tell rows apart
    values: Column | None = None  # in a wide table, the definition of every further column
    required: bool = False
    only: tuple[str, ...] = ()
    declared_in: tuple[str, ...] = ()  # of a component's own table: the files that have it

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Table":
        """From what `asdict` gave."""

        def with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
            return {key: tuple(x) if isinstance(x, list) else x for key, x in fields.items()}

        columns = tuple(Column(**with_tuples(column)) for column in stored["columns"])
        return replace(cls(**with_tuples(stored)), columns=columns)

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), self.values)

    def with_columns(self, *columns: Column) -> "Table":
        return replace(self, columns=self.columns + columns)


def is_read(only: tuple[str, ...], view: str) -> bool:
    """Whether a table or column is in a view: an analysis, or one with more, as `UNCERTAIN`.

    `hydrothermal` operates the components of expansion, and so has its view.
    """
    view = "expansion" if view == "hydrothermal" else view
    return not only or view in only or view.partition("+")[0] in only


def view_of(analysis: str, settings: Any) -> str:
    """The view that a study with these settings reads."""
    uncertain = analysis == "expansion" and getattr(settings, "uncertainty", None) is not None
    return UNCERTAIN if uncertain else analysis


def text(name: str, meaning: str, **more: Any) -> Column:
    return Column(name, "text", meaning, **more)


def profile(name: str, meaning: str, **more: Any) -> Column:
    """The name of a column of `availability`."""
    return text(name, meaning, is_profile=True, **more)


def number(name: str, meaning: str, unit: str = "", default: Any = None, **more: Any) -> Column:
    return Column(name, "number", meaning, unit, default, **more)


def amount(name: str, meaning: str, unit: str = "", default: Any = None, **more: Any) -> Column:
    """A number that cannot be negative."""
    return number(name, meaning, unit, default, low=0, **more)


def share(name: str, meaning: str, default: Any = None, **more: Any) -> Column:
    """A number from 0 to 1."""
    return number(name, meaning, "0–1", default, low=0, high=1, **more)


def flag(name: str, meaning: str, default: bool = False, **more: Any) -> Column:
    return Column(name, "flag", meaning, default=default, **more)
