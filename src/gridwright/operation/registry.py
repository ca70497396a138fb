"""The components that a system is made of."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridwright.case.tables import TABLES
from gridwright.operation.component import Component, Setup
from gridwright.operation.components.demand import Demand
from gridwright.operation.components.hydro import Hydro
from gridwright.operation.components.network import Lines
from gridwright.operation.components.reserves import ReserveMargin
from gridwright.operation.components.storage import Storage
from gridwright.operation.components.thermal import Thermal
from gridwright.operation.components.variable import Variable

COMPONENTS: list[type[Component]] = [
    Thermal,
    Variable,
    Lines,
    Storage,
    Hydro,
    Demand,
    ReserveMargin,
]


def components_of(setup: Setup) -> list[Component]:
    """In the order in which they are built."""
    return [kind(setup) for kind in sorted(COMPONENTS, key=lambda kind: kind.reads_ledger)]


@contextmanager
def registered(kind: type[Component]) -> Iterator[None]:
    """Within the block, cases may have this component's table and systems have the component."""
    tables = {kind.table.name: kind.table} if kind.table else {}
    COMPONENTS.append(kind)
    TABLES.update(tables)
    try:
        yield
    finally:
        COMPONENTS.remove(kind)
        for name in tables:
            del TABLES[name]
