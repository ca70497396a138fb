"""Plant with no commitment."""

from gridwright.checks.books import Books
from gridwright.checks.components.thermal import has_units


def check(books: Books) -> None:
    units = books.case["generators"]
    units = units[~has_units(units) & ~units["reservoir"]]
    varies, holds = units["profile"].notna(), units["holds_reserve"]
    available = (
        books.given.shares.reindex(columns=units.index, fill_value=1.0)
        * books.available[units.index]
    )
    output = books.check_output(units.index, available, varies)
    counted = available * (holds | ~varies) + output * (varies & ~holds)
    books.enter(units["bus"], output, counted * (1 - (books.rules.reserve_margin or 0.0) * varies))
