"""Trade with neighbours."""

from gridwright.checks.books import Books
from gridwright.checks.steps import MW


def check(books: Books) -> None:
    if (markets := books.case["markets"]).empty:
        return
    bought, sold = (
        books.steps.read("markets", "market", c, markets.index) for c in ("import_mw", "export_mw")
    )
    books.checks.at_most("limits of trade", bought, markets["import_mw"], tolerance=MW)
    books.checks.at_most("limits of trade", sold, markets["export_mw"], tolerance=MW)
    books.enter(markets["bus"], bought - sold, bought - sold)
    paid = (
        books.prices_of(markets.index.to_series()) * (bought - sold)
        + (bought + sold) * markets["fee"]
    )
    for total in ("trade_cost", "operating_cost"):
        books.count(total, paid)
    books.count("imported_mwh", bought)
    books.count("exported_mwh", sold)
    books.count("emissions_t", bought * markets["co2_t_per_mwh"])
