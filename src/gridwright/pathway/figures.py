"""The figures of a pathway study, with policies side by side."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridwright.figures.charts import Chart, label, legend, panels, stacked_bars, whole_ticks
from gridwright.figures.colours import colour, series_colour
from gridwright.results.result import Result


def draw(result: Result, currency: str) -> Iterator[Chart]:
    sums = ["capacity_mw", "added_mw", "retired_mw", "energy_mwh"]
    plant = result["capacity"].groupby(["policy", "year", "technology"], sort=False)[sums].sum()
    plant = plant.unstack(sort=False)
    yield _emissions(result, currency)
    yield _stacked(plant["capacity_mw"], "capacity", "Capacity (MW)", "Installed capacity by year.")
    yield _stacked(
        pd.concat([plant["added_mw"], -plant["retired_mw"]], axis=1),
        "additions_and_retirements",
        "MW",
        "Additions, above zero, in the year they are paid; they run from the next. Retirements, "
        "below zero, in the first year without them.",
    )
    gwh = plant["energy_mwh"] / 1e3
    yield _stacked(gwh, "generation", "Generation (GWh)", "Generation by year.")
    hours = result["zones"].drop_duplicates("block")["hours"].sum()
    standing = plant["capacity_mw"].where(plant["capacity_mw"] > 1e-3)
    yield _capacity_factors(100 * plant["energy_mwh"] / standing / hours)
    if result["line_values"]["present_value_per_mw"].max() > 1:
        yield _lines(result["line_values"], currency)


def _by_policy(table: pd.DataFrame, unit: str) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    policies = table.index.unique("policy")
    figure, axes = panels(len(policies), columns=2, height_in=2.4, sharex=True, sharey=True)
    for panel, name in zip(axes, policies, strict=True):
        panel.set_title(label(name))
        whole_ticks(panel)
    for panel in axes[-2:]:
        panel.set_xlabel("Year")
        panel.tick_params(labelbottom=True)
    figure.supylabel(unit, fontsize=10)
    used = table.loc[:, table.abs().max() > 1e-3]
    return figure, [(panel, used.loc[name]) for panel, name in zip(axes, policies, strict=True)]


def _stacked(table: pd.DataFrame, name: str, unit: str, caption: str) -> Chart:
    figure, parts = _by_policy(table, unit)
    for panel, amounts in parts:
        stacked_bars(panel, amounts, width=0.85)
    legend(figure)
    return Chart(name, caption, figure)


def _capacity_factors(factors: pd.DataFrame) -> Chart:
    figure, parts = _by_policy(factors, "Capacity factor (%)")
    for panel, amounts in parts:
        for technology, values in amounts.items():
            panel.plot(values, color=colour(str(technology)), label=label(technology))
        panel.set_ylim(0, 102)
    legend(figure)
    caption = "How hard each technology runs, while it has capacity."
    return Chart("capacity_factors", caption, figure)


def _emissions(result: Result, currency: str) -> Chart:
    priced = result["emissions"]["carbon_price"].notna().any()
    figure, axes = panels(2 if priced else 1, height_in=3.0)
    for number, (name, rows) in enumerate(result["emissions"].groupby("policy", sort=False)):
        years, shade = rows.groupby("year"), series_colour(number)
        axes[0].plot(years["emissions_t"].sum() / 1e6, color=shade, label=label(name))
        if rows["cap_t"].notna().any():
            cap_mt = years["cap_t"].sum(min_count=1) / 1e6
            axes[0].plot(cap_mt, "k:", linewidth=1, label="limit set by a cap")
            axes[1].plot(years["carbon_price"].max(), color=shade, marker=".")
    axes[0].set(ylabel="Emissions (Mt a year)", ylim=(min(0, axes[0].get_ylim()[0]), None))
    if priced:
        axes[1].set_ylabel(f"Highest implied carbon price ({currency}/t)")
    for panel in axes:
        panel.set_xlabel("Year")
        whole_ticks(panel)
    legend(figure)
    price = " The implied price is what one more tonne of cap would save, on top of any tax."
    return Chart("emissions", f"Emissions under each policy.{price if priced else ''}", figure)


def _lines(values: pd.DataFrame, currency: str) -> Chart:
    table = values.pivot_table("present_value_per_mw", "line", "policy", sort=False) / 1e3
    best = table.max(axis=1)
    table = table.loc[best[best > 1e-3].nlargest(12).index[::-1]]
    count = len(table.columns)
    figure, (axes,) = panels(height_in=1.0 + len(table) * (0.14 + 0.09 * count))
    for number, (name, column) in enumerate(table.items()):
        place = np.arange(len(table)) + 0.4 - 0.8 * (number + 0.5) / count
        axes.barh(place, column, 0.8 / count, color=series_colour(number), label=label(name))
    axes.set_yticks(range(len(table)), [label(line) for line in table.index])
    axes.set_xlabel(f"Discounted saving from one more kW ({currency})")
    axes.grid(axis="y", visible=False)
    legend(figure)
    caption = "The congested lines, by what more capacity on them is worth."
    return Chart("line_values", caption, figure)
