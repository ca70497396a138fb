"""A row of MATPOWER's `gencost`, as the points of a convex curve."""

import numpy as np

from gridwright.common.errors import GridwrightError

CHORDS = 16  # straight pieces for a polynomial cost
ROUNDING = 1e-3  # how far a cost may rise above a convex curve, as a share of its range
PIECEWISE, POLYNOMIAL = 1, 2  # the cost models


def cost_points(
    cost: list[float], least: float, most: float, place: str
) -> tuple[np.ndarray, np.ndarray]:
    """Outputs, and the hourly cost at each."""
    known = len(cost) > 3 and cost[0] in (PIECEWISE, POLYNOMIAL) and np.isfinite(cost).all()
    piecewise = cost[:1] == [PIECEWISE]
    size = int(cost[3]) * (1 + piecewise) if known and cost[3] % 1 == 0 else -1
    values = np.array(cost[4 : 4 + max(size, 0)], dtype=float)
    if len(values) != size or (piecewise and (size < 4 or (np.diff(values[::2]) <= 0).any())):
        raise GridwrightError(
            f"{place}: it is missing, short, of no known model, or its outputs do not rise. "
            "Correct it."
        )
    if piecewise:
        return values[::2], values[1::2]
    bent = len(np.trim_zeros(values, "f")) > 2
    output = np.linspace(least, max(most, least + 1e-3), CHORDS + 1) if bent else np.arange(2.0)
    return output, np.polyval(values, output)


def convex_below(
    output: np.ndarray, money: np.ndarray, place: str
) -> tuple[np.ndarray, np.ndarray]:
    """The points of the lower convex hull, if the others lie above it only by rounding."""
    kept = [0]
    while (last := kept[-1]) < len(output) - 1:
        slopes = (money[last + 1 :] - money[last]) / (output[last + 1 :] - output[last])
        kept.append(last + 1 + int(slopes.argmin()))
    if (money - np.interp(output, output[kept], money[kept])).max() > ROUNDING * np.ptp(money):
        raise GridwrightError(f"{place}: the cost is not convex. Give one whose slope never falls.")
    return output[kept], money[kept]
