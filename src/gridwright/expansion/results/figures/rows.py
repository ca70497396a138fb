"""Picking the rows to draw, and naming stages on an axis."""

import math

import pandas as pd
from matplotlib.axes import Axes

from gridwright.expansion.results.findings.naming import stage_names
from gridwright.expansion.summary import Study

MOST_TICKS = 12  # across the figure


def by_technology(rows: pd.DataFrame, index: str | list[str], values: str) -> pd.DataFrame:
    table = rows.pivot_table(values, index, "technology", "sum", fill_value=0.0, sort=False)
    return table.loc[:, table.abs().max() > 1e-3]


def stage_axis(axes: Axes, result: Study) -> None:
    """For bars that stand at the stages' numbers."""
    names = stage_names(result)
    across = axes.get_gridspec().ncols  # type: ignore[union-attr]
    shown = list(names)[:: math.ceil(len(names) * across / MOST_TICKS)]
    axes.set_xticks(shown, [names[stage].removeprefix("stage ") for stage in shown])
    axes.set_xlabel("First year of the stage" if names[1].isdigit() else "Stage")
    axes.set_xlim(0.3, len(names) + 0.7)
