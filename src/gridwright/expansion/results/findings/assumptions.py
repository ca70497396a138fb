"""What the study takes for granted."""

from collections.abc import Iterator

from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.common.words import count, listed, money
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import Study
from gridwright.reliability.firm import credit_assumptions
from gridwright.results.result import Result


def assumptions(settings: ExpansionSettings, periods: Result, result: Study) -> Iterator[str]:
    hours, rules, free = periods["hours"], settings.requirements, periods.summary["free_ends"]
    start = f" from {settings.start_year}" if settings.start_year else ""
    yield (
        f"{count(len(settings.stages), 'stage')} ({listed(settings.stages, 12)} years){start}, "
        "discounted "
        f"at {100 * settings.discount_rate:g}%, each modelled by its {settings.stage_demand} year "
        "and by "
        f"{count(len(hours), 'hour')} in "
        f"{count(hours['period'].nunique(), 'period' if free else 'cyclic period')}."
    )
    if (length := periods.summary["series_hours"]) != HOURS_PER_YEAR:
        yield f"The series has {count(length, 'hour')}, and is scaled to a year of 8,760."
    if free or "series" in result.tables:
        yield (
            "Where every hour is run, each period's ends are free: a unit may be on or off in its "
            "first hour at no cost, whatever it did the hour before."
        )
    if len(result["storage"]) or len(result["reservoirs"]):
        yield (
            "Stored energy and water pass from each period to the next, and the series ends as it "
            "began."
            if rules.linked
            else (
                "In the plan and its validation, stores and dams end each period as full as they "
                "began it."
            )
        )
    if settings.link_from_hours and len(result["storage"]):
        yield (
            f"Storage with fewer than {settings.link_from_hours:g} hours ends each period as it "
            "began, over the full year too."
        )
    if settings.reserve_margin is not None:
        yield (
            f"A reserve of {100 * settings.reserve_margin:g}% of demand is held by "
            f"{settings.reserve_scope}."
        )
    if settings.capacity_margin is not None:
        yield (
            f"Firm capacity is {100 * settings.capacity_margin:g}% above the highest hour of the "
            "series."
        )
    if "markets" in result.tables:
        yield (
            "Markets trade at given prices, the same in every stage and scenario. Imports are not "
            "firm capacity, and count in no renewable share."
        )
    if "loads" in result.tables:
        yield (
            "Where a period holds part of a load's window, that part wants its share of the "
            "energy. Loads are not in the capacity margin."
        )
    if "reserves" in result.tables:
        yield "Reserve products are held and never called, and no line is kept free for them."
    plan = next(iter(result.summary["formulations"].values()))
    if "default_credits" in plan:
        yield from credit_assumptions(plan["default_credits"])
    slacks = {
        **{
            f"lost load {{}}/MWh for {100 * step.share:g}% (step {n + 1})": step.cost
            for n, step in enumerate(rules.cheaper_steps)
        },
        "lost load {}/MWh": rules.lost_load_cost,
        "missing reserve {}/MWh": settings.reserve_margin is not None and rules.reserve_penalty,
        "a missed renewable share {}/MWh": settings.renewable_share is not None
        and settings.renewable_penalty,
        "emissions above the limit {}/t": settings.limits_emissions and settings.emission_penalty,
        "missing firm capacity {}/MW a year": settings.capacity_margin is not None
        and settings.capacity_penalty,
    }
    prices = [
        words.format(money(float(price), settings.currency))
        for words, price in slacks.items()
        if price
    ]
    yield f"Shortfalls are priced, and part of every cost shown: {listed(prices)}."
    if not rules.by_bus:
        yield "Buses are merged by zone, and power moves between zones up to the lines' ratings."
