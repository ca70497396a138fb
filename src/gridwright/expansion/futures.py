"""The futures that one plan must serve: hydrology classes × fuel draws × the planner's own."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.uncertainty_settings import OwnScenario, Uncertainty
from gridwright.results.result import Result
from gridwright.scenarios.fuel_prices import fuel_paths
from gridwright.scenarios.hydrology import hydrology_classes

SURE = "base"  # the name of the one future of a study with no uncertainty


class Future(NamedTuple):
    name: str
    group: str  # shared by futures that differ only in their fuel draw
    probability: float
    water: str | None  # its hydrology class
    draw: int | None  # from 1
    own_name: str | None
    own: OwnScenario


@dataclass(frozen=True)
class Futures:
    """The likeliest comes first, and of equally likely ones that nearest to the mean prices."""

    each: list[Future]
    hydrology: Result | None = None
    fuels: Result | None = None

    def factors(self, fresh: bool = False) -> np.ndarray:
        """What multiplies prices, by draw, stage and fuel: as planned on, or in all fresh
        samples."""
        assert self.fuels is not None
        return _factors(self.fuels, fresh)

    def tables(self) -> dict[str, pd.DataFrame]:
        """What each scenario is made of, for the result."""
        rows = [(f.name, f.probability, f.water, f.draw, f.own_name) for f in self.each]
        table = pd.DataFrame(rows, columns=["scenario", "probability", "class", "draw", "own"])
        tables = {"scenarios": table.astype({"class": "str", "draw": float, "own": "str"})}
        if self.fuels:
            tables["fuel_paths"] = self.fuels["paths"].query("sample == 0").drop(columns="sample")
        return tables


def futures_of(
    case: Case,
    given: Uncertainty | None,
    years: list[int],
    hydrology: Result | None = None,
    fuels: Result | None = None,
) -> Futures:
    """`years` stand for the stages. The two results are made here unless they are given."""
    if given is None:
        return Futures([Future(SURE, SURE, 1.0, None, None, None, OwnScenario())])
    _check_names(case, given.scenarios)
    waters: list[tuple[str | None, float]] = [(None, 1.0)]
    if given.hydrology:
        hydrology = hydrology or hydrology_classes(case, given.hydrology)
        waters = list(
            zip(hydrology["classes"]["class"], hydrology["classes"]["probability"], strict=True)
        )
    draws: list[int | None] = [None]
    if given.fuel_draws:
        if case["generators"]["fuel"].isna().all():
            raise GridwrightError(
                "uncertainty.fuel_draws: no generator has a fuel, so there is no price to draw. "
                "Name one in the column fuel of generators, or remove fuel_draws."
            )
        fuels = fuels or draw_paths(case, given, years)
        draws = (
            np.argsort(np.abs(np.log(_factors(fuels, False))).sum(axis=(1, 2)), kind="stable") + 1
        ).tolist()
    owns: list[tuple[str | None, OwnScenario]] = [*given.scenarios.items()] or [
        (None, OwnScenario())
    ]
    each, total = [], sum(own.weight for _, own in owns)
    for draw, (water, likely), (name, own) in product(draws, waters, owns):
        group = ", ".join(filter(None, [name, water and f"class {water}"]))
        whole = ", ".join(filter(None, [group, draw and f"draw {draw}"]))  # type: ignore[list-item]
        probability = likely * own.weight / total / len(draws)
        each += [Future(whole or SURE, group or SURE, probability, water, draw, name, own)] * bool(
            probability > 0
        )
    return Futures(
        sorted(each, key=lambda future: -round(future.probability, 12)), hydrology, fuels
    )


def draw_paths(case: Case, given: Uncertainty, years: list[int]) -> Result:
    assert given.fuel_draws
    return fuel_paths(
        case, given.fuel_statistics, given.fuel_draws, years, given.seed, given.replicates
    )


def _factors(fuels: Result, fresh: bool) -> np.ndarray:
    rows = fuels["paths"][(fuels["paths"]["sample"] > 0) == fresh]
    draws = fuels.summary["draws"] * (fuels.summary["replicates"] if fresh else 1)
    return (
        rows["factor"].to_numpy().reshape(draws, fuels.summary["stages"], len(fuels["statistics"]))
    )


def _check_names(case: Case, scenarios: dict[str, OwnScenario]) -> None:
    known = {
        "availability_factor": (
            "technology with a profile",
            case["generators"].dropna(subset="profile")["technology"],
        ),
        "fuel_prices": ("fuel", case["fuels"].index),
    }
    for (name, own), (key, (what, names)) in product(scenarios.items(), known.items()):
        for given in getattr(own, key):
            if given not in set(names):
                raise GridwrightError(
                    f"uncertainty.scenarios.{name}.{key}: the case has no {what} called '{given}'. "
                    f"{suggest(given, names)}"
                )
