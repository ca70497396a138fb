"""What is built keeps within the limits of its asset."""

import numpy as np
import pandas as pd

from gridwright.results.audit import Audit


def check_sizes(checks: Audit, assets: pd.DataFrame, mw: pd.Series) -> None:
    """`mw` is what stands of each row of `assets`."""
    size, whole = assets["capacity_mw"], assets["status"] == "candidate"
    most = assets["max_capacity_mw"].where(assets["status"] == "expandable", size)
    outside = np.maximum(size.mask(whole, 0.0) - mw, mw - most)[np.isfinite(size)]
    checks.at_most("size limits", outside, 0.0, tolerance=1e-3)
    checks.equal(
        "candidates are built whole", np.minimum(mw, size - mw)[whole], 0.0, tolerance=1e-3
    )
