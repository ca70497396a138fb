"""The components that a system is made of."""

from dataclasses import replace

from gridwright.common.errors import GridwrightError
from gridwright.operation.component import Component, Setup
from gridwright.operation.components.cascade import Cascade, with_cascades_apart
from gridwright.operation.components.dam_limits import DamLimits
from gridwright.operation.components.demand import Demand
from gridwright.operation.components.hourly_costs import HourlyCosts
from gridwright.operation.components.hydro import Hydro
from gridwright.operation.components.loads import Loads
from gridwright.operation.components.markets import Markets
from gridwright.operation.components.must_run import MustRun
from gridwright.operation.components.network import Lines
from gridwright.operation.components.own import OwnComponent
from gridwright.operation.components.reserve_products import ReserveProducts
from gridwright.operation.components.reserves import ReserveMargin
from gridwright.operation.components.shifting import Shifting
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
    Loads,
    Markets,
    Shifting,
    DamLimits,
    HourlyCosts,
    Demand,
    ReserveMargin,
    ReserveProducts,
    MustRun,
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
    every = [*own.values(), *(kind(setup) for kind in COMPONENTS if kind.is_in(setup))]
    return sorted(every, key=lambda component: component.reads_ledger)
