"""What hourly operation must meet, as both the model and its audit take it from the settings."""

import math
from dataclasses import dataclass

from gridwright.common.user_code import CodeFile


@dataclass(frozen=True, kw_only=True)
class Requirements:
    lost_load_cost: float
    reserve_margin: float | None
    reserve_scope: str
    reserve_penalty: float
    level_penalty: float  # for each MWh by which a period misses the level that it is to end with
    linked: bool  # stored energy and water pass between periods
    derate: bool
    components: tuple[CodeFile, ...] = ()  # the planner's own
    by_bus: bool  # with a DC power flow
    overload_factor: float | None  # after a contingency; None: there are none
    daily: frozenset[str] = frozenset()  # the stores that are too small to be linked
    splitting: frozenset[str] = frozenset()  # the lines whose outage is no contingency
    most_flow_mw: float = math.inf  # on a line with no limit
