"""Arrays as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd


def tidy(axes: dict[str, Any], **columns: Any) -> pd.DataFrame:
    """A row for each combination of the labels in `axes`, from arrays that have those axes."""
    labels = [pd.Index(values, dtype=None if len(values) else "str") for values in axes.values()]
    frame = pd.MultiIndex.from_product(labels, names=list(axes)).to_frame(index=False)
    return frame.assign(**{name: np.ravel(values) for name, values in columns.items()})
