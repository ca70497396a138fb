"""A study's settings, as the model and the audit of its operation want them."""

import math
from typing import NamedTuple


class Requirements(NamedTuple):
    """What operation must meet, and the price of falling short."""

    lost_load_cost: float
    reserve_margin: float | None
    reserve_scope: str
    reserve_penalty: float
    renewable_basis: str | None  # None: there is no share to meet
    renewable_penalty: float
    limits_emissions: bool
    emission_penalty: float
    limits_energy: bool  # by `max_capacity_factor`
    linked: bool  # stored energy and water pass between periods
    level_penalty: float
    capacity_penalty: float
    derate: bool
    daily: frozenset[str] = frozenset()  # the stores that are too small to be linked
    by_bus: bool = False  # with a DC power flow
    overload_factor: float | None = None  # after an outage; None: there are no outages
    splitting: frozenset[str] = frozenset()  # the lines whose outage is left out
    most_flow_mw: float = math.inf  # on a line with no limit

    def reserve_areas(self, zones: list[str]) -> dict[str, list[str]]:
        if self.reserve_margin is None:
            return {}
        return (
            {zone: [zone] for zone in zones} if self.reserve_scope == "zone" else {"system": zones}
        )


class SeriesRun(NamedTuple):
    """How a plan is operated over the whole series."""

    hours: int  # of each stretch
    gap: float
