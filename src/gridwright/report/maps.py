"""A map of each stage of a plan: capacity by technology, lines by loading, and what is new."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.patches import Wedge
from matplotlib.patheffects import withStroke

from gridwright.case.case import Case
from gridwright.common.words import power
from gridwright.figures.charts import Chart, label, legend, panels
from gridwright.figures.colours import colour
from gridwright.figures.places import bus_places
from gridwright.report.plans import best_name, of_best, stage_names
from gridwright.results.result import Result

MOST_STAGES = 30
MOST_LABELS = 14
MOST_PIES = 300
NARROW = 2.0  # from this height for its width, a map has its labels at the side
_LOADING = LinearSegmentedColormap.from_list("loading", ["#9db4c8", "#f0b94d", "#b2182b"])
_NEW = "#00b050"


def draw_maps(result: Result, case: Case) -> Iterator[Chart]:
    buses, how = bus_places(case)
    capacity, plan, flows = (of_best(result, name) for name in ("capacity", "plan", "flows"))
    by_zone = capacity["zone"].isin(case.zones).all()
    area_of = case["buses"]["zone"] if by_zone else buses.index.to_series()
    areas = buses.groupby(area_of).mean()
    largest = capacity.groupby(["stage", "zone"])["capacity_mw"].sum().max() or 1.0
    radius = _largest_radius(areas.loc[capacity["zone"].unique()])
    names = stage_names(result)
    drawn = np.unique(np.linspace(1, len(names), min(len(names), MOST_STAGES)).round().astype(int))
    low = np.minimum(buses.min() - 0.02, areas.min() - radius - 0.05)
    high = np.maximum(buses.max() + 0.02, areas.max() + radius + 0.03)
    tall = (high - low)["y"] / (high - low)["x"]
    for stage in map(int, drawn):
        figure, (axes,) = panels(height_in=float(np.clip(6.4 * tall + 0.7, 3.2, 6.5)))
        new = plan[(plan["stage"] == stage) & (plan["new_mw"] > 1e-3)]
        loading = _mean_flow(flows[flows["stage"] == stage], result["hours"])
        _lines(axes, case, buses, loading, new[new["kind"] == "line"].set_index("name")["new_mw"])
        axes.scatter(buses["x"], buses["y"], s=min(8, 2000 / len(buses)), color="#8a94a0", lw=0)
        standing = capacity[(capacity["stage"] == stage) & (capacity["capacity_mw"] > 1e-3)]
        added = new[new["kind"] != "line"].groupby(["zone", "technology"])["new_mw"].sum()
        _pies(axes, areas, standing, added, radius / np.sqrt(largest), tall > NARROW)
        axes.set(title=names[stage], aspect="equal")
        axes.set(xlim=(low["x"], high["x"]), ylim=(low["y"], high["y"]))
        axes.set_axis_off()
        if len(loading):
            scale = ScalarMappable(Normalize(0, 100), _LOADING)
            figure.colorbar(scale, ax=axes, shrink=0.6, aspect=25, label="Mean line loading (%)")
            axes.set_anchor("C")  # the colour bar pulls it aside
        legend(figure)
        caption = (
            f"{names[stage]} of the {best_name(result)} plan. A circle's area is the capacity of "
            f"its {'zone' if by_zone else 'bus'}. What the plan has built by then is hatched, and "
            f"its lines are edged in green. Thin grey lines have no modelled flow. {how}"
        )
        yield Chart(f"map_stage_{stage}", caption.strip(), figure)


def _largest_radius(areas: pd.DataFrame) -> float:
    points = areas.to_numpy()[:MOST_PIES]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = np.where(apart > 0, apart, np.inf).min(axis=1, initial=np.inf)
    return float(np.clip(0.4 * np.median(nearest), 0.035, 0.11 if len(points) > 2 else 0.2))


def _mean_flow(flows: pd.DataFrame, hours: pd.DataFrame) -> pd.DataFrame:
    """MW by line, each way."""
    rows = flows.merge(hours[["period", "hour", "weight"]], on=["period", "hour"])
    ways = rows[["forward_mw", "backward_mw"]].mul(rows["weight"], axis=0)
    return ways.groupby(rows["line"]).sum().div(rows.groupby("line")["weight"].sum(), axis=0)


def _lines(axes: Axes, case: Case, buses: pd.DataFrame, flow: pd.DataFrame, new: pd.Series) -> None:
    """Circuits between the same two buses are drawn as one."""
    lines = case["lines"]
    added = new.reindex(lines.index, fill_value=0.0)
    rating = lines["capacity_mw"].mask(lines["status"] == "candidate", 0.0) + added
    back = lines["reverse_capacity_mw"].fillna(rating)
    flow = flow.reindex(lines.index)
    used = flow["forward_mw"] + (flow["backward_mw"] * (rating / back.where(back > 0)).fillna(1.0))
    ends = np.sort(lines[["from_bus", "to_bus"]].to_numpy(dtype=object), axis=1)
    rows = pd.DataFrame({"a": ends[:, 0], "b": ends[:, 1]}, lines.index)
    rows = rows.assign(added=added, rating=rating, used=used)[rating > 0]
    rows["modelled"] = rows["rating"].where(rows["used"].notna())
    routes = rows.groupby(["a", "b"]).sum(min_count=1).reset_index()
    if routes.empty:
        return
    segments = np.stack([buses.loc[routes[end]].to_numpy() for end in ("a", "b")], axis=1)
    modelled, grown = routes["used"].notna().to_numpy(), (routes["added"] > 0).to_numpy()
    size = routes["rating"].replace(np.inf, np.nan)
    thickest = float(np.clip(40 / np.sqrt(len(routes)), 0.8, 4.5))
    width = np.where(modelled, 0.6 + thickest * np.sqrt(size / size.max()).fillna(1.0), 0.7)
    shade = _LOADING((routes["used"] / routes["modelled"]).fillna(0.0).clip(0, 1).to_numpy())
    shade[~modelled] = (0.78, 0.8, 0.83, 1.0)
    if grown.any():
        edge: Any = {"colors": _NEW, "linewidths": width[grown] + 4, "zorder": 0}
        axes.add_collection(LineCollection(list(segments[grown]), **edge))
        axes.plot([], [], color=_NEW, linewidth=4, label="new line capacity")
    axes.add_collection(LineCollection(list(segments), colors=shade, linewidths=width, zorder=1))


def _pies(
    axes: Axes,
    areas: pd.DataFrame,
    standing: pd.DataFrame,
    added: pd.Series,
    scale: float,
    aside: bool,
) -> None:
    totals = standing.groupby("zone")["capacity_mw"].sum().nlargest(MOST_PIES)
    sizes = standing.groupby(["zone", "technology"])["capacity_mw"].sum()
    for rank, (area, total) in enumerate(totals.items()):
        centre, radius, angle = tuple(areas.loc[area]), scale * np.sqrt(total), 90.0
        new_here = 0.0
        for technology, mw in sizes[area].items():
            new = min(added.get((area, technology), 0.0), mw)
            new_here += new
            for part, hatch in ((mw - new, None), (new, "/////")):
                if (sweep := 360 * part / total) > 1e-3:
                    style: Any = {"facecolor": colour(technology), "hatch": hatch, "zorder": 3}
                    wedge = Wedge(centre, radius, angle - sweep, angle, ec="white", lw=0.4, **style)
                    axes.add_artist(wedge)
                    angle -= sweep
        if rank < MOST_LABELS:
            words = f"{power(total)}, {power(new_here)} new" if new_here > 1e-3 else power(total)
            axes.annotate(
                label(area, 24) + (f"\n{words}" if len(totals) <= MOST_LABELS else ""),
                (centre[0] - radius, centre[1]) if aside else (centre[0], centre[1] - radius),
                (-10, 0) if aside else (0, -2),
                textcoords="offset points",
                ha="right" if aside else "center",
                va="center" if aside else "top",
                fontsize=8.5,
                zorder=4,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
            )
    for technology in sorted(standing["technology"].unique()):
        axes.fill([], [], color=colour(technology), label=label(technology))
    if len(added):
        axes.fill([], [], facecolor="#777777", edgecolor="white", hatch="/////", label="new plant")
