"""Power sent between places as freight is, with losses: corridors, and DC links."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from gridwright.operation.ledger import FIRM, SUPPLY, Ledger, limit
from gridwright.operation.time import TimeAxis

WAYS = ("forward", "backward")


class Link(NamedTuple):
    start: Any
    end: Any
    efficiency: float
    capacity_mw: Any  # a number or an expression
    reverse_mw: Any = None  # from `end` to `start`, where it differs
    label: Any = None  # in the ledger

    def ends(self, way: str) -> tuple[Any, Any]:
        return (self.start, self.end) if way == "forward" else (self.end, self.start)

    def rating(self, way: str) -> Any:
        return self.capacity_mw if way == "forward" or self.reverse_mw is None else self.reverse_mw


class Corridor(NamedTuple):
    """The lines between two places that have the same efficiency, and no flow law."""

    start: str
    end: str
    efficiency: float
    lines: dict[Any, bool]  # whether each is stated from `start`

    @property
    def label(self) -> tuple:
        return "corridor", next(iter(self.lines))


def corridors_of(lines: Mapping[Any, Sequence]) -> list[Corridor]:
    """From each line's start, end and efficiency, and anything else that keeps lines apart."""
    members: dict[tuple, dict[Any, bool]] = {}
    for name, (start, end, *alike) in lines.items():
        members.setdefault((min(start, end), max(start, end), *alike), {})[name] = start < end
    return [Corridor(key[0], key[1], key[2], parallel) for key, parallel in members.items()]


def add_transport(b: Any, time: TimeAxis, ledger: Ledger, links: Sequence[Link]) -> None:
    """Power sent each way ≤ the link's capacity, and `efficiency` of it arrives."""
    b.sent = pyo.Var(range(len(links)), WAYS, time.steps, bounds=(0, None))
    b.line_limit = pyo.ConstraintList()
    for (k, way, t), sent in b.sent.items():
        limit(b.line_limit, sent, links[k].rating(way))
        _move(ledger, SUPPLY, links[k], way, t, sent)
    for k, link in enumerate(links):
        ledger.arcs += [(*link.ends(way), [b.sent[k, way, t] for t in time.steps]) for way in WAYS]


def add_reserve_transport(b: Any, time: TimeAxis, ledger: Ledger, links: Sequence[Link]) -> None:
    """Headroom is sent too, over the capacity that the power leaves spare."""
    b.reserve_sent = pyo.Var(range(len(links)), WAYS, time.steps, bounds=(0, None))
    for (k, way, t), reserve in b.reserve_sent.items():
        both, most = b.sent[k, way, t] + reserve, links[k].rating(way)
        _move(ledger, FIRM, links[k], way, t, both)
        if not (isinstance(most, float) and math.isinf(most)):
            b.line_limit.add(both <= most)


def _move(ledger: Ledger, quantity: str, link: Link, way: str, t: int, mw: Any) -> None:
    for place, share in zip(link.ends(way), (-1, link.efficiency), strict=True):
        ledger.account(quantity, link.label or link[:3], place)[t].append(share * mw)
