"""Checks of a case's cascades."""

from collections.abc import Iterator
from graphlib import CycleError

from gridwright.case.case import Case
from gridwright.case.rivers import from_the_sea_up, routes
from gridwright.case.series import hours
from gridwright.common.errors import Fault, suggest


def river_faults(case: Case) -> Iterator[Fault]:
    yield from _plant_faults(case)
    yield from _bound_faults(case)
    yield from _series_faults(case)
    if case.has("reservoirs"):
        yield from _circle(case)


def _plant_faults(case: Case) -> Iterator[Fault]:
    units = case["generators"]
    fed = units["from_reservoir"].notna()
    for wrong, column, problem, remedy in (
        (
            fed & units["profile"].notna(),
            "profile",
            "has both a profile and a from_reservoir",
            "Remove the profile: a plant of a cascade runs on its reservoir's water.",
        ),
        (
            fed & units["reservoir"] & units["profile"].isna(),
            "reservoir",
            "has both a reservoir of its own and a from_reservoir",
            "Leave reservoir blank.",
        ),
        (
            fed & units["mw_per_m3s"].isna(),
            "mw_per_m3s",
            "is in a cascade",
            "Give its output for each m³/s.",
        ),
        (
            ~fed & units[["to_reservoir", "mw_per_m3s"]].notna().any(axis=1),
            "from_reservoir",
            "has a to_reservoir or mw_per_m3s, but no water",
            "Name the reservoir that feeds it.",
        ),
        (
            units["reservoir"] & (units["initial_mwh"] > units["reservoir_mwh"]),
            "initial_mwh",
            "starts with more than it can hold",
            "Give at most reservoir_mwh.",
        ),
    ):
        yield from case.faults("generators", wrong, column, problem, remedy)


def _bound_faults(case: Case) -> Iterator[Fault]:
    lakes, ways = case["reservoirs"], case["waterways"]
    problem = "has a minimum above its maximum"
    wrong = lakes["min_hm3"] > lakes["max_hm3"]
    yield from case.faults("reservoirs", wrong, "min_hm3", problem, "Give at most max_hm3.")
    wrong = ways["min_m3s"] > ways["max_m3s"]
    yield from case.faults("waterways", wrong, "min_m3s", problem, "Give at most max_m3s.")
    start = lakes["initial_hm3"]
    outside = (start < lakes["min_hm3"]) | (start > lakes["max_hm3"])
    remedy = "Give a volume from min_hm3 to max_hm3."
    yield from case.faults(
        "reservoirs", outside, "initial_hm3", "starts outside its bounds", remedy
    )


def _series_faults(case: Case) -> Iterator[Fault]:
    lakes, inflows, profiles = case["reservoirs"].index, case["inflows"], case["availability"]
    for name in inflows.columns.difference(lakes):
        yield case.fault("inflows", None, name, "this is no reservoir", suggest(name, lakes))
    if case.has("inflows") and not inflows.index.equals(time := hours(case)):
        problem = (
            f"it runs from {inflows.index[0]} to {inflows.index[-1]} in {len(inflows):,} hours, "
            f"and the other series from {time[0]} to {time[-1]} in {len(time):,}"
        )
        yield case.fault("inflows", None, "time", problem, "Give them all the same hours.")
    taken = lakes.to_series().isin([*profiles.columns, *case["generators"]["profile"].dropna()])
    problem = "is also the name of a profile"
    yield from case.faults("reservoirs", taken, "reservoir", problem, "Rename one of them.")
    for way, name in case["waterways"]["min_profile"].dropna().items():
        if name not in profiles:
            problem = f"'{name}' is not a column of the availability table"
            yield case.fault("waterways", way, "min_profile", problem, suggest(name, profiles))


def _circle(case: Case) -> Iterator[Fault]:
    ways = routes(case.tables)
    try:
        from_the_sea_up(ways)
    except CycleError as error:
        circle = error.args[1][::-1]
        way = ways[(ways["start"] == circle[-2]) & (ways["end"] == circle[-1])].iloc[0]
        problem = f"water flows in a circle: {' to '.join(circle)}"
        remedy = "Change one of these. List a pumped plant under storage."
        yield case.fault(way["table"], way["name"], way["column"], problem, remedy)
