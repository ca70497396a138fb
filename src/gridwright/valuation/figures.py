"""The figures of a valuation study."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridwright.common.words import money_unit
from gridwright.figures.charts import Chart, label, legend, panels
from gridwright.figures.colours import series_colour
from gridwright.results.result import Result

MOST_BARS = 30


def draw(result: Result, currency: str) -> Iterator[Chart]:
    valued = result["projects"].dropna(subset="lace")
    projects = valued.nlargest(MOST_BARS, "lace").set_index("project")
    if len(projects):
        yield _net_benefit(projects, currency)
        yield _split(result["lace_split"], projects.index, currency)
    if "siting" in result.tables:
        yield _siting(result["siting"], currency)
    if len(binding := result["binding"].query("project == ''")):
        yield _binding(binding, currency)


def _rows(
    names: Sequence[object], count: int = 1, each_in: float = 0.26
) -> tuple[Figure, list[Axes]]:
    """Panels of horizontal bars, with the first name on top."""
    height_in = 0.9 + each_in * len(names)
    figure, axes = panels(count, height_in=height_in, sharey=True, sharex=count > 1)
    axes[0].set_yticks(range(len(names)), [label(name, 34) for name in names])
    axes[0].set_ylim(len(names) - 0.4, -0.6)
    for panel in axes:
        panel.grid(axis="y", visible=False)
        panel.grid(axis="x", visible=True)
        panel.axvline(0, color="black", linewidth=0.8)
    return figure, axes


def _net_benefit(projects: pd.DataFrame, currency: str) -> Chart:
    projects = projects.sort_values("gross_net_benefit", ascending=False, kind="stable")
    figure, (axes,) = _rows(list(projects.index), each_in=0.36)
    place = np.arange(len(projects))
    lace, running = projects["lace"], projects["gross_lace"] - projects["lace"]
    axes.barh(place - 0.2, lace, 0.38, xerr=projects["lace_error"], label="LACE")
    axes.barh(place - 0.2, running, 0.38, lace, color="#9ecae1", label="own running cost")
    axes.barh(place + 0.2, projects["lcoe"], 0.38, color="#999999", label="LCOE")
    gross, net = projects["gross_net_benefit"], projects["net_benefit"]
    axes.plot(gross, place, "D", color=series_colour(1), label="net benefit, to decide by")
    axes.plot(net, place, "k|", markersize=9, label="net benefit, as in the paper")
    axes.set_xlabel(f"{currency}/MWh")
    axes.use_sticky_edges = False
    legend(figure)
    caption = (
        "What each project avoids against what it costs. It pays its way where LACE and its own "
        "running cost together exceed LCOE."
    )
    return Chart("net_benefit", caption, figure)


def _split(split: pd.DataFrame, projects: pd.Index, currency: str) -> Chart:
    scenarios = split.groupby("scenario", sort=False)
    figure, axes = _rows(list(projects), scenarios.ngroups)
    for panel, (name, rows) in zip(axes, scenarios, strict=True):
        parts = rows.pivot_table("lace_part", "project", "block", sort=False)
        parts = parts.reindex(projects).fillna(0.0)
        right, left = np.zeros(len(parts)), np.zeros(len(parts))
        for number, (block, column) in enumerate(parts.items()):
            values = column.to_numpy()
            start, shade = np.where(values >= 0, right, left), series_colour(number)
            panel.barh(range(len(parts)), values, 0.7, start, color=shade, label=label(block))
            right, left = right + values.clip(min=0), left + values.clip(max=0)
        panel.set(title=label(name), xlabel=f"Part of LACE ({currency}/MWh)")
        panel.use_sticky_edges = False
    legend(figure)
    caption = "Where each LACE comes from, by scenario and load block. The parts add up to it."
    return Chart("lace_split", caption, figure)


def _siting(sites: pd.DataFrame, currency: str) -> Chart:
    size, unit = money_unit(sites["saving"].abs().max() * 10, currency)
    unit = f"Saving ({unit} a year)"
    figure, (best, every) = panels(2, height_in=3.6)
    top = sites.head(15)
    best.barh(range(len(top)), top["saving"] / size, 0.7)
    best.set_yticks(range(len(top)), [label(bus, 20) for bus in top["bus"]])
    best.set(title=f"The best {len(top)}", xlabel=unit, ylabel="Bus", ylim=(len(top) - 0.4, -0.6))
    best.grid(axis="y", visible=False)
    every.plot(sites["rank"], sites["saving"] / size, marker=".")
    every.set(title=f"All {len(sites):,}", xlabel="Rank of the bus", ylabel=unit)
    return Chart("siting", "The same project at each bus, ranked by what it saves.", figure)


def _binding(binding: pd.DataFrame, currency: str) -> Chart:
    pair = binding["line"] + (", losing " + binding["outage"]).fillna(", no outage")
    values = binding.assign(pair=pair).pivot_table(
        "value_per_mw", "pair", "scenario", "sum", fill_value=0.0, sort=False
    )
    values = values.loc[values.max(axis=1).nlargest(15).index] / 1e3
    figure, (axes,) = _rows(list(values.index), each_in=0.16 + 0.08 * len(values.columns))
    height = 0.8 / len(values.columns)
    for number, (scenario, column) in enumerate(values.items()):
        place = np.arange(len(values)) - 0.4 + height * (number + 0.5)
        axes.barh(place, column, height, color=series_colour(number), label=label(scenario))
    axes.set_xlabel(f"Saving from 1 kW more rating ({currency} a year)")
    legend(figure)
    return Chart(
        "binding_limits",
        "The line–outage pairs that bind most with no project: the line, and the one whose loss "
        "loads it.",
        figure,
    )
