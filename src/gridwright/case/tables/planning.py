"""The tables and columns of studies that look ahead: dates, closures, outlooks and firmness."""

from dataclasses import replace

from gridwright.case.schema import NO_LIMIT, Column, Table, amount, flag, number, share, text

_STAGED = ("expansion", "pathway")
_EXPANSION = ("expansion",)
_FIRM = (*_STAGED, "adequacy")


def _year(name: str, meaning: str, **more: object) -> Column:
    return Column(name, "integer", meaning, "year", low=0, high=9999, **more)  # type: ignore[arg-type]


DATES = (
    _year(
        "first_year",
        "If existing, a committed project that starts then; else the earliest that it can run",
        only=_STAGED,
    ),
    _year("last_year", "The last year in which it runs", only=_STAGED),
    flag(
        "build_once", "It can be added only in the first stage in which it can run", only=_EXPANSION
    ),
    amount("max_build_mw_per_year", "Most that a year may add", "MW/year", NO_LIMIT, only=_STAGED),
    amount(
        "fixed_cost_per_kw",
        "Paid each year by all capacity that stands",
        "money/kW-year",
        only=(*_STAGED, "portfolio", "valuation"),
    ),
    share("wacc", "Its own cost of capital, which comes before the study's", only=_EXPANSION),
)
_PLANT = (
    *DATES,
    flag("can_retire", "The plan may close today's capacity early, for good", only=_STAGED),
    number("retirement_cost_per_kw", "Paid when capacity closes", "money/kW", 0, only=_STAGED),
)
OUTAGES = (
    share("forced_outage_rate", "Share of the time that it is out", 0, only=_FIRM),
    amount(
        "repair_h",
        "Mean length of an outage",
        "h",
        24,
        above_low=True,
        only=("adequacy", "expansion"),
    ),
)
_STORAGE_COSTS = (
    amount(
        "annual_cost_per_kwh",
        "Investment cost of stored energy for each year",
        "money/kWh-year",
        only=_EXPANSION,
    ),
    amount(
        "capital_cost_per_kwh",
        "The same paid once; needs `lifetime_years`",
        "money/kWh",
        only=_EXPANSION,
    ),
    amount(
        "charge_cost_per_kw",
        "For each year. Where given, the charger is sized on its own, in power drawn",
        "money/kW-year",
        only=_EXPANSION,
    ),
)

# Columns added to the core tables, by table.
COLUMNS: dict[str, tuple[Column, ...]] = {
    "generators": (
        *_PLANT,
        share(
            "capacity_credit",
            "Share of capacity that counts as firm. With a `profile`, a blank is what the plant "
            "gives in the hours of highest net load",
            1,
            only=_STAGED,
            default_unless="profile",
        ),
        *OUTAGES,
        share("max_capacity_factor", "Most energy in a year, over capacity × hours", 1, only=_FIRM),
        flag(
            "holds_reserve",
            "A variable plant whose curtailed output counts as reserve",
            only=_EXPANSION,
        ),
    ),
    "storage": (
        *_PLANT,
        share(
            "capacity_credit",
            "Share of capacity that counts as firm. A blank is what the store can sustain through "
            "the hours of highest net load",
            only=_STAGED,
        ),
        *_STORAGE_COSTS,
    ),
    "lines": (*DATES, *OUTAGES),
}

TABLES = (
    Table(
        "fuel_prices",
        "Prices that differ by zone or year. A row holds from its year until a later one, and a "
        "zone's own rows come before those for all zones. Elsewhere `fuels.price` holds.",
        (
            text("fuel", "Which fuel", required=True, refers_to="fuels"),
            text("zone", "Where; blank for all zones"),
            _year("year", "From which year", default=0),
            number("price", "Price", "money/fuel unit", required=True),
        ),
        only=(*_STAGED, "valuation"),
    ),
    Table(
        "costs",
        "Costs by technology and year of building, interpolated between the years given and held "
        "beyond them. What is built keeps its cost for life. An asset's own figure comes first. "
        "The technology of every line is `line`.",
        (
            text("technology", "Of generators or storage, or `line`", required=True),
            _year("year", "Of building", required=True),
            amount("annual_cost_per_kw", "Investment cost for each year", "money/kW-year"),
            amount("capital_cost_per_kw", "Investment cost paid once", "money/kW"),
            amount("fixed_cost_per_kw", "Paid each year that it stands", "money/kW-year"),
            *(replace(column, only=()) for column in _STORAGE_COSTS),  # all are checked together
        ),
        key=("technology", "year"),
        only=_STAGED,
    ),
    Table(
        "demand_forecast",
        "A year's demand by zone, in place of `demand_growth`. The series is scaled to it. It is "
        "interpolated between the years given, and held beyond them.",
        (_year("year", "The year", required=True),),
        key=("year",),
        values=number("a zone", "Its demand in that year", "GWh", required=True),
        only=_STAGED,
    ),
)
