"""Representative periods that come with the data."""

from gridwright.case.schema import Column, Table, amount, text

PERIODS = Table(
    "periods",
    "Representative periods: the stretches of the series that stand for the year, and their "
    "weights. A study uses them unless it sets its own `periods`.",
    (
        text(
            "start",
            "A value of the `time` column. With timestamps, a number counts hours from 0",
            required=True,
        ),
        Column("hours", "integer", "Its length", "h", required=True, low=1),
        amount(
            "weight",
            "How often it occurs against the others. Weights are scaled to a year of 8,760 h",
            default=1,
            above_low=True,
        ),
        text(
            "cycle",
            "Rows with the same name here run in order of time, and storage and commitment go on "
            "from one to the next. Blank: it ends as it began",
            only=("expansion", "portfolio"),
        ),
    ),
    key=("start",),
    only=("expansion", "portfolio", "pathway", "valuation"),
)
