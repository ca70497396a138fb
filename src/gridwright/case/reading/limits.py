"""Limits on size, far above any real case. A file past them is refused before it is read."""

MOST_FILE_BYTES = 2_000_000_000  # also for a workbook once unpacked
MOST_ROWS = 2_000_000
MOST_COLUMNS = 50_000
MOST_CELLS = 300_000_000
MOST_WORKBOOK_CELLS = 30_000_000


class Unreadable(Exception):
    """A file that gives no table at all."""

    def __init__(self, problem: str, remedy: str, row: int | None = None) -> None:
        self.problem, self.remedy, self.row = problem, remedy, row


def check_size(
    *, size: int = 0, rows: int = 0, columns: int = 0, most_cells: int | None = None
) -> None:
    limits = (
        (size, MOST_FILE_BYTES, "bytes"),
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, most_cells or MOST_CELLS, "cells"),
    )
    for count, most, what in limits:
        if count > most:
            remedy = (
                "Give demand by zone, share profiles between generators, or shorten the series."
            )
            raise Unreadable(f"it has {count:,} {what}, and the limit is {most:,}", remedy)
