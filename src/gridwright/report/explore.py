"""The data of the charts that a reader can explore. `explore.js` draws them with Plotly."""

import html
from collections.abc import Iterator
from importlib import resources
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from gridwright.figures.colours import colour, series_colour
from gridwright.report.plans import best_name, of_best, stage_names
from gridwright.results.result import Result

WEEK_H = 168
MOST_VALUES = 1_500_000  # of dispatch in one study; later weeks are left to the tables
Explorer = dict[str, Any]  # title, note, pickers, and a view for each choice of them
# What a study may add to its hours: a name, how it is drawn, its table and its column.
_TRADE_AND_LOADS = (
    ("imports", "area", "markets", "import_mw"),
    ("demand put off", "area", "shifting", "lowered_mw"),
    ("exports", "below", "markets", "export_mw"),
    ("flexible loads", "below", "loads", "draw_mw"),
    ("demand made up", "below", "shifting", "raised_mw"),
)


def plotly_script() -> str:
    return (resources.files("plotly") / "package_data/plotly.min.js").read_text(encoding="utf-8")


def explorers(result: Result) -> list[Explorer]:
    draw = {"expansion": _dispatch, "pathway": _capacity, "portfolio": _frontiers}
    analysis = result.summary["analysis"]
    return [draw[analysis](result)] if analysis in draw else []


def _text(name: object) -> str:
    """Plotly reads tags in its labels."""
    return html.escape(str(name), quote=False)


def _short(values: Any) -> list[float]:
    return [int(v) if v % 1 == 0 else v for v in np.round(np.nan_to_num(values), 1).tolist()]


def _dispatch(result: Result) -> Explorer:
    hours, when = result["hours"].reset_index(drop=True), ["period", "hour"]
    index, names = pd.MultiIndex.from_frame(hours[when]), stage_names(result)
    units, zones, stores = (of_best(result, name) for name in ("dispatch", "zones", "storage"))
    weeks = list(_weeks(hours))
    each = len(names) * WEEK_H * (units["technology"].nunique() + 6)
    shown = weeks[: max(MOST_VALUES // each, 1)]
    dated = pd.api.types.is_datetime64_any_dtype(hours["time"])
    time = hours["time"]
    times = time.dt.strftime("%Y-%m-%d %H:%M") if dated else "hour " + time.astype(str)
    views = []
    for stage in names:

        def hourly(rows: pd.DataFrame, column: str, how: str = "sum", stage: int = stage) -> Any:
            by_hour = rows[rows["stage"] == stage].groupby(when)[column].agg(how)
            return by_hour.reindex(index, fill_value=0.0).to_numpy(dtype=float)

        made = {t: hourly(rows, "output_mw") for t, rows in units.groupby("technology")}
        steadiest = sorted(made, key=lambda t: made[t].std() / (made[t].mean() or 1))
        series = [(t, "area", colour(t), made[t]) for t in steadiest] + [
            ("storage", "area", colour("storage"), hourly(stores, "discharge_mw")),
            *(
                (
                    name,
                    kind,
                    colour(name),
                    hourly(of_best(result, table), column) * (1 if kind == "area" else -1),
                )
                for name, kind, table, column in _TRADE_AND_LOADS
                if table in result.tables
            ),
            ("unserved", "area", colour("unserved"), hourly(zones, "unserved_mw")),
            ("curtailed", "area", colour("curtailed"), hourly(units, "curtailed_mw")),
            ("charging", "below", "#e7a1cd", -hourly(stores, "charge_mw")),
            ("demand", "line", "#000000", hourly(zones, "demand_mw")),
        ]
        for week in shown:
            traces = [
                {"name": _text(name), "kind": kind, "colour": shade, "y": _short(values[week])}
                for name, kind, shade, values in series
                if np.abs(values[week]).max() > 0.05
            ]
            breaks = np.flatnonzero(np.diff(hours["period"].to_numpy()[week])) + 1
            views.append({"x": list(times[week]), "breaks": breaks.tolist(), "traces": traces})
    cut = "" if shown == weeks else f" Only the first {len(shown)} of {len(weeks)} weeks fit here."
    labels = [f"{times[week[0]]} to {times[week[-1]]}" for week in shown]
    return {
        "title": f"Hourly operation of the {best_name(result)} plan",
        "note": f"Dotted lines part the modelled periods.{cut}",
        "pickers": {"Stage": list(names.values()), "Week": labels},
        "axes": ["", "MW"],
        "views": views,
    }


def _weeks(hours: pd.DataFrame) -> Iterator[list[int]]:
    """Rows of `hours`. Short periods share a week, and long ones are cut into weeks."""
    week: list[int] = []
    for _, members in groupby(hours.index, hours["period"].get):
        rows = list(members)
        for start in range(0, len(rows), WEEK_H):
            piece = rows[start : start + WEEK_H]
            if len(week) + len(piece) > WEEK_H:
                yield week
                week = []
            week += piece
    yield week


def _capacity(result: Result) -> Explorer:
    measures = {
        "capacity_mw": "Capacity (MW)",
        "added_mw": "Added (MW)",
        "energy_mwh": "Generation (MWh)",
    }
    policies, views = result["capacity"].groupby("policy", sort=False), []
    for _, rows in policies:
        for column, unit in measures.items():
            table = rows.pivot_table(column, "year", "technology", "sum", fill_value=0.0)
            traces = [
                {"name": _text(t), "kind": "bar", "colour": colour(t), "y": _short(values)}
                for t, values in table.items()
                if values.max() > 0.05
            ]
            views.append({"x": table.index.tolist(), "traces": traces, "axes": ["Year", unit]})
    pickers = {"Policy": [name for name, _ in policies], "Show": list(measures.values())}
    return {"title": "The fleet, year by year", "note": "", "pickers": pickers, "views": views}


def _frontiers(result: Result) -> Explorer:
    currency = _text(result.provenance["settings"].get("currency", "$"))
    traces = [
        {"name": _text(name), "kind": "points", "colour": series_colour(number)}
        | {"x": _short(points["cvar"]), "y": _short(points["expected_cost"])}
        for number, (name, points) in enumerate(result["frontier"].groupby("policy", sort=False))
    ]
    return {
        "title": "Cost against risk",
        "note": "",
        "pickers": {},
        "axes": [f"CVaR ({currency} a year)", f"Expected cost ({currency} a year)"],
        "views": [{"traces": traces}],
    }
