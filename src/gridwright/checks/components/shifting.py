"""Demand that moves within its day."""

from gridwright.checks.books import Books
from gridwright.checks.steps import MW


def check(books: Books) -> None:
    if (rules := books.rules.demand_shifting) is None:
        return
    checks, when, demand = books.checks, books.given.hours, books.given.demand.clip(lower=0)
    raised, lowered = (
        books.steps.read("shifting", "place", c, books.supply.columns)
        for c in ("raised_mw", "lowered_mw")
    )
    checks.at_most("demand shifting", raised, rules.max_increase * demand, tolerance=MW)
    checks.at_most("demand shifting", lowered, rules.max_decrease * demand, tolerance=MW)
    days = [when["period"], when["hour"] // 24]
    checks.equal(
        "shifted demand is made up",
        raised.groupby(days).sum(),
        lowered.groupby(days).sum(),
        tolerance=MW,
    )
    books.supply += lowered - raised
    books.firm += lowered - raised
    books.count("shifted_mwh", lowered)
    books.count("operating_cost", rules.increase_cost * raised + rules.decrease_cost * lowered)
