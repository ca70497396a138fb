"""The scenarios that one plan must serve: hydrology classes × fuel draws × the planner's own."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.settings_sections import OwnScenario, Uncertainty
from gridwright.results.result import Result
from gridwright.scenarios.fuel_prices import fuel_paths
from gridwright.scenarios.hydrology import hydrology_classes
from gridwright.scenarios.tree import Node

SURE = "base"  # the name of the one scenario of a study with no uncertainty


class Scenario(NamedTuple):
    name: str
    group: str  # shared by scenarios that differ only in their fuel draw
    probability: float
    leaf: Node  # it runs through the path to there
    water: str | None = None  # its hydrology class
    draw: int | None = None  # from 1
    given_name: str | None = None  # of the planner's own scenario
    given: OwnScenario = OwnScenario()


@dataclass(frozen=True)
class Scenarios:
    """The likeliest comes first, and of equally likely ones that nearest to the mean prices."""

    each: list[Scenario]
    hydrology: Result | None = None
    fuels: Result | None = None

    def factors(self, fresh: bool = False) -> np.ndarray:
        """What multiplies prices, by draw, stage and fuel: as planned on, or in fresh samples."""
        assert self.fuels is not None
        about, paths = self.fuels.summary, self.fuels["paths"]
        draws = about["draws"] * (about["replicates"] if fresh else 1)
        factors = paths.loc[(paths["sample"] > 0) == fresh, "factor"].to_numpy()
        return factors.reshape(draws, about["stages"], len(self.fuels["statistics"]))

    def tables(self) -> dict[str, pd.DataFrame]:
        """What each scenario is made of, for the result."""
        rows = [(x.name, x.probability, x.water, x.draw, x.given_name) for x in self.each]
        table = pd.DataFrame(rows, columns=["scenario", "probability", "class", "draw", "own"])
        tables = {"scenarios": table.astype({"class": "str", "draw": float, "own": "str"})}
        if self.fuels:
            tables["fuel_paths"] = self.fuels["paths"].query("sample == 0").drop(columns="sample")
        return tables


def scenarios_of(
    case: Case, asked: Uncertainty | None, leaf: Node, hydrology: Any = None, fuels: Any = None
) -> Scenarios:
    """The two results are made here unless they are given."""
    if asked is None:
        return Scenarios([Scenario(SURE, SURE, 1.0, leaf)])
    _check_names(case, asked.scenarios)
    waters: Any = [(None, 1.0)]
    if asked.hydrology:
        hydrology = hydrology or hydrology_classes(case, asked.hydrology)
        waters = hydrology["classes"][["class", "probability"]].itertuples(index=False)
    draws: list[Any] = [None]
    if asked.fuel_draws:
        if case["generators"]["fuel"].isna().all():
            raise GridwrightError(
                "uncertainty.fuel_draws: no generator has a fuel, so there is no price to draw. "
                "Name one in the column fuel of generators, or remove fuel_draws."
            )
        fuels = fuels or draw_paths(case, asked, [node.stage.year for node in leaf.path])
        spread = np.abs(np.log(Scenarios([], fuels=fuels).factors())).sum(axis=(1, 2))
        draws = (np.argsort(spread, kind="stable") + 1).tolist()
    stated: dict[Any, OwnScenario] = {**asked.scenarios} or {None: OwnScenario()}
    each, total = [], sum(given.weight for given in stated.values())
    for draw, (water, likely), (name, given) in product(draws, waters, stated.items()):
        group = ", ".join(filter(None, [name, water and f"class {water}"]))
        full = ", ".join(filter(None, [group, draw and f"draw {draw}"]))
        if probability := likely * given.weight / total / len(draws):
            each.append(
                Scenario(full or SURE, group or SURE, probability, leaf, water, draw, name, given)
            )
    return Scenarios(sorted(each, key=lambda x: -round(x.probability, 12)), hydrology, fuels)


def draw_paths(case: Case, asked: Uncertainty, years: list[int]) -> Result:
    assert asked.fuel_draws
    return fuel_paths(
        case, asked.fuel_statistics, asked.fuel_draws, years, asked.seed, asked.replicates
    )


def _check_names(case: Case, scenarios: dict[str, OwnScenario]) -> None:
    varying = case["generators"].dropna(subset="profile")["technology"]
    known = {
        "availability_factor": ("technology with a profile", varying),
        "fuel_prices": ("fuel", case["fuels"].index),
    }
    for (name, scenario), (key, (what, names)) in product(scenarios.items(), known.items()):
        for given in getattr(scenario, key):
            if given not in set(names):
                raise GridwrightError(
                    f"uncertainty.scenarios.{name}.{key}: the case has no {what} called '{given}'. "
                    f"{suggest(given, names)}"
                )
