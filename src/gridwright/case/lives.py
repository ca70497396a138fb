"""When assets stand. Years count from 0, the first of a study."""

import numpy as np
import pandas as pd


def life_years(table: pd.DataFrame) -> np.ndarray:
    """The whole years for which new capacity runs; infinity where no life is given."""
    return np.ceil(table["lifetime_years"].fillna(np.inf).to_numpy())


def existing_mw(table: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """By year and asset. Today's capacity stands in year 0, and is gone from year
    `lifetime_years − age_years`."""
    left = (table["lifetime_years"].fillna(np.inf) - table["age_years"]).clip(lower=1)
    return (years[:, None] < left.to_numpy()) * table["capacity_mw"].to_numpy()
