"""Running costs and fuel prices that differ by the hour."""

from typing import Any

from gridwright.checks.books import Books


def check(books: Books) -> None:
    if books.case.has("market_prices"):
        costs = books.prices_of(books.case["generators"]["cost_profile"])
        books.count("operating_cost", books.output * costs)


def fuel_prices(books: Books) -> Any:
    """By generator; and by hour, if a fuel has a profile."""
    fuels, burnt = (
        books.case["fuels"].dropna(subset="price_profile"),
        books.case["generators"]["fuel"],
    )
    if fuels.empty:
        return books.given.fuel_price
    above = books.prices_of(fuels["price_profile"]) - fuels["price"]
    above *= [books.given.drawn.get(fuel, 1.0) for fuel in fuels.index]
    above = above.reindex(columns=burnt, fill_value=0.0).set_axis(burnt.index, axis=1)
    return above + books.given.fuel_price
