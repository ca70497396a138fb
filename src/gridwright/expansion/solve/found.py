"""A plan as any method hands it back."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridwright.solve.solver import Status


@dataclass
class Found:
    status: Status
    steps: np.ndarray  # by stage and asset
    operating_cost: np.ndarray  # by stage, for one year
    lower_bound: float
    history: list[dict[str, float]] = field(default_factory=list)
    commitment: pd.DataFrame | None = None  # whole commitments, from the binary formulation
