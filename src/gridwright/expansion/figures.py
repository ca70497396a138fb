"""The figures of an expansion study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gridwright.common.words import money_unit
from gridwright.expansion.findings.naming import best_formulation
from gridwright.figures.charts import (
    Chart,
    category_ticks,
    label,
    legend,
    panels,
    stacked_bars,
    whole_ticks,
)
from gridwright.figures.colours import colour, series_colour
from gridwright.figures.convergence import convergence_chart
from gridwright.results.result import Result
from gridwright.scenarios.figures import period_fit_chart

MOST_HOURS_DRAWN = 336


def draw(result: Result, currency: str) -> Iterator[Chart]:
    best = best_formulation(result)
    yield _costs(result, currency)
    yield _capacity_by_stage(result)
    yield _capacity_by_zone(result, best)
    if len(lines := result["plan"].query("kind == 'line' and new_mw > 1e-3")):
        yield _lines(lines, list(result.summary["formulations"]), result["stages"]["stage"].max())
    yield _dispatch(result, best, currency)
    if "stress" in result.tables:
        yield _stress(result, currency)
    yield period_fit_chart(result["period_fit"])
    if len(result["bounds"]):
        yield convergence_chart(result["bounds"], "formulation")


def _costs(result: Result, currency: str) -> Chart:
    plans = pd.DataFrame(result.summary["formulations"]).T
    size, unit = money_unit(plans["validated_cost"].abs().max(), currency)
    figure, (axes,) = panels(height_in=2.8)
    for shift, column, name in (
        (-0.2, "objective", "as planned"),
        (0.2, "validated_cost", "validated"),
    ):
        bars = axes.bar(np.arange(len(plans)) + shift, plans[column] / size, 0.38, label=name)
        axes.bar_label(bars, fmt="{:,.2f}" if size > 1 else "{:,.0f}", padding=2)
    category_ticks(axes, [f"{name} plan" for name in plans.index])
    axes.set(ylabel=f"Discounted cost ({unit})", xlim=(-0.8, len(plans) - 0.2))
    axes.margins(y=0.12)
    legend(figure)
    caption = "What each plan expects to cost, and what it costs when run with whole units."
    return Chart("planned_and_validated_cost", caption, figure)


def _by_technology(rows: pd.DataFrame, index: str | list[str], values: str) -> pd.DataFrame:
    table = rows.pivot_table(values, index, "technology", "sum", fill_value=0.0, sort=False)
    return table.loc[:, table.abs().max() > 1e-3]


def _capacity_by_stage(result: Result) -> Chart:
    plans = result["capacity"].groupby("formulation", sort=False)
    figure, axes = panels(max(plans.ngroups, 1), sharey=True)
    for panel, (name, rows) in zip(axes, plans, strict=False):
        stacked_bars(panel, _by_technology(rows, "stage", "capacity_mw").rename(index=str))
        panel.set(title=f"{name} plan", xlabel="Stage")
    axes[0].set_ylabel("Capacity (MW)")
    legend(figure)
    return Chart("capacity_by_stage", "Installed capacity by technology in each stage.", figure)


def _capacity_by_zone(result: Result, best: str) -> Chart:
    rows = result["capacity"].query("formulation == @best")
    figure, axes = panels(1)
    final = _by_technology(rows[rows["stage"] == rows["stage"].max()], "zone", "capacity_mw")
    stacked_bars(axes[0], final.loc[final.sum(axis=1).nlargest(30).index])
    axes[0].set(
        xlabel="Zone" if len(final) <= 30 else "The 30 largest zones", ylabel="Capacity (MW)"
    )
    legend(figure)
    return Chart(
        "capacity_by_zone", f"Capacity by zone in the last stage of the {best} plan.", figure
    )


def _lines(lines: pd.DataFrame, formulations: list[str], stages: int) -> Chart:
    corridors = lines.groupby("zone")["new_mw"].max().nlargest(20).index[::-1]
    height = 1.2 + 0.3 * len(corridors)
    figure, axes = panels(len(formulations), height_in=height, sharex=True, sharey=True)
    for panel, name in zip(axes, formulations, strict=True):
        own, before = lines[lines["formulation"] == name], 0.0
        for stage in range(1, stages + 1):
            standing = own[own["stage"] == stage].groupby("zone")["new_mw"].sum()
            now = standing.reindex(corridors, fill_value=0.0).to_numpy()
            style: Any = {"color": series_colour(stage - 1), "label": f"stage {stage}"}
            panel.barh(range(len(corridors)), now - before, 0.6, before, **style)
            before = now
        panel.set_yticks(range(len(corridors)), [label(corridor, 30) for corridor in corridors])
        panel.set(title=f"{name} plan", xlabel="New capacity (MW)")
        panel.grid(axis="y", visible=False)
    legend(figure)
    return Chart(
        "lines_built", "New line capacity between zones, by the stage that builds it.", figure
    )


def _dispatch(result: Result, best: str, currency: str) -> Chart:
    last, when = result["stages"]["stage"].max(), ["period", "hour"]
    shown = pd.MultiIndex.from_frame(result["hours"][when].head(MOST_HOURS_DRAWN))
    units, zones, stores = (
        result[name][(result[name]["formulation"] == best) & (result[name]["stage"] == last)]
        for name in ("dispatch", "zones", "storage")
    )

    def hourly(rows: pd.DataFrame, column: str) -> pd.Series:
        return rows.groupby(when)[column].sum().reindex(shown, fill_value=0.0)

    layers = _by_technology(units, when, "output_mw").reindex(shown)
    layers = layers[(layers.std(ddof=0) / layers.mean()).sort_values().index]  # steadiest lowest
    extras = {
        "storage": hourly(stores, "discharge_mw"),
        "unserved": hourly(zones, "unserved_mw"),
        "curtailed": hourly(units, "curtailed_mw"),
    }
    figure, (top, bottom) = panels(2, columns=1, height_in=2.6, sharex=True, height_ratios=[3, 1.3])
    level = np.zeros(len(shown))
    for name, values in [*layers.items(), *extras.items()]:
        if values.max() > 1e-3:
            _band(top, level, level + values.to_numpy(), str(name))
            level = level + values.to_numpy()
    if (charge := hourly(stores, "charge_mw").to_numpy()).max() > 1e-3:
        _band(top, 0 * charge, -charge, "storage")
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
        f"Validated hourly operation of the {best} plan in the last stage{cut}. Supply above "
        "demand goes to line losses and storage; storage below zero is charging."
    )
    return Chart("dispatch", caption, figure)


def _band(axes: Axes, low: np.ndarray, high: np.ndarray, name: str) -> None:
    axes.stairs(high, baseline=low, fill=True, color=colour(name), linewidth=0, label=label(name))


def _stress(result: Result, currency: str) -> Chart:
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
        f"Stage {test['stage']} of the {test['formulation']} plan, run through each window of the "
        "series. Each bar is for a year made of that window."
    )
    return Chart("stress_test", caption, figure)
