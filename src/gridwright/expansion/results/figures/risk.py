"""Costs over the scenarios, the frontier, hours of shortfall, and the ranges of alternatives."""

from collections.abc import Iterator

import numpy as np

from gridwright.common.words import money_unit
from gridwright.expansion.results.figures.rows import stage_axis
from gridwright.expansion.results.findings.naming import (
    rows_of,
    stage_names,
    studied_plan,
    yearly_costs,
)
from gridwright.expansion.summary import Study
from gridwright.figures.charts import Chart, label, legend, panels
from gridwright.figures.colours import colour, series_colour

MOST_STAGES, MOST_RANGES = 6, 20


def risk_charts(result: Study, best: str, currency: str) -> Iterator[Chart | None]:
    if "scenarios" in result.tables:
        yield _distribution(result, best, currency)
        yield _frontier(result, currency)
    if "adequacy" in result.tables:
        yield _adequacy(result, best)
    if len(result.tables.get("alternatives", ())):
        yield _ranges(result)


def _distribution(result: Study, best: str, currency: str) -> Chart:
    rows, names = yearly_costs(result, best).sort_values("cost"), stage_names(result)
    size, unit = money_unit(rows["cost"].abs().max(), currency)
    figure, (axes,) = panels()
    shown = np.unique(np.linspace(1, len(names), MOST_STAGES).round().astype(int))
    for number, stage in enumerate(shown):
        years = rows[rows["stage"] == stage]
        edges = 100 * np.append(0, years["probability"].cumsum())
        axes.stairs(
            years["cost"] / size,
            edges,
            baseline=None,
            color=series_colour(number),
            linewidth=1.8,
            label=names[stage],
        )
    axes.set(
        xlabel="Share of years, from the cheapest to the dearest (%)",
        ylabel=f"A year's cost ({unit})",
        xlim=(0, 100),
    )
    axes.set_ylim(bottom=min(0, rows["cost"].min() / size))
    legend(figure)
    caption = (
        f"What a year of the {best} plan costs, investment included. Each step is a scenario, as "
        "wide as it is likely."
    )
    return Chart("cost_distribution", caption, figure)


def _frontier(result: Study, currency: str) -> Chart | None:
    if not (name := studied_plan(result)) or len(points := rows_of(result, "frontier", name)) < 2:
        return None
    size, unit = money_unit(points["cvar"].abs().max(), currency)
    at = points.set_index("risk_weight")[["expected_cost", "cvar"]] / size
    figure, (axes,) = panels()
    axes.plot(*at.sort_index().to_numpy().T, "o-", label="plans, by their risk weight")
    axes.plot(*at.iloc[0], "o", markersize=13, fillstyle="none", color="black", label="the plan")
    at = at.sort_index()
    apart = (at.diff().abs() > 0.06 * (at.max() - at.min()) + 1e-6 * at.abs()).any(axis=1)
    for _, same in at.groupby(apart.cumsum()):  # near points share a label
        words = label(", ".join(f"{weight:g}" for weight in same.index))
        axes.annotate(words, tuple(same.iloc[0]), (9, 7), textcoords="offset points")
    axes.set(xlabel=f"Expected cost ({unit})", ylabel=f"Cost in bad years, CVaR ({unit})")
    axes.margins(0.15)
    legend(figure)
    caption = (
        f"What safety costs: the {name} plan for each risk weight. Both costs are discounted, "
        "include investment, and are priced with relaxed commitment."
    )
    return Chart("risk_frontier", caption, figure)


def _adequacy(result: Study, best: str) -> Chart:
    rows = rows_of(result, "adequacy", best)
    figure, (hours, unserved) = panels(2, height_in=2.8)
    for axes, key, name in (
        (hours, "lolh", "Hours of shortfall a year (LOLH)"),
        (unserved, "eue_mwh", "Unserved energy (MWh a year)"),
    ):
        axes.bar(rows["stage"], rows[key], 0.6, yerr=1.96 * rows[f"{key}_error"], capsize=3)
        axes.set_ylabel(name)
        stage_axis(axes, result)
    if most := result.summary["formulations"][best]["adequacy"].get("max_lolh"):
        hours.axhline(most, color=colour("unserved"), linestyle="--", label="the standard")
        legend(figure)
    for axes in (hours, unserved):
        axes.set_ylim(bottom=0)
    caption = f"Shortfall of the {best} plan with outages sampled, and its 95% intervals."
    return Chart("adequacy_by_stage", caption, figure)


def _ranges(result: Study) -> Chart:
    ends = result["alternatives"].groupby("technology")
    spans = ends.agg(low=("mw", "min"), high=("mw", "max"), planned=("planned_mw", "first"))
    spans = spans.nlargest(MOST_RANGES, "high")[::-1]
    figure, (axes,) = panels(height_in=1.0 + 0.35 * len(spans))
    places = np.arange(len(spans))
    shades = [colour(name) for name in spans.index]
    axes.barh(places, spans["high"] - spans["low"], 0.55, spans["low"], color=shades)
    axes.plot(spans["planned"], places, "D", color="black", label="the plan", clip_on=False)
    axes.set_yticks(places, [label(name, 30) for name in spans.index])
    axes.set_xlabel("New capacity by the last stage (MW)")
    axes.set_xlim(0, 1.05 * max(spans["high"].max(), 1e-3))
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", visible=True)
    legend(figure)
    caption = (
        "The least and the most of each technology among plans that cost nearly as little. "
        "Each end is a different plan."
    )
    return Chart("alternatives", caption, figure)
