"""Which solver to use, and how far."""

from typing import Annotated

from pydantic import Field, StringConstraints

from gridwright.common.settings import Count, Positive, Settings


class SolverSettings(Settings):
    name: Annotated[str, StringConstraints(to_lower=True, pattern=r"^\w+$")] = "highs"
    """`highs`, `cplex`, or another solver that Pyomo knows, such as `gurobi` or `xpress`."""
    mip_gap: Annotated[float, Field(ge=0, lt=1)] = 0.0015
    """Stop when cost and lower bound are this close, as a share of the cost. It also ends a
    decomposition."""
    time_limit_s: Positive = 14400
    """Then stop with the best answer so far, and report its gap."""
    threads: Count = 2
    """The most cores that one job may use."""
