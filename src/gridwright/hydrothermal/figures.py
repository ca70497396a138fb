"""The figures of a hydrothermal study."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from gridwright.common.words import money_unit
from gridwright.figures.charts import Chart, label, legend, panels, whole_ticks
from gridwright.figures.colours import series_colour
from gridwright.results.result import Result

MOST_PANELS = 6


def draw(result: Result, currency: str) -> Iterator[Chart]:
    largest = result["stores"].nlargest(MOST_PANELS, "size_mwh").query("size_mwh > 0")
    if len(largest):
        yield _storage(result["storage_mwh"], largest)
    yield _prices(result["prices"], currency)
    if len(largest):
        yield _water_values(result["water_values"], largest, currency)
    yield _convergence(result, currency)


def _fan(panel: Axes, rows: pd.DataFrame, unit: float = 1.0) -> None:
    rows, colour = rows.set_index("month").select_dtypes("number") / unit, series_colour(0)
    for low, high, alpha, share in (("p05", "p95", 0.18, "90%"), ("p25", "p75", 0.35, "half")):
        shade: Any = {"color": colour, "alpha": alpha, "linewidth": 0, "label": f"{share} of paths"}
        panel.fill_between(rows.index, rows[low], rows[high], **shade)
    panel.plot(rows["median"], color=colour, marker="." * (len(rows) < 6), label="median")
    panel.set_xlabel("Month")
    whole_ticks(panel)


def _storage(stored: pd.DataFrame, stores: pd.DataFrame) -> Chart:
    figure, axes = panels(len(stores), columns=_across(len(stores)), height_in=2.5, sharey=True)
    for panel, store in zip(axes, stores.itertuples(), strict=True):
        _fan(panel, _of(stored, store), store.size_mwh / 100)
        panel.set(title=label(store.name, 30), ylim=(-2, 102))
    figure.supylabel("Stored (% of usable size)", fontsize=10)
    legend(figure)
    return Chart(
        "storage", "The largest stores at each month's end, over the simulated paths.", figure
    )


def _prices(prices: pd.DataFrame, currency: str) -> Chart:
    zones = prices.groupby("zone")["mean"].mean().nlargest(MOST_PANELS).index
    figure, axes = panels(len(zones), columns=_across(len(zones)), height_in=2.5, sharey=True)
    for panel, zone in zip(axes, zones, strict=True):
        _fan(panel, rows := prices[prices["zone"] == zone])
        panel.plot(rows["month"], rows["mean"], color=series_colour(1), linewidth=1, label="mean")
        panel.set_title(label(zone, 30))
    axes[0].set_ylim(bottom=min(prices["p05"].min(), 0))
    figure.supylabel(f"Price ({currency}/MWh)", fontsize=10)
    legend(figure)
    return Chart(
        "prices", "Each month's mean price in the dearest zones, over those paths.", figure
    )


def _water_values(values: pd.DataFrame, stores: pd.DataFrame, currency: str) -> Chart:
    values = values[(values["month"] <= 12) & (values["month"] % 3 == 1)]
    figure, axes = panels(len(stores), columns=_across(len(stores)), height_in=2.5, sharey=True)
    for panel, store in zip(axes, stores.itertuples(), strict=True):
        curves = _of(values, store).groupby(["share_full", "month"])["value_per_mwh"].mean()
        for month, curve in curves.unstack().items():
            panel.plot(100 * curve.index, curve, marker=".", label=f"end of month {month}")
        panel.set(title=label(store.name, 30), xlabel="Stored (%)", xlim=(0, 100))
    axes[0].set_ylim(bottom=min(values["value_per_mwh"].min(), 0))
    figure.supylabel(f"Value of water ({currency}/MWh)", fontsize=10)
    legend(figure)
    caption = "What a stored MWh saves later, with the other stores at their median levels."
    caption += " It is the mean after a wet and a dry month." * (
        values["inflow_state"].nunique() > 1
    )
    return Chart("water_values", caption, figure)


def _convergence(result: Result, currency: str) -> Chart:
    summary, bounds = result.summary, result["bounds"]
    unit, words = money_unit(max(summary["expected_cost"], summary["lower_bound"]), currency)
    figure, (axes,) = panels(height_in=2.6)
    low, high = (summary[f"expected_cost_{end}"] / unit for end in ("low", "high"))
    axes.axhspan(
        low,
        high,
        color=series_colour(1),
        alpha=0.25,
        linewidth=0,
        label="simulated cost, 95% interval",
    )
    axes.plot(bounds["round"], bounds["lower_bound"] / unit, marker=".", label="lower bound")
    axes.set(xlabel="Round", ylabel=f"Cost ({words})")
    whole_ticks(axes)
    legend(figure)
    caption = "The lower bound, round by round, and the simulated cost of the final policy."
    caption += " The bound is on the risk-adjusted cost." * (summary["gap"] is None)
    return Chart("convergence", caption, figure)


def _of(rows: pd.DataFrame, store: tuple) -> pd.DataFrame:
    return rows[(rows["kind"] == store[1]) & (rows["name"] == store[2])]


def _across(count: int) -> int:
    return 2 if count == 4 else 3
