"""Through the full year: stored energy and water, and when supply falls short."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from gridwright.expansion.results.findings.naming import rows_of, stage_names
from gridwright.expansion.summary import Study
from gridwright.figures.charts import Chart, label, legend, panels
from gridwright.figures.colours import series_colour
from gridwright.figures.shortfall import shortfall_chart

MOST_LINES = 4  # of stores, and of dams, so that each has its own colour
_DATES = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M"]  # by the distance between ticks
MOST_HOURS = 2000  # beyond which daily cycles would fill the panel
_KINDS = {"storage": "Stored energy", "generator": "Water"}


def levels_chart(result: Study, best: str) -> Chart | None:
    last = max(names := stage_names(result))
    rows, source = _levels(result, best)
    rows = rows[rows["stage"] == last]
    kinds = {
        kind: of_kind.pivot(index="time", columns="name", values="level_mwh")
        for kind in _KINDS
        if (of_kind := rows[rows["kind"] == kind])["level_mwh"].max() > 1e-3
    }
    if not kinds:
        return None
    figure, axes = panels(len(kinds), columns=1, height_in=2.5, sharex=True)
    drawn, daily = 0, rows["time"].nunique() > MOST_HOURS
    for panel, (kind, levels) in zip(axes, kinds.items(), strict=True):
        levels = _largest(levels, "other stores" if kind == "storage" else "other dams")
        size, unit = (1e3, "GWh") if levels.max(axis=None) >= 1e4 else (1.0, "MWh")
        if isinstance(levels.index, pd.DatetimeIndex):
            levels = levels.tz_localize(None)
            panel.xaxis.set_major_locator(dates := AutoDateLocator())
            panel.xaxis.set_major_formatter(
                ConciseDateFormatter(dates, formats=_DATES, show_offset=False)
            )
        for name, level in (levels / size).items():
            shade, drawn = series_colour(drawn), drawn + 1
            if daily:
                day = level.rolling(24, min_periods=1, center=True)
                low, high, level = (of.iloc[12::24] for of in (day.min(), day.max(), day.mean()))
                panel.fill_between(low.index, low, high, color=shade, alpha=0.25, linewidth=0)
            panel.plot(level.index, level, color=shade, linewidth=1.1, label=label(name))
        panel.set(ylabel=f"{_KINDS[kind]} ({unit})", ylim=(0, None))
        panel.margins(x=0)
    axes[-1].set_xlabel("" if isinstance(levels.index, pd.DatetimeIndex) else "Hour of the series")
    legend(figure)
    caption = f"Levels through the series in {names[last]}, under the {best} plan, {source}."
    caption += " Lines are daily means, and bands each day's range." * daily
    return Chart("storage_levels", caption, figure)


def _levels(result: Study, best: str) -> tuple[pd.DataFrame, str]:
    """`stage`, `kind`, `name`, `time` and `level_mwh`, and where they come from."""
    if "series_storage" in result.tables:
        return rows_of(result, "series_storage", best), "operated with relaxed commitment"
    order = result.tables.get("period_order", pd.DataFrame({"period": []}))
    if order.empty:
        return pd.DataFrame(columns=["stage", "kind", "name", "time", "level_mwh"]), ""
    if order["period"].duplicated().any():
        rows = rows_of(result, "series_levels", best)
        times = order["time"].iloc[rows["stretch"]].set_axis(rows.index)
        return rows.assign(time=times), "as planned for the start of each period"
    hourly = (
        rows_of(result, table, best)
        .rename(columns={kind: "name", column: "level_mwh"})
        .assign(kind=kind)
        for table, kind, column in (
            ("storage", "storage", "stored_mwh"),
            ("reservoirs", "generator", "water_mwh"),
        )
    )
    return pd.concat(hourly).merge(result["hours"], on=["period", "hour"]), "as validated"


def _largest(levels: pd.DataFrame, others: str) -> pd.DataFrame:
    highest = levels.max().sort_values(ascending=False)
    levels = levels[highest.index[highest > 1e-3]]
    if levels.shape[1] <= MOST_LINES:
        return levels
    shown, rest = levels.iloc[:, : MOST_LINES - 1], levels.iloc[:, MOST_LINES - 1 :]
    return pd.concat([shown, rest.sum(axis=1).rename(others)], axis=1)


def shortfall_charts(result: Study, best: str) -> Iterator[Chart]:
    """For demand and for reserve, each in the stage that lacks the most."""
    for kind, column, words, name in (
        ("demand", "unserved_mw", "Unserved energy", "shortfall"),
        ("reserve", "reserve_shortfall_mw", "Missing reserve", "reserve_shortfall"),
    ):
        rows, source = rows_of(result, "shortfalls", best), "on the hours planned on"
        rows = rows[rows["kind"] == kind]
        if "series_hours" in result.tables:
            of_year = rows_of(result, "series_hours", best).rename(columns={column: "shortfall_mw"})
            if (of_year["shortfall_mw"] > 1e-3).any():
                rows, source = of_year, "over the full year"
        rows = rows.assign(value=rows["shortfall_mw"] * rows["weight"])
        if not (by_stage := rows.groupby("stage")["value"].sum()).max() > 1e-3:
            continue
        rows = rows[rows["stage"] == by_stage.idxmax()]
        time, dated = rows["time"], pd.api.types.is_datetime64_any_dtype(rows["time"])
        if not dated:
            time = pd.Timestamp("2001-01-01") + pd.to_timedelta(time.astype(int), unit="h")
        caption = (
            f"{words} {source}, by month and hour of the day. It is that of the {best} plan in "
            f"{stage_names(result)[by_stage.idxmax()]}, where it is largest."
        ) + " The series has no dates, and is taken to start on 1 January." * (not dated)
        cells = rows.assign(month=time.dt.month, hour=time.dt.hour)
        yield replace(shortfall_chart(cells, f"{words} (MWh a year)", caption), name=name)
