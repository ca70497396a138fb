"""The operating years of a study: each node of each scenario."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import fuel_prices_by_year
from gridwright.case.series import hours
from gridwright.expansion.problem.scenarios import Scenario, Scenarios
from gridwright.expansion.settings import in_stage
from gridwright.operation.year import OperatingYear
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles
from gridwright.scenarios.tree import Node, Stage


def years_of(case: Case, periods: Result, scenarios: Scenarios) -> list[OperatingYear]:
    demand = pd.DataFrame(periods["demand"][case.zones].to_numpy(dtype=float), columns=case.zones)
    nodes = {node for leaf in {x.leaf for x in scenarios.each} for node in leaf.path}
    prices = {node: fuel_prices(case, node.stage) for node in nodes}
    factors = scenarios.factors() if scenarios.fuels else np.empty(0)
    fuels = list(scenarios.fuels["statistics"]["fuel"]) if scenarios.fuels else []
    time = periods["hours"]["time"]
    calendar = periods["hours"][["period"]].assign(position=hours(case).get_indexer(time))
    series = case["market_prices"].reindex(time).reset_index(drop=True), calendar
    usual: dict[str, list[OperatingYear]] = {}
    years = []
    for scenario in scenarios.each:
        if (group := scenario.group) not in usual:
            given, weather = scenario.given, _weather(case, periods, scenarios, scenario)
            usual[group] = []
            for node in scenario.leaf.path:
                y = node.stage.number
                factor = node.stage.demand_factor * in_stage(given.demand_factor, y, 1.0)
                price = {
                    k: in_stage(given.fuel_prices.get(k[0]), y, p) for k, p in prices[node].items()
                }
                usual[group].append(
                    OperatingYear(node, group, group, 0, factor, demand, *weather, *series, price)
                )
        for year in usual[group]:
            drawn = factors[scenario.draw - 1, year.stage.number - 1] if scenario.draw else []
            year = replace(year, drawn=dict(zip(fuels, map(float, drawn), strict=True)))
            years.append(replace(year, scenario=scenario.name, probability=scenario.probability))
    return years


def by_group(years: list[OperatingYear]) -> tuple[list[OperatingYear], list[list[int]]]:
    """One year at the usual prices for each node and group, and the numbers of its members."""
    members: dict[tuple[str, Node], list[int]] = defaultdict(list)
    for s, year in enumerate(years):
        members[year.group, year.node].append(s)
    usual = [
        replace(
            years[at[0]],
            scenario=group,
            drawn={},
            probability=sum(years[s].probability for s in at),
        )
        for (group, _), at in members.items()
    ]
    return usual, list(members.values())


def mean_of(years: list[OperatingYear]) -> list[OperatingYear]:
    """For each node, one year with the mean of their demand, profiles and prices."""
    means, groups = [], by_group(years)[0]
    for node in dict.fromkeys(year.node for year in groups):
        here = [year for year in groups if year.node == node]
        weights = np.array([year.probability for year in here])
        pairs = list(zip((weights / weights.sum()).tolist(), here, strict=True))
        series = {
            name: sum(weight * getattr(year, name) for weight, year in pairs)
            for name in ("demand_factor", "shares", "profiles")
        }
        price = {key: sum(w * x.usual_price[key] for w, x in pairs) for key in here[0].usual_price}
        mean = replace(here[0], scenario="mean", group="mean", usual_price=price, **series)  # type: ignore[arg-type]
        means.append(replace(mean, probability=node.probability))
    return means


def fuel_prices(case: Case, stage: Stage) -> dict[tuple[str, str], float]:
    units = pd.DataFrame({"fuel": case["generators"]["fuel"], "zone": case.zone_of("generators")})
    bought = units.dropna().drop_duplicates()
    prices = fuel_prices_by_year(case, bought, np.array([stage.year]))[0].tolist()
    return dict(zip(bought.itertuples(index=False, name=None), prices, strict=True))


def _weather(
    case: Case, periods: Result, scenarios: Scenarios, scenario: Scenario
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Only water that flows into a reservoir may come faster than the plant can use it."""
    units, profiles = case["generators"].dropna(subset="profile"), periods["availability"]
    if scenarios.hydrology and scenario.water:
        profiles = class_profiles(case, periods, scenarios.hydrology, scenario.water)
    factor = [scenario.given.availability_factor.get(name, 1.0) for name in units["technology"]]
    shares = profiles[units["profile"]].to_numpy(dtype=float) * factor
    shares = np.minimum(shares, np.where(units["reservoir"], np.inf, 1.0))
    return pd.DataFrame(shares, columns=units.index), profiles
