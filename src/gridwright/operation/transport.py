"""Power sent between places as freight is, with losses: corridors, and DC links."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger, limit
from gridwright.operation.time import TimeAxis

WAYS = ("forward", "backward")


class Link(NamedTuple):
    start: Any
    end: Any
    efficiency: float
    capacity_mw: Any  # a number or an expression
    reverse_mw: Any = None  # from `end` to `start`, where it differs

    def rating(self, way: str) -> Any:
        return self.capacity_mw if way == "forward" or self.reverse_mw is None else self.reverse_mw


def add_transport(b: Any, time: TimeAxis, ledger: Ledger, links: Sequence[Link]) -> None:
    """Power sent each way ≤ the link's capacity, and `efficiency` of it arrives."""
    b.sent = pyo.Var(range(len(links)), WAYS, time.steps, bounds=(0, None))
    b.line_limit = pyo.ConstraintList()
    for (k, way, t), sent in b.sent.items():
        limit(b.line_limit, sent, links[k].rating(way))
        _move(ledger.supply, links[k], way, t, sent)


def add_reserve_transport(b: Any, time: TimeAxis, ledger: Ledger, links: Sequence[Link]) -> None:
    """Headroom is sent too, over the capacity that the power leaves spare."""
    b.reserve_sent = pyo.Var(range(len(links)), WAYS, time.steps, bounds=(0, None))
    for (k, way, t), reserve in b.reserve_sent.items():
        both, most = b.sent[k, way, t] + reserve, links[k].rating(way)
        _move(ledger.firm, links[k], way, t, both)
        if not (isinstance(most, float) and math.isinf(most)):
            b.line_limit.add(both <= most)


def _move(account: dict, link: Link, way: str, t: int, mw: Any) -> None:
    origin, destination = (link.start, link.end) if way == "forward" else (link.end, link.start)
    account[origin][t].append(-1 * mw)
    account[destination][t].append(link.efficiency * mw)
