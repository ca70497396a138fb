"""The components that a system is made of."""

from dataclasses import replace

from gridwright.common.errors import GridwrightError
from gridwright.operation.component import Component, Setup
from gridwright.operation.components.cascade import Cascade, with_cascades_apart
from gridwright.operation.components.demand import Demand
from gridwright.operation.components.hydro import Hydro
from gridwright.operation.components.network import Lines
from gridwright.operation.components.own import OwnComponent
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
    Cascade,
    Demand,
    ReserveMargin,
]


def components_of(setup: Setup) -> list[Component]:
    """In the order in which they are built."""
    setup = replace(setup, counted_by=with_cascades_apart(setup))
    own: dict[str, OwnComponent] = {}
    for file in setup.requirements.components:
        component = OwnComponent(setup, file)
        if (first := own.setdefault(component.name, component)) is not component:
            raise GridwrightError(
                f"components: {first.file.path} and {file.path} both have the name "
                f"'{first.given_name}'. Rename or remove one."
            )
    every = [*own.values(), *(kind(setup) for kind in COMPONENTS)]
    return sorted(every, key=lambda component: component.reads_ledger)
