"""The figure of when supply falls short."""

import calendar

import pandas as pd
from matplotlib.ticker import FuncFormatter

from gridwright.figures.charts import Chart, panels


def shortfall_chart(
    table: pd.DataFrame,
    unit: str = "Unserved energy (MWh a year)",
    caption: str = "When supply falls short, by month and hour of the day.",
) -> Chart:
    """`table` has `month` (from 1), `hour` (from 0) and `value`. Rows of one cell are added."""
    cells = table.groupby(["month", "hour"])["value"].sum().unstack()
    cells = cells.reindex(index=range(1, 13), columns=range(24)).fillna(0.0)
    figure, (axes,) = panels(height_in=3.2)
    top = cells.to_numpy().max() or 1.0
    mesh = axes.pcolormesh(range(25), range(13), cells, cmap="Reds", vmin=0, vmax=top)
    axes.set_yticks([month + 0.5 for month in range(12)], calendar.month_abbr[1:])
    axes.set(xticks=range(0, 25, 3), xlabel="Hour of the day", ylim=(12, 0))
    axes.grid(visible=False)
    figure.colorbar(mesh, label=unit, format=FuncFormatter(lambda value, _: f"{value:,.10g}"))
    return Chart("shortfall", caption, figure)
