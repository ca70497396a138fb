"""The tables and columns that `pathway` adds to a case."""

from gridwright.case.schema import Column, Table, number, share, text

_ONLY = ("pathway",)

# Columns added to the core tables, by table.
COLUMNS: dict[str, tuple[Column, ...]] = {
    "generators": (
        share("max_capacity_factor", "Most energy in a year, over capacity × hours", 1, only=_ONLY),
        share("capacity_credit", "Share of capacity that counts as firm", 1, only=_ONLY),
        share("forced_outage_rate", "Share of capacity that is out at any time", 0, only=_ONLY),
        number("retirement_cost_per_kw", "Paid when capacity retires", "money/kW", 0, only=_ONLY),
    ),
    "storage": (share("capacity_credit", "Share of capacity that counts as firm", 1, only=_ONLY),),
}

TABLES = (
    Table(
        "fuel_prices",
        "Prices that differ by zone or year. A row holds from its year until a later one, and a "
        "zone's own rows come before those for all zones. Elsewhere `fuels.price` holds.",
        (
            text("fuel", "Which fuel", required=True, refers_to="fuels"),
            text("zone", "Where; blank for all zones"),
            Column("year", "integer", "From which year, counted from 0", default=0, low=0),
            number("price", "Price", "money/fuel unit", required=True),
        ),
        only=_ONLY,
    ),
)
