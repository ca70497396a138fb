"""Representative periods: stretches of the hourly series, weighted to make a year."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours, net_load, zone_demand
from gridwright.common.errors import GridwrightError
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.results.result import Result
from gridwright.scenarios.settings import Clustered, Period

Stretch = tuple[int, int, float]  # first position in the series, length, weight
_TIDY = {"demand": ("zone", "demand_mw"), "availability": ("profile", "availability")}


def select_periods(case: Case, periods: Clustered | list[Period] | None) -> Result:
    """Tables `hours`, `demand` (by zone), `availability` (by profile) and `fit`.

    The first three have a row for each modelled hour. `hours` holds its `period` (from 1), its
    `hour` in that (from 0), its `time`, and its `weight`: the hours of a year that it stands for.
    """
    time = hours(case)
    if periods is None:
        stretches = [(0, len(time), 1.0)]
    elif isinstance(periods, Clustered):
        stretches = _cluster(case, periods)
    else:
        stretches = [(_position(time, p), p.hours, p.weight) for p in periods]
    total = sum(length * weight for _, length, weight in stretches)
    rows = [
        (number, hour, first + hour, weight * HOURS_PER_YEAR / total)
        for number, (first, length, weight) in enumerate(stretches, 1)
        for hour in range(length)
    ]
    modelled = pd.DataFrame(rows, columns=["period", "hour", "position", "weight"])
    position, weight = modelled.pop("position").to_numpy(), modelled["weight"].to_numpy()
    modelled.insert(2, "time", time[position])

    series = {"demand": zone_demand(case), "availability": case["availability"].reindex(time)}
    tables = {name: year.iloc[position].reset_index(drop=True) for name, year in series.items()}
    if isinstance(periods, Clustered):
        peak = modelled["period"].to_numpy() > periods.count
        tables = {name: _rescale(tables[name], series[name], weight, peak) for name in series}
    fit = _fit(case, series, tables, weight)
    return Result({"periods": len(stretches)}, {"hours": modelled, **tables, "fit": fit})


def period_tables(periods: Result) -> dict[str, pd.DataFrame]:
    """The periods as tidy tables, for a study to publish."""
    when = pd.MultiIndex.from_frame(periods["hours"][["period", "hour"]])
    tables = {"hours": periods["hours"], "period_fit": periods["fit"]}
    for name, (key, value) in _TIDY.items():
        long = periods[name].set_axis(when).rename_axis(columns=key).stack().rename(value)
        tables[f"period_{name}"] = long.reset_index().astype({key: "str", value: float})
    return tables


def periods_from_tables(result: Result) -> Result:
    """The reverse of `period_tables`."""
    when = pd.MultiIndex.from_frame(result["hours"][["period", "hour"]])
    tables = {"hours": result["hours"]}
    for name, (key, value) in _TIDY.items():
        wide = result[f"period_{name}"].pivot(index=["period", "hour"], columns=key, values=value)
        tables[name] = wide.reindex(when).reset_index(drop=True)
    return Result({}, tables)


def _position(time: pd.Index, period: Period) -> int:
    if isinstance(time, pd.DatetimeIndex) and isinstance(period.start, int):
        first = period.start
    elif isinstance(time, pd.DatetimeIndex):
        start = pd.to_datetime(period.start, format="ISO8601", errors="coerce")
        if time.tz is not None and start.tzinfo is None:
            start = start.tz_localize(time.tz)
        first = time.get_indexer([start])[0]
    else:
        first = time.get_indexer([period.start])[0]
    if first < 0 or first + period.hours > len(time):
        raise GridwrightError(
            f"periods: the {period.hours} hours from {period.start} are not all in the case, whose "
            f"time runs from {time[0]} to {time[-1]}. Change start or hours."
        )
    return int(first)


def _cluster(case: Case, settings: Clustered) -> list[Stretch]:
    length, available = settings.hours, len(hours(case)) // settings.hours
    if settings.count > available:
        raise GridwrightError(
            f"periods: {settings.count} of {length} hours do not fit in the case's "
            f"{len(hours(case))} hours. Ask for fewer or shorter periods, or give longer series."
        )
    candidates = np.arange(available)
    peak = []
    if settings.keep_peak and available > settings.count:
        # The peak may lie in the hours left over at the end; its period then ends the series.
        worst = int(net_load(case).to_numpy().argmax()) // length
        peak = [(min(worst * length, len(hours(case)) - length), length, 1.0)]
        candidates = candidates[candidates != worst]
    if len(candidates) == settings.count:
        return [(int(number) * length, length, 1.0) for number in candidates] + peak

    import tsam  # slow to import, and only needed here

    features = _system_series(case, zone_demand(case), case["availability"].reindex(hours(case)))
    kept = features.iloc[(candidates[:, None] * length + np.arange(length)).ravel()]
    kept = kept.set_axis(pd.date_range("2001-01-01", periods=len(kept), freq="h"))
    clustering = tsam.aggregate(
        kept, settings.count, period_duration=length, preserve_column_means=False
    ).clustering
    assert clustering.cluster_centers is not None  # medoids are real periods
    sizes = np.bincount(clustering.cluster_assignments)
    typical = [
        (int(candidates[centre]) * length, length, float(size))
        for centre, size in zip(clustering.cluster_centers, sizes, strict=True)
    ]
    return sorted(typical) + peak


def _system_series(case: Case, demand: pd.DataFrame, availability: pd.DataFrame) -> pd.DataFrame:
    """Total demand and each variable technology's mean availability, so that each counts once."""
    series = {"demand": demand.sum(axis=1)}
    variable = case["generators"][case["generators"]["profile"].isin(availability.columns)]
    for technology, units in variable.groupby("technology", sort=False):
        size = units["capacity_mw"].to_numpy() + 1e-9
        series[f"{technology} availability"] = availability[units["profile"]] @ (size / size.sum())
    return pd.DataFrame(series)


def _rescale(
    picked: pd.DataFrame, year: pd.DataFrame, weight: np.ndarray, held: np.ndarray
) -> pd.DataFrame:
    """Scale each series to its mean over the year, within its range. Hours in `held` stay."""
    values, target = picked.to_numpy(copy=True), year.mean().to_numpy() * HOURS_PER_YEAR
    low, high = year.min().to_numpy(), year.max().to_numpy()
    for _ in range(50):  # clipping takes energy away again, so repeat
        free = weight[~held] @ values[~held]
        wanted = target - weight[held] @ values[held]
        factor = np.divide(wanted, free, out=np.ones_like(free), where=wanted * free > 0)
        values[~held] = np.clip(values[~held] * factor, low, high)
    return pd.DataFrame(values, columns=picked.columns)


def _fit(
    case: Case, year: dict[str, pd.DataFrame], picked: dict[str, pd.DataFrame], weight: np.ndarray
) -> pd.DataFrame:
    """Duration curves of the whole series and of the periods."""
    full, short = (_system_series(case, t["demand"], t["availability"]) for t in (year, picked))
    shares = np.linspace(0, 1, 101)

    def curve(values: pd.Series, weights: np.ndarray | None) -> np.ndarray:
        return np.quantile(values, 1 - shares, weights=weights, method="inverted_cdf")

    return pd.concat(
        pd.DataFrame(
            {
                "series": name,
                "share_of_hours": shares,
                "whole_series": curve(full[name], None),
                "periods": curve(short[name], weight),
            }
        )
        for name in full
    ).reset_index(drop=True)
