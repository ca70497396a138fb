"""Hydrology classes, from statistics or from history, and their hourly profiles."""

import numpy as np
import pandas as pd

from gridwright.case import series
from gridwright.case.case import Case
from gridwright.case.rivers import mw_on_the_way_down
from gridwright.common.errors import CaseError, GridwrightError, suggest
from gridwright.results.result import Result
from gridwright.scenarios.levels import split_into_levels
from gridwright.scenarios.settings import Hydrology

ROUNDING = 0.02  # how far probabilities may miss 1 and still be taken as rounded
MONTH_DAYS = pd.Series([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], range(1, 13))


def hydrology_classes(case: Case, settings: Hydrology) -> Result:
    """Tables `classes` (`class`, `probability`, `years`), `means` (`class`, `profile`,
    `capacity_factor`) and `seasons` (the same by `month`; from history only).
    """
    source = settings.source
    if source == "auto":
        source = "history" if case.has("inflow_history") else "statistics"
    table = "inflow_history" if source == "history" else "hydrology_classes"
    if settings.source != "auto":
        case.require(table, f"hydrology.source is {source}")
    check_profiles(case, table)
    notices: list[str] = []
    seasons = pd.DataFrame(index=pd.MultiIndex.from_tuples([], names=["class", "month"]))
    if source == "history":
        classes, means, seasons = _from_history(case, settings.classes)
    elif case.has(table):
        classes, means = _from_statistics(case, notices), case[table].drop(columns="probability")
    else:
        classes = pd.DataFrame({"probability": [1.0], "years": ""}, pd.Index(["all"], name="class"))
        means = classes[[]]

    def long(wide: pd.DataFrame) -> pd.DataFrame:
        rows = wide.rename_axis(columns="profile").stack().rename("capacity_factor").reset_index()
        return rows.astype({"class": "str", "profile": "str", "capacity_factor": float})

    tables = {"classes": classes.reset_index(), "means": long(means), "seasons": long(seasons)}
    return Result({"source": source, "warnings": notices}, tables)


def class_profiles(case: Case, periods: Result, hydrology: Result, name: str) -> pd.DataFrame:
    """Hourly availability in one class: each profile's shape, rescaled to the class's mean.

    Where hours have dates, the class's seasonal shape is laid on too. Only water that flows into
    a reservoir may come faster than the plant can use it.
    """
    profiles, hours = periods["availability"].copy(), periods["hours"]
    weight = hours["weight"] / hours["weight"].sum()
    seasons = hydrology["seasons"][hydrology["seasons"]["class"] == name]
    stored = case["generators"].groupby("profile")["reservoir"].any()
    for _, _, profile, mean in hydrology["means"][hydrology["means"]["class"] == name].itertuples():
        has_shape = profile in profiles and profiles[profile].any()
        shape = profiles[profile] if has_shape else weight * 0 + 1
        if len(seasons) and pd.api.types.is_datetime64_any_dtype(hours["time"]):
            month = hours["time"].dt.month
            by_month = seasons[seasons["profile"] == profile].set_index("month")
            wanted = month.map(by_month["capacity_factor"])
            shape = (shape / shape.groupby(month).transform("mean") * wanted).fillna(0.0)
        for _ in range(100):  # clipping takes energy away again, so repeat
            shape = shape * mean / ((weight @ shape) or 1.0)
            shape = shape if stored.get(profile, True) else shape.clip(upper=1)
            if abs(weight @ shape - mean) < 1e-12:
                break
        profiles[profile] = shape
    return profiles


def hourly_classes(case: Case, hydrology: Result | None) -> list[tuple[float, pd.DataFrame]]:
    """The probability of each class that can occur, and its profiles over the full year."""
    time = series.hours(case)
    profiles = series.profiles(case).reset_index(drop=True)
    if hydrology is None:
        return [(1.0, profiles)]
    hours = pd.DataFrame({"time": time, "weight": 1.0})
    year: Result = Result({}, {"availability": profiles, "hours": hours})
    chances = hydrology["classes"].set_index("class")["probability"]
    return [(p, class_profiles(case, year, hydrology, str(n))) for n, p in chances.items() if p > 0]


def inflow_mw(case: Case) -> pd.Series:
    """By profile and reservoir: the MW in one unit of its inflow."""
    size = case["generators"].groupby("profile")["capacity_mw"].sum()
    return pd.concat([size, mw_on_the_way_down(case.tables)]) if case.has("reservoirs") else size


def check_profiles(case: Case, table: str) -> None:
    used = case["generators"]["profile"]
    known = [*used.dropna(), *case["reservoirs"].index]
    given = case[table].columns.difference(["probability", "year", "month"])
    faults = [
        case.fault(table, None, name, "no generator has this profile", suggest(name, known))
        for name in given.difference(known)
    ]
    missing = used.notna() & ~used.isin([*given, *case["availability"].columns])
    problem = f"has a profile that is in neither availability nor {table}"
    faults += case.faults(
        "generators", missing, "profile", problem, "Add its column to one of them."
    )
    if faults:
        raise CaseError(faults)


def _from_statistics(case: Case, notices: list[str]) -> pd.DataFrame:
    probability = case["hydrology_classes"]["probability"]
    total = probability.sum()
    if abs(total - 1) > ROUNDING + 1e-9:
        problem = f"the probabilities add up to {total:g}"
        fault = case.fault("hydrology_classes", None, "probability", problem, "Make that 1.")
        raise CaseError([fault])
    if abs(total - 1) > 1e-9:
        notices.append(
            f"The hydrology classes' probabilities add up to {total:g}; they were scaled to 1."
        )
    return pd.DataFrame({"probability": probability / total, "years": ""})


def _from_history(case: Case, count: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Years are ranked by their inflow in MWh at today's capacities."""
    history = case["inflow_history"].astype({"year": int, "month": int})
    partial = history.groupby("year")["month"].transform("size") != 12
    first = partial & ~history.duplicated("year")
    problem, remedy = "this year lacks some months", "Give all 12, or leave the year out."
    if faults := case.faults("inflow_history", first, "month", problem, remedy):
        raise CaseError(faults)
    monthly = history.set_index(["year", "month"])
    yearly = monthly.mul(MONTH_DAYS / 365, axis=0, level="month").groupby("year").sum()
    if count > len(yearly):
        raise GridwrightError(
            f"hydrology.classes is {count}, but inflow_history has {len(yearly)} years. Ask for "
            "fewer."
        )
    size = inflow_mw(case)[yearly.columns] + 1e-9
    groups = split_into_levels((yearly @ size).to_numpy(), count)[::-1]
    members = {str(number): np.sort(yearly.index[group]) for number, group in enumerate(groups, 1)}
    index = pd.Index(members, name="class")
    rows = [(len(years) / len(yearly), " ".join(map(str, years))) for years in members.values()]
    classes = pd.DataFrame(rows, index, ["probability", "years"])
    means = pd.DataFrame([yearly.loc[years].mean() for years in members.values()], index)
    seasons = {name: monthly.loc[years].groupby("month").mean() for name, years in members.items()}
    return classes, means, pd.concat(seasons, names=["class"])
