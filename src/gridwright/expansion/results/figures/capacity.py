"""What stands, and what is added and closed."""

from typing import Any

import numpy as np

from gridwright.expansion.results.figures.rows import by_technology, stage_axis
from gridwright.expansion.results.findings.naming import rows_of, stage_names
from gridwright.expansion.summary import Study
from gridwright.figures.charts import (
    Chart,
    label,
    legend,
    panels,
    stacked_bars,
)
from gridwright.figures.colours import series_colour


def capacity_chart(result: Study) -> Chart:
    plans = result["capacity"].groupby("formulation", sort=False)
    figure, axes = panels(max(plans.ngroups, 1), sharey=True)
    for panel, (name, rows) in zip(axes, plans, strict=False):
        stacked_bars(panel, by_technology(rows, "stage", "capacity_mw"))
        stage_axis(panel, result)
        panel.set_title(f"{name} plan")
    axes[0].set_ylabel("Capacity (MW)")
    legend(figure)
    return Chart("capacity_by_stage", "Installed capacity by technology in each stage.", figure)


def changes_chart(result: Study, best: str) -> Chart | None:
    plan = rows_of(result, "plan", best).query("kind not in ('line', 'load')")
    if "added_mw" not in plan:  # in format 1 nothing closes
        before = plan.groupby(["kind", "name"])["new_mw"].shift(fill_value=0.0)
        plan = plan.assign(added_mw=plan["new_mw"] - before, closed_mw=0.0, existing_mw=np.nan)
    committed = plan.groupby(["kind", "name"])["existing_mw"].diff().clip(lower=0).fillna(0.0)
    plan = plan.assign(added_mw=plan["added_mw"] + committed)
    if not (plan[["added_mw", "closed_mw"]] > 1e-3).any(axis=None):
        return None
    figure, (axes,) = panels()
    stacked_bars(axes, by_technology(plan, "stage", "added_mw"))
    stacked_bars(axes, -by_technology(plan, "stage", "closed_mw"))
    axes.axhline(0, color="black", linewidth=0.8)
    stage_axis(axes, result)
    axes.set_ylabel("Closed (−) and added (+), MW")
    legend(figure)
    caption = (
        f"Plant and storage that the {best} plan adds and closes as each stage starts, committed "
        "projects and closures by age or date included."
    )
    return Chart("added_and_closed", caption, figure)


def zones_chart(result: Study, best: str) -> Chart:
    rows = rows_of(result, "capacity", best)
    figure, axes = panels(1)
    final = by_technology(rows[rows["stage"] == rows["stage"].max()], "zone", "capacity_mw")
    stacked_bars(axes[0], final.loc[final.sum(axis=1).nlargest(30).index])
    axes[0].set(
        xlabel="Zone" if len(final) <= 30 else "The 30 largest zones", ylabel="Capacity (MW)"
    )
    legend(figure)
    last = stage_names(result)[rows["stage"].max()]
    return Chart("capacity_by_zone", f"Capacity by zone in {last}, under the {best} plan.", figure)


def lines_chart(result: Study) -> Chart | None:
    lines = result["plan"].query("kind == 'line' and new_mw > 1e-3")
    formulations = list(result.summary["formulations"])
    if lines.empty:
        return None
    corridors = lines.groupby("zone")["new_mw"].max().nlargest(20).index[::-1]
    height = 1.2 + 0.3 * len(corridors)
    figure, axes = panels(len(formulations), height_in=height, sharex=True, sharey=True)
    for panel, name in zip(axes, formulations, strict=True):
        built, before = lines[lines["formulation"] == name], 0.0
        for stage, year in stage_names(result).items():
            standing = built[built["stage"] == stage].groupby("zone")["new_mw"].sum()
            now = np.maximum(standing.reindex(corridors, fill_value=0.0).to_numpy(), before)
            style: Any = {"color": series_colour(stage - 1), "label": year}
            panel.barh(range(len(corridors)), now - before, 0.6, before, **style)
            before = now
        panel.set_yticks(range(len(corridors)), [label(corridor, 30) for corridor in corridors])
        panel.set(title=f"{name} plan", xlabel="New capacity (MW)")
        panel.grid(axis="y", visible=False)
    legend(figure)
    return Chart(
        "lines_built", "New line capacity between zones, by the stage that builds it.", figure
    )
