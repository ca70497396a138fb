"""Group numbers into a few levels."""

import numpy as np


def split_into_levels(values: np.ndarray, count: int) -> list[np.ndarray]:
    """The positions in each of `count` groups of like values, highest first (Lloyd's method)."""
    order = np.argsort(-values, kind="stable")
    curve, edges = values[order], np.arange(1, count) * len(values) // count
    for _ in range(200):
        means = np.array([step.mean() for step in np.split(curve, edges)])
        moved = np.searchsorted(-curve, -(means[:-1] + means[1:]) / 2)
        if (moved == edges).all() or (np.diff([0, *moved, len(values)]) == 0).any():
            break
        edges = moved
    return np.split(order, edges)
