"""Operation hour by hour, and window by window."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gridwright.common.words import money_unit
from gridwright.expansion.results.figures.rows import by_technology
from gridwright.expansion.results.findings.naming import stage_names
from gridwright.expansion.summary import Study
from gridwright.figures.charts import (
    Chart,
    label,
    legend,
    panels,
    whole_ticks,
)
from gridwright.figures.colours import colour, series_colour

MOST_HOURS_DRAWN = 336


def dispatch_chart(result: Study, best: str, currency: str) -> Chart:
    last, when = result["stages"]["stage"].max(), ["period", "hour"]
    shown = pd.MultiIndex.from_frame(result["hours"][when].head(MOST_HOURS_DRAWN))
    units, zones, stores = (
        result[name][(result[name]["formulation"] == best) & (result[name]["stage"] == last)]
        for name in ("dispatch", "zones", "storage")
    )

    def hourly(rows: pd.DataFrame, column: str) -> pd.Series:
        return rows.groupby(when)[column].sum().reindex(shown, fill_value=0.0)

    def of_table(name: str, column: str) -> pd.Series:
        if name not in result.tables:
            return pd.Series(0.0, shown)
        return hourly(
            result[name][(result[name]["formulation"] == best) & (result[name]["stage"] == last)],
            column,
        )

    layers = by_technology(units, when, "output_mw").reindex(shown)
    layers = layers[(layers.std(ddof=0) / layers.mean()).sort_values().index]  # steadiest lowest
    extras = {
        "storage": hourly(stores, "discharge_mw"),
        "imports": of_table("markets", "import_mw"),
        "demand put off": of_table("shifting", "lowered_mw"),
        "unserved": hourly(zones, "unserved_mw"),
        "curtailed": hourly(units, "curtailed_mw"),
    }
    figure, (top, bottom) = panels(2, columns=1, height_in=2.6, sharex=True, height_ratios=[3, 1.3])
    level = np.zeros(len(shown))
    for name, values in [*layers.items(), *extras.items()]:
        if values.max() > 1e-3:
            _band(top, level, level + values.to_numpy(), str(name))
            level = level + values.to_numpy()
    drawn = {
        "storage": hourly(stores, "charge_mw"),
        "exports": of_table("markets", "export_mw"),
        "flexible loads": of_table("loads", "draw_mw"),
        "demand made up": of_table("shifting", "raised_mw"),
    }
    level = np.zeros(len(shown))
    for name, values in drawn.items():
        if values.max() > 1e-3:
            _band(top, level, level - values.to_numpy(), name)
            level = level - values.to_numpy()
    top.stairs(
        hourly(zones, "demand_mw"), baseline=None, color="black", linewidth=1.2, label="demand"
    )
    prices = zones.groupby(when)["price"].agg(["min", "max"]).reindex(shown)
    bottom.stairs(prices["max"], baseline=None, color=series_colour(1), label="highest zonal price")
    bottom.stairs(prices["min"], baseline=None, color=series_colour(0), label="lowest zonal price")
    for panel in (top, bottom):
        for boundary in np.flatnonzero(shown.get_level_values("hour") == 0)[1:]:
            panel.axvline(boundary, color="black", linewidth=0.6, linestyle=":")
    top.set(ylabel="MW", xlim=(0, len(shown)))
    bottom.set(
        ylabel=f"Price ({currency}/MWh)", xlabel="Modelled hour (dotted lines part the periods)"
    )
    legend(figure)
    cut = f", first {len(shown)} hours" if len(result["hours"]) > len(shown) else ""
    caption = (
        f"Validated hourly operation of the {best} plan in {stage_names(result)[last]}{cut}. "
        "Supply above demand goes to line losses, and to charging and what else is below zero."
    )
    return Chart("dispatch", caption, figure)


def _band(axes: Axes, low: np.ndarray, high: np.ndarray, name: str) -> None:
    axes.stairs(high, baseline=low, fill=True, color=colour(name), linewidth=0, label=label(name))


def stress_chart(result: Study, currency: str) -> Chart:
    windows, test = result["stress"], result.summary["stress_test"]
    size, unit = money_unit(windows["operating_cost"].abs().max(), currency)
    figure, (top, bottom) = panels(2, columns=1, height_in=2.1, sharex=True)
    for seen, name in ((False, "not planned on"), (True, "holds hours planned on")):
        if len(rows := windows[windows["planned_on"] == seen]):
            style: Any = {"color": series_colour(seen), "label": name}
            top.bar(rows.index + 1, rows["operating_cost"] / size, **style)
            bottom.bar(rows.index + 1, rows["unserved_mwh"] / 1e3, **style)
    top.set_ylabel(f"Operating cost\n({unit} a year)")
    bottom.set(
        ylabel="Unserved energy\n(GWh a year)", xlabel="Window, in order of time", ylim=(0, None)
    )
    whole_ticks(bottom)
    legend(figure)
    caption = (
        f"The {test['formulation']} plan in {stage_names(result)[test['stage']]}, run through each "
        "window of the series. Each bar is for a year made of that window."
    )
    return Chart("stress_test", caption, figure)
