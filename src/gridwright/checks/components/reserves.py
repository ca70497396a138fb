"""The reserve margin."""

from gridwright.checks.books import Books
from gridwright.checks.steps import MW, by_place


def check(books: Books) -> None:
    rules, zone = books.rules, books.case["buses"]["zone"].groupby(books.place).first()
    books.totals["reserve_shortfall_mwh"] += 0.0
    if rules.reserve_margin is None:
        return
    needed = (1 + rules.reserve_margin) * books.given.demand
    held, needed = (by_place(mw, zone, books.case.zones) for mw in (books.firm, needed))
    held += books.firm_imports
    if rules.reserve_scope == "system":
        held, needed = (mw.sum(axis=1).to_frame("system") for mw in (held, needed))
    shortfall = books.steps.read("reserve", "area", "shortfall_mw", held.columns)
    books.checks.at_most("reserve", needed, held + shortfall, tolerance=MW)
    books.count("reserve_shortfall_mwh", shortfall)
    books.count("penalty_cost", rules.reserve_penalty * shortfall)
