"""Periods: stretches of the hourly series, weighted to make a year."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.periods import hour_weights, placed_periods, position
from gridwright.case.series import hours, profiles, zone_demand
from gridwright.common.errors import GridwrightError
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.common.words import listed
from gridwright.results.result import Result
from gridwright.scenarios.clustering import Picks, cluster, system_series
from gridwright.scenarios.settings import Clustered, Period, Stretches

Stretch = tuple[int, int, float]  # first position in the series, length, weight
_TIDY = {"demand": ("zone", "demand_mw"), "availability": ("profile", "availability")}


def select_periods(case: Case, periods: Clustered | Stretches | list[Period] | None) -> Result:
    """Tables `hours`, `demand` (by zone), `availability` (by profile), `fit` and `order`.

    The first three have a row for each modelled hour. `hours` holds its `period` (from 1), its
    `hour` in that (from 0), its `time`, and its `weight`: the hours of a year that it stands for.
    `order` has the `position` and `hours` of each stretch of the series, and the `period` that
    stands for it. It is empty where the periods have no such place.
    With no `periods`, they are the case's own, or else the whole series as one cycle.
    """
    time = hours(case)
    if periods is None and case.has("periods"):
        return _periods_of_case(case)
    if periods is None:
        return _listed(case, [(0, len(time), 1.0)])
    if isinstance(periods, list):
        return _listed(case, [(_position(time, p), p.hours, p.weight) for p in periods])
    if periods.count == "all":
        return every_hour(case, periods.hours)
    return picked_periods(case, cluster(case, periods.count, periods.hours, periods.keep_peak))


def _periods_of_case(case: Case) -> Result:
    """The rows of one `cycle` are one period, whose hours differ in weight."""
    table = placed_periods(case).reset_index()
    stretches = list(table[["position", "hours", "weight"]].itertuples(index=False, name=None))
    if table["cycle"].isna().all():
        return _listed(case, stretches)
    cycles = [row if pd.isna(name) else name for row, name in table["cycle"].items()]
    return _made_of(case, stretches, [], numbers=pd.factorize(pd.Series(cycles))[0] + 1)


def _listed(case: Case, stretches: list[Stretch]) -> Result:
    """They have an order only if they make up the series, and weigh alike."""
    firsts, lengths, weights = np.array(stretches).T
    tiled = np.array_equal([*firsts, len(hours(case))], np.cumsum([0, *lengths]))
    order = [(first, length, p) for p, (first, length, _) in enumerate(stretches, 1)]
    return _made_of(case, stretches, order if tiled and np.ptp(weights) == 0 else [])


def every_hour(case: Case, length: int) -> Result:
    """The whole series in order. What is left over joins the last period."""
    if not (case.has("demand") or case.has("availability")):
        raise GridwrightError(
            "periods: count is all, but the case has no hourly series. Add a demand table, or "
            "remove periods."
        )
    total = len(hours(case))
    firsts = list(range(0, max(total - length, 0) + 1, length))
    spans = list(zip(firsts, np.diff([*firsts, total]).tolist(), strict=True))
    order = [(*span, p) for p, span in enumerate(spans, 1)]
    return _made_of(case, [(*span, 1.0) for span in spans], order, free_ends=True)


def picked_periods(case: Case, picks: Picks) -> Result:
    """Typical periods are scaled to the series' means. Extreme ones come last, as they are."""
    sizes = picks.stands_for.value_counts()
    chosen = sorted(sizes.index, key=lambda d: (d in picks.extreme, d))
    last = len(hours(case)) - picks.length  # the hours left over are a stretch that ends the series
    stretches = [(min(d * picks.length, last), picks.length, float(sizes[d])) for d in chosen]
    order = [
        (min(d * picks.length, last), picks.length, chosen.index(by) + 1)
        for d, by in picks.stands_for.items()
    ]
    return _made_of(case, stretches, order, typical=len(chosen) - len(picks.extreme))


def _made_of(
    case: Case,
    stretches: list[Stretch],
    order: list[tuple],
    typical: int = 0,
    free_ends: bool = False,
    numbers: np.ndarray | None = None,
) -> Result:
    """`numbers` gives the period of each stretch. By default each is a period of its own."""
    numbers = np.arange(len(stretches)) + 1 if numbers is None else numbers
    time, total = hours(case), sum(length * weight for _, length, weight in stretches)
    rows = [
        (number, first + hour, weight * HOURS_PER_YEAR / total)
        for number, (first, length, weight) in zip(numbers, stretches, strict=True)
        for hour in range(length)
    ]
    modelled = pd.DataFrame(rows, columns=["period", "position", "weight"])
    modelled = modelled.sort_values("period", kind="stable", ignore_index=True)
    at, weight = modelled.pop("position").to_numpy(), modelled["weight"].to_numpy()
    modelled.insert(1, "hour", modelled.groupby("period").cumcount())
    modelled.insert(2, "time", time[at])
    series = {"demand": zone_demand(case), "availability": profiles(case)}
    tables = {name: year.iloc[at].reset_index(drop=True) for name, year in series.items()}
    if typical:
        extreme = modelled["period"].to_numpy() > typical
        tables = {name: _rescale(tables[name], series[name], weight, extreme) for name in series}
    tables["fit"] = _fit(case, series, tables, weight)
    tables["order"] = pd.DataFrame(order, columns=["position", "hours", "period"], dtype=int)
    tables["order"]["time"] = time[tables["order"]["position"]]
    summary = {"periods": int(numbers.max()), "free_ends": free_ends, "series_hours": len(time)}
    return Result(summary, {"hours": modelled, **tables})


def unweighted_warnings(case: Case, parts: list[str]) -> list[str]:
    """For the `parts` of a study that run through the series, where the case weights its hours."""
    if not parts or np.allclose(weights := hour_weights(case), weights.mean()):
        return []
    return [
        f"The weights of the case's periods are not used by {listed(parts)}, where every hour of "
        "the series counts the same. Give a series of whole years for that."
    ]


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
    first = position(time, period.start)
    if first < 0 or first + period.hours > len(time):
        raise GridwrightError(
            f"periods: the {period.hours} hours from {period.start} are not all in the case, whose "
            f"time runs from {time[0]} to {time[-1]}. Change start or hours."
        )
    return first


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
    full, short = (system_series(case, t["demand"], t["availability"]) for t in (year, picked))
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
