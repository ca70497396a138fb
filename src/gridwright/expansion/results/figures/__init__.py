"""The figures of an expansion study. One that has nothing to show is left out."""

from collections.abc import Iterator

from gridwright.expansion.results.figures.capacity import (
    capacity_chart,
    changes_chart,
    lines_chart,
    zones_chart,
)
from gridwright.expansion.results.figures.costs import (
    emissions_chart,
    split_chart,
    validation_chart,
)
from gridwright.expansion.results.figures.hours import dispatch_chart, stress_chart
from gridwright.expansion.results.figures.prices import price_charts
from gridwright.expansion.results.figures.risk import risk_charts
from gridwright.expansion.results.figures.year import levels_chart, shortfall_charts
from gridwright.expansion.results.findings.naming import best_formulation
from gridwright.expansion.summary import Study
from gridwright.figures.charts import Chart
from gridwright.figures.convergence import convergence_chart
from gridwright.scenarios.figures import period_fit_chart


def draw(result: Study, currency: str) -> Iterator[Chart]:
    return filter(None, _charts(result, best_formulation(result), currency))


def _charts(result: Study, best: str, currency: str) -> Iterator[Chart | None]:
    yield capacity_chart(result)
    yield changes_chart(result, best)
    yield zones_chart(result, best)
    yield lines_chart(result)
    yield emissions_chart(result, best)
    yield split_chart(result, best, currency)
    yield from price_charts(result, best, currency)
    yield validation_chart(result, currency)
    yield from risk_charts(result, best, currency)
    yield dispatch_chart(result, best, currency)
    yield levels_chart(result, best)
    yield from shortfall_charts(result, best)
    if "stress" in result.tables:
        yield stress_chart(result, currency)
    yield period_fit_chart(result["period_fit"])
    if len(result["bounds"]):
        yield convergence_chart(result["bounds"], "formulation")
