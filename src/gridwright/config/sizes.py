"""Limits on products of settings. Each may be within its own limit, and a study still too large."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from gridwright.adequacy.settings import AdequacySettings
from gridwright.common.errors import GridwrightError
from gridwright.expansion.settings import ExpansionSettings
from gridwright.pathway.settings import PathwaySettings
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.scenarios.settings import Hydrology
from gridwright.scenarios.water_settings import WaterPolicy
from gridwright.valuation.settings import ValuationSettings

# These lie far above real use. Past them a run would hang or exhaust memory.
MOST = {
    "jobs": 100_000,
    "operating years": 1_000_000,
    "periods to operate": 1_000_000,
    "scenario costs": 10_000_000,
    "simulated months": 10_000_000,
    "sampled years": 1_000_000_000,
}
Products = Iterator[tuple[str, dict[str, int]]]  # what is counted, and its factors by key


def check_sizes(analysis: str, settings: Any, where: str, variants: int = 0) -> None:
    """Variants add to the workflow's jobs. All else is held by one study at a time."""
    for what, factors in _PRODUCTS[analysis](settings):
        if what == "jobs":
            factors = factors | {"what_if, with the base": 1 + variants}
        factors = {key: size for key, size in factors.items() if size > 1}
        if (total := math.prod(factors.values())) > MOST[what]:
            product = " × ".join(f"{size:,} ({key})" for key, size in factors.items())
            raise GridwrightError(
                f"{where}: {product} makes {total:,} {what}, and a study may have "
                f"{MOST[what]:,}. Ask for fewer."
            )


def _count(given: Any) -> int:
    """Of periods or blocks, listed or counted. 1 where only the case can tell."""
    count = len(given) if isinstance(given, list | dict) else getattr(given, "count", 1)
    return count if isinstance(count, int) else 1


def _classes(hydrology: Hydrology | None) -> int:
    """1 where only the case can tell."""
    if hydrology is None or hydrology.source == "statistics":
        return 1
    return hydrology.classes if hydrology.source == "history" or hydrology != Hydrology() else 1


def _expansion(settings: ExpansionSettings) -> Products:
    years = {"stages": len(settings.stages)}
    if given := settings.uncertainty:
        validations = {"uncertainty.validate": given.validated}
        yield "jobs", years | validations | {"formulations": len(settings.formulations)}
        years["uncertainty.scenarios"] = len(given.scenarios)
        years["uncertainty.hydrology.classes"] = _classes(given.hydrology)
        drawn = years | {"uncertainty.fuel_draws": given.fuel_draws or 1}
        yield "operating years", drawn
        if given.fuel_draws:
            yield "scenario costs", drawn | {"uncertainty.replicates": given.replicates}
    yield "periods to operate", years | {"periods": _count(settings.periods)}
    if settings.hydrothermal:
        yield from _hydrothermal(settings.hydrothermal)
    if settings.stress_test:
        yield "jobs", {"stress_test.jobs": settings.stress_test.jobs}


def _portfolio(settings: PortfolioSettings) -> Products:
    policies = {"policies": len(settings.policies)}
    drawn = {"fuel_draws": settings.fuel_draws, "hydrology.classes": _classes(settings.hydrology)}
    yield "jobs", policies
    yield "scenario costs", drawn | {"replicates": settings.replicates}
    yield "scenario costs", drawn | policies | {"frontier_points": settings.frontier_points}


def _pathway(settings: PathwaySettings) -> Products:
    yield "jobs", {"policies": len(settings.policies)}
    yield "periods to operate", {"years": settings.years, "blocks": _count(settings.blocks)}


def _valuation(settings: ValuationSettings) -> Products:
    scenarios = {"scenarios": len(settings.scenarios)}
    yield "jobs", scenarios | {"project_jobs": settings.project_jobs}
    yield "jobs", scenarios | {"siting.jobs": len(settings.siting_batches)}
    yield "periods to operate", scenarios | {"blocks": _count(settings.blocks)}


def _adequacy(settings: AdequacySettings) -> Products:
    yield "jobs", {"jobs and credits": settings.jobs + len(settings.credits)}
    yield "sampled years", {"credits": len(settings.credits), "max_years": settings.max_years}


def _hydrothermal(settings: WaterPolicy) -> Products:
    months = {"months": settings.months}
    yield "simulated months", months | {"simulations": settings.simulations}
    yield (
        "periods to operate",
        months | {"blocks or periods": _count(settings.blocks or settings.periods)},
    )


_PRODUCTS: dict[str, Callable[[Any], Products]] = {
    "expansion": _expansion,
    "portfolio": _portfolio,
    "pathway": _pathway,
    "valuation": _valuation,
    "adequacy": _adequacy,
    "hydrothermal": _hydrothermal,
}
