"""Money and emissions."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.common.words import money_unit
from gridwright.expansion.results.figures.rows import by_technology, stage_axis
from gridwright.expansion.results.findings.naming import rows_of
from gridwright.expansion.summary import Study
from gridwright.figures.charts import (
    Chart,
    category_ticks,
    legend,
    panels,
    stacked_bars,
)
from gridwright.figures.colours import colour, series_colour

MOST_LABELLED = 6  # bars
_PARTS = {
    "investment": "investment",
    "fixed": "fixed",
    "fuel": "fuel",
    "other_running": "other running",
    "tax": "carbon tax",
    "penalties": "shortfalls",
}


def validation_chart(result: Study, currency: str) -> Chart:
    plans = pd.DataFrame(result.summary["formulations"]).T
    size, unit = money_unit(plans["validated_cost"].abs().max(), currency)
    figure, (axes,) = panels(height_in=2.8)
    for shift, column, name in (
        (-0.2, "expected_cost" if "expected_cost" in plans else "objective", "as planned"),
        (0.2, "validated_cost", "validated"),
    ):
        bars = axes.bar(np.arange(len(plans)) + shift, plans[column] / size, 0.38, label=name)
        axes.bar_label(bars, fmt="{:,.2f}" if size > 1 else "{:,.0f}", padding=2)
    category_ticks(axes, [f"{name} plan" for name in plans.index])
    axes.set(ylabel=f"Discounted cost ({unit})", xlim=(-0.8, len(plans) - 0.2))
    axes.margins(y=0.12)
    legend(figure)
    caption = (
        "What each plan expects to cost, and what it costs when run with integer unit commitment."
    )
    return Chart("planned_and_validated_cost", caption, figure)


def split_chart(result: Study, best: str, currency: str) -> Chart | None:
    if "costs" not in result.tables:
        return None
    costs = rows_of(result, "costs", best).set_index("stage")
    size, unit = money_unit(costs[list(_PARTS)].abs().max(axis=None), currency)
    figure, (split, average) = panels(2, width_ratios=[3, 2])
    up, down = np.zeros((2, len(costs)))
    for number, (column, name) in enumerate(_PARTS.items()):
        part = costs[column].to_numpy() / size
        if np.abs(part).max() > 1e-6 * costs["total"].abs().max() / size:
            shade = (
                colour("unserved")
                if column == "penalties"
                else series_colour((0, 5, 4, 2, 3)[number])
            )
            split.bar(
                costs.index, part, 0.7, np.where(part >= 0, up, down), color=shade, label=name
            )
            up, down = up + part.clip(min=0), down + part.clip(max=0)
    split.set(ylabel=f"Cost ({unit} a year)", ylim=(1.05 * down.min(), 1.05 * up.max() or None))
    bars = average.bar(costs.index, costs["cost_per_mwh"].fillna(0.0), 0.7, color="#777777")
    if len(costs) <= MOST_LABELLED:
        average.bar_label(bars, fmt="{:,.1f}", padding=2)
    average.set_ylabel(f"Average cost ({currency}/MWh)")
    average.margins(y=0.1)
    for panel in (split, average):
        stage_axis(panel, result)
    legend(figure)
    caption = (
        f"A year's cost of the {best} plan on the hours planned on, not discounted, and that cost "
        "less its penalties for each MWh served. Investment in existing plant and the cost of "
        "closing are left out."
    )
    return Chart("split_of_cost", caption, figure)


def emissions_chart(result: Study, best: str) -> Chart | None:
    emitted = by_technology(rows_of(result, "generation", best), "stage", "emissions_t")
    stages = rows_of(result, "stages", best).set_index("stage")
    caps = stages.get("emission_cap_t", pd.Series()).dropna()
    if emitted.empty and caps.empty:
        return None
    size, unit = (1e6, "Mt") if emitted.sum(axis=1).max() >= 1e6 else (1e3, "kt")
    figure, (axes,) = panels()
    stacked_bars(axes, emitted / size)
    if len(caps):
        axes.hlines(
            caps / size, caps.index - 0.45, caps.index + 0.45, colour("unserved"), label="cap"
        )
    if series := result.summary["formulations"][best].get("whole_series"):
        style: Any = {
            "color": "black",
            "markerfacecolor": "white",
            "label": "over the full year",
        }
        axes.plot(stages.index, np.array(series["emissions_t"]) / size, "D", **style)
    stage_axis(axes, result)
    axes.set_ylabel(f"Emissions ({unit} CO₂ a year)")
    legend(figure)
    caption = f"A year's emissions under the {best} plan, by technology on the hours planned on."
    return Chart("emissions", caption, figure)
