"""The figures of a portfolio study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.common.words import money_unit
from gridwright.figures.charts import Chart, label, legend, panels, stacked_bars, whole_ticks
from gridwright.figures.colours import series_colour
from gridwright.results.result import Result
from gridwright.scenarios.figures import fuel_price_chart, hydrology_chart, period_fit_chart

MARKERS = "ox^svD+"


def draw(result: Result, currency: str) -> Iterator[Chart]:
    size, unit = money_unit(result["frontier"]["cvar"].abs().max() / 100, currency)
    unit = f"({unit} a year)"
    yield _frontiers(result["frontier"], size, unit)
    yield _mix(result["capacity"])
    yield _distributions(result, size, unit)
    if "surprise_tax" in result.tables:
        yield _surprise(result["surprise_tax"], size, unit)
    if len(result["hydrology_means"]):
        yield hydrology_chart(*(result[f"hydrology_{n}"] for n in ("classes", "means", "seasons")))
    prices = result["fuel_prices"].pivot_table("price", "draw", "fuel", sort=False)
    if (varying := prices.nunique() > 1).any():
        yield fuel_price_chart(prices.loc[:, varying], currency)
    if not np.allclose(result["period_fit"]["periods"], result["period_fit"]["whole_series"]):
        yield period_fit_chart(result["period_fit"])
    if len(result["bounds"]):
        yield _bounds(result["bounds"])


def _frontiers(points: pd.DataFrame, size: float, unit: str) -> Chart:
    figure, (axes,) = panels(height_in=3.8)
    for number, (name, frontier) in enumerate(points.groupby("policy", sort=False)):
        axes.plot(
            frontier["cvar"] / size,
            frontier["expected_cost"] / size,
            # Open markers of different shapes, so that policies that coincide all show.
            marker=MARKERS[number % len(MARKERS)],
            markersize=6,
            markerfacecolor="none",
            color=series_colour(number),
            label=label(name),
        )
    axes.set(xlabel=f"CVaR {unit}", ylabel=f"Expected cost {unit}")
    axes.xaxis.set_major_formatter("{x:,.10g}")
    legend(figure)
    return Chart(
        "frontiers",
        "The least expected cost for each level of risk. Moving left buys safety with a higher "
        "average cost.",
        figure,
    )


def _mix(capacity: pd.DataFrame) -> Chart:
    by_point = ["policy", "point"]
    sizes = capacity.pivot_table("capacity_mw", by_point, "technology", "sum", sort=False)
    sizes = sizes.loc[:, sizes.max() > 1e-3]
    steadiest = sizes.std().fillna(0).sort_values(kind="stable").index
    sizes = sizes[steadiest]  # what changes goes on top
    policies = sizes.index.unique("policy")
    figure, axes = panels(len(policies), height_in=2.6, sharey=True)
    for panel, name in zip(axes, policies, strict=True):
        stacked_bars(panel, sizes.loc[name].rename(index=str))
        panel.set_title(label(name, 26))
    for panel in axes[-3:]:
        panel.set_xlabel("Point (1 is the safest)")
    figure.supylabel("Capacity (MW)", fontsize=10)
    legend(figure)
    return Chart("mix", "The mix of capacity along each frontier.", figure)


def _distributions(result: Result, size: float, unit: str) -> Chart:
    name, points = next(iter(result.summary["policies"].items()))
    costs = result["scenario_costs"].query("policy == @name")
    ends = {1: "Safest portfolio", len(points): "Cheapest portfolio"}
    figure, axes = panels(len(ends), height_in=2.6, sharex=True, sharey=True)
    bins = np.histogram_bin_edges((costs["total_cost"] / size).round(6), 30).tolist()
    for panel, (number, title) in zip(axes, ends.items(), strict=True):
        at_point = costs[costs["point"] == number]
        totals = (at_point["total_cost"] / size).round(6)
        panel.hist(totals, bins, weights=100 * at_point["probability"], color="#bdbdbd")
        marks = {"expected_cost": "expected", "var": "VaR", "cvar": "CVaR"}
        for shade, (key, words) in enumerate(marks.items()):
            panel.axvline(points[number - 1][key] / size, color=series_colour(shade), label=words)
        panel.set(title=title, xlabel=f"Cost {unit}")
        panel.xaxis.set_major_formatter("{x:,.10g}")
        panel.locator_params("x", nbins=5)
    axes[0].set_ylabel("Probability (%)")
    legend(figure)
    caption = f"The spread of yearly cost over all scenarios, under '{name}'."
    return Chart("cost_distribution", caption, figure)


def _surprise(table: pd.DataFrame, size: float, unit: str) -> Chart:
    figure, (axes,) = panels(height_in=2.8)
    for column, style, words in (
        ("surprised_cost", "o--", "built with no thought of the tax"),
        ("foreseen_cost", "o-", "built for the tax"),
    ):
        axes.plot(table["cvar"] / size, table[column] / size, style, label=words)
    axes.set(xlabel=f"CVaR under the tax {unit}", ylabel=f"Expected cost {unit}")
    axes.xaxis.set_major_formatter("{x:,.10g}")
    legend(figure)
    caption = "The cost of a carbon tax that comes after the plants are built."
    return Chart("surprise_tax", caption, figure)


def _bounds(bounds: pd.DataFrame) -> Chart:
    policies = bounds.groupby("policy", sort=False)
    figure, axes = panels(policies.ngroups, height_in=2.0, sharey=True)
    for panel, (name, rounds) in zip(axes, policies, strict=True):
        for _, search in rounds.groupby("search", sort=False):
            gap = 100 * (1 - search["lower_bound"] / search["upper_bound"].replace(np.inf, np.nan))
            panel.plot(search["round"], gap.clip(1e-3, 100), ".-", color=series_colour(0))
        panel.set(title=label(name, 26), yscale="log", ylim=(7e-4, 150))
        panel.yaxis.set_major_formatter("{x:g}")
        whole_ticks(panel)
    figure.supxlabel("Round", fontsize=10)
    figure.supylabel("Gap between bounds (%)", fontsize=10)
    caption = (
        "The decomposition's bounds closing in. Each point of a frontier reuses the cuts of "
        "those before, so later ones need few rounds."
    )
    return Chart("convergence", caption, figure)
