"""Prices through the year, what each technology earns, and what consumers pay."""

import calendar
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter

from gridwright.common.words import money_unit
from gridwright.expansion.results.figures.rows import stage_axis
from gridwright.expansion.results.findings.naming import rows_of, stage_names
from gridwright.expansion.summary import REVENUES, Study
from gridwright.figures.charts import Chart, label, legend, panels
from gridwright.figures.colours import series_colour

MOST_CURVES, MOST_TECHNOLOGIES, MOST_LABELLED = 6, 16, 6
_NAMES = {"price": "Short-run price", "long_run_price": "Long-run price"}


def price_charts(result: Study, best: str, currency: str) -> Iterator[Chart | None]:
    if "finance" in result.tables:  # results of earlier releases have none of these
        yield _duration_chart(result, best, currency)
        yield _month_chart(result, best, currency)
        yield _revenue_chart(result, best, currency)
        yield _finance_chart(result, best, currency)


def _duration_chart(result: Study, best: str, currency: str) -> Chart:
    rows, names = rows_of(result, "price_duration", best), stage_names(result)
    kinds = [kind for kind in _NAMES if rows[kind].notna().any()]
    shown = np.unique(np.linspace(1, len(names), MOST_CURVES).round().astype(int))
    figure, axes = panels(len(kinds), sharey=True)
    is_wide = rows[kinds].max(axis=None) > 8 * max(rows[kinds].abs().median().max(), 1.0)
    for panel, kind in zip(axes, kinds, strict=True):
        for number, stage in enumerate(shown):
            curve = rows[rows["stage"] == stage]
            panel.plot(curve["hours"], curve[kind], color=series_colour(number), label=names[stage])
        panel.set(title=_NAMES[kind], xlabel="Hours a year at or above it", xlim=(-100, 8760))
        if is_wide:
            panel.set_yscale("symlog", linthresh=100, linscale=2)
            panel.set_yticks([-1e3, -100, -50, 0, 25, 50, 100, 300, 1e3, 1e4, 1e5])
            panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    low, high = min(rows[kinds].min(axis=None), 0.0), max(rows[kinds].max(axis=None), 1.0)
    axes[0].set(ylabel=f"{currency}/MWh", ylim=(1.05 * low, (1.3 if is_wide else 1.05) * high))
    legend(figure)
    over = "over the full year" if "series_zones" in result.tables else "on the hours planned on"
    caption = (
        f"Price duration curves of the {best} plan, with zones weighted by their demand. The "
        f"short-run price, with capacity held, is {over}. Hours that a penalty sets are included."
    ) + f" The scale is logarithmic above 100 {currency}/MWh." * bool(is_wide)
    return Chart("price_duration", caption, figure)


def _month_chart(result: Study, best: str, currency: str) -> Chart | None:
    names, rows = stage_names(result), rows_of(result, "price_by_month", best)
    rows = rows[rows["stage"] == max(names)]
    if rows["month"].nunique() < 2 or rows["price"].isna().all():
        return None
    cells = rows.pivot(index="month", columns="hour", values="price")
    cells = cells.reindex(index=range(1, 13), columns=range(24))
    figure, (axes,) = panels(height_in=3.2)
    top = rows["price"].quantile(0.98)
    mesh = axes.pcolormesh(range(25), range(13), cells, cmap="YlOrBr", vmax=top)
    axes.set_yticks([month + 0.5 for month in range(12)], calendar.month_abbr[1:])
    axes.set(xticks=range(0, 25, 3), xlabel="Hour of the day", ylim=(12, 0))
    axes.grid(visible=False)
    figure.colorbar(mesh, label=f"Short-run price ({currency}/MWh)", extend="max")
    caption = (
        f"The mean short-run price of the {best} plan in {names[max(names)]}, by month and hour of "
        "the day. Hours that a penalty sets are left out."
    )
    return Chart("price_by_month_and_hour", caption, figure)


def _revenue_chart(result: Study, best: str, currency: str) -> Chart | None:
    if "economics" not in result.tables or (rows := rows_of(result, "economics", best)).empty:
        return None
    last = max(names := stage_names(result))
    sums = rows[rows["stage"] == last].groupby("technology")[[*REVENUES, "cost"]].sum()
    largest = sums.abs().max(axis=1).nlargest(MOST_TECHNOLOGIES)
    if not len(sums := sums.loc[largest.index[largest > 1e-6 * largest.max() + 1]]):
        return None
    size, unit = money_unit(largest.max(), currency)
    figure, (axes,) = panels(height_in=1.2 + 0.28 * len(sums))
    places, (right, left) = np.arange(len(sums)), np.zeros((2, len(sums)))
    for number, column in enumerate(REVENUES):
        part = sums[column].to_numpy() / size
        if np.abs(part).max() > 1e-4 * largest.max() / size:
            name, start = column.replace("_", " "), np.where(part >= 0, right, left)
            axes.barh(places, part, 0.65, start, color=series_colour(number), label=name)
            right, left = right + part.clip(min=0), left + part.clip(max=0)
    for bar in axes.patches:
        bar.sticky_edges.x[:] = [0]
    if left.any():
        axes.plot(right + left, places, "|", color="black", markersize=14, label="net revenue")
    axes.plot(
        sums["cost"] / size, places, "D", color="black", markerfacecolor="white", label="cost"
    )
    axes.set_yticks(places, [label(name, 28) for name in sums.index])
    axes.set(xlabel=f"{unit} a year", ylim=(len(sums) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    axes.grid(visible=True, axis="x")
    legend(figure)
    caption = (
        f"Each technology's revenue at long-run prices against its cost, under the {best} plan in "
        f"{names[last]}. Cost includes carbon, and no investment in existing plant."
    )
    return Chart("revenue_and_cost", caption, figure)


def _finance_chart(result: Study, best: str, currency: str) -> Chart:
    rows = rows_of(result, "finance", best).set_index("stage")
    size, unit = money_unit(rows["capital_spent"].fillna(0.0).max(), currency)
    shown = [("tariff", 1.0, f"Tariff ({currency}/MWh)", "#777777")]
    if rows["capital_spent"].max() > 0:
        shown.insert(0, ("capital_spent", size, f"Capital spent ({unit})", series_colour(0)))
    figure, axes = panels(len(shown), height_in=2.8)
    for panel, (column, divisor, name, shade) in zip(axes, shown, strict=True):
        bars = panel.bar(rows.index, rows[column].fillna(0.0) / divisor, 0.7, color=shade)
        if len(rows) <= MOST_LABELLED:
            texts = ["unknown" if pd.isna(x) else f"{x / divisor:,.1f}" for x in rows[column]]
            panel.bar_label(bars, texts, padding=2)
        panel.set_ylabel(name)
        panel.margins(y=0.12)
        stage_axis(panel, result)
    caption = (
        f"The overnight cost of what the {best} plan adds in each stage, and the tariff that pays "
        "a year's annuities, fixed and running costs and carbon tax, with no penalty."
    )
    return Chart("capital_and_tariff", caption, figure)
