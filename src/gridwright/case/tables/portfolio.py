"""The tables and columns that `portfolio` adds to a case."""

from dataclasses import replace

from gridwright.case.schema import (
    NO_LIMIT,
    UNCERTAIN,
    Column,
    Table,
    amount,
    flag,
    number,
    share,
    text,
)

_ONLY = ("portfolio",)
_DRAWN = ("portfolio", UNCERTAIN)
_HOURLY = ("portfolio", "expansion", "adequacy")
_YEAR = Column("year", "integer", "The year", required=True)

_UNITS_AND_DAMS = (
    amount(
        "unit_size_mw",
        "Size of the one unit that `min_output_mw`, `ramp_mw_per_h` and the governor ramp "
        "describe; blank: `capacity_mw`, unless expandable. What whole units leave of "
        "`capacity_mw` is one smaller unit",
        "MW",
        above_low=True,
    ),
    flag("reservoir", "Its `profile` is an inflow that it can store"),
    amount("reservoir_mwh", "Most water stored, as energy", "MWh", NO_LIMIT),
    share("reservoir_loss", "Share of stored water lost each hour", 0),
)
_ADDED = {
    "generators": (
        amount("inertia_s", "Inertia constant of online units", "s", 0),
        amount("governor_ramp_mw_per_s", "A unit's emergency ramp", "MW/s", 0),
        flag("fast_start", "Idle capacity counts as standing reserve"),
        share("forecast_error", "Standard deviation of its forecast, over capacity", 0),
    ),
    "storage": (flag("fast_response", "Can answer a contingency at once", default=True),),
    "fuels": (
        amount("volatility", "Standard deviation of yearly log returns", "a year", 0, high=2),
        number("drift", "Expected growth of the price up to the target year", "a year", 0),
    ),
}
# Columns added to the core tables, by table.
COLUMNS = {name: tuple(replace(c, only=_ONLY) for c in added) for name, added in _ADDED.items()}
for _name in ("generators", "storage"):
    COLUMNS[_name] = tuple(
        c if c.name == "forecast_error" else replace(c, only=(*_ONLY, "expansion"))
        for c in COLUMNS[_name]
    )
COLUMNS["generators"] += tuple(replace(column, only=_HOURLY) for column in _UNITS_AND_DAMS)
COLUMNS["fuels"] = tuple(replace(column, only=_DRAWN) for column in COLUMNS["fuels"])

TABLES = (
    Table(
        "hydrology_classes",
        "Kinds of year, from dry to wet. A profile's shape is rescaled to each class's mean, and "
        "is flat if `availability` does not have it.",
        (text("class", "Name", required=True), share("probability", "How likely", required=True)),
        key=("class",),
        values=share(
            "a `profile` or reservoir",
            "Mean capacity factor in the class; for a reservoir, mean inflow in m³/s",
            required=True,
        ),
        only=_HOURLY,
    ),
    Table(
        "inflow_history",
        "Monthly inflows of whole years, to be grouped into hydrology classes.",
        (_YEAR, Column("month", "integer", "Of the calendar", required=True, low=1, high=12)),
        key=("year", "month"),
        values=amount(
            "a `profile` or reservoir",
            "Mean inflow over capacity, which may pass 1; for a reservoir, in m³/s",
            "share",
            required=True,
        ),
        only=_HOURLY,
    ),
    Table(
        "fuel_correlations",
        "Correlations of yearly log returns, as a matrix. One triangle is enough, and fuels that "
        "it leaves out are uncorrelated.",
        (text("fuel", "The row's fuel", required=True, refers_to="fuels"),),
        key=("fuel",),
        values=number("a fuel", "Its correlation with the row's", "−1 to 1", low=-1, high=1),
        only=_DRAWN,
    ),
    Table(
        "fuel_history",
        "Yearly prices, from which volatility, drift and correlations are estimated.",
        (_YEAR,),
        key=("year",),
        values=amount("a fuel", "Its price in constant money, per any unit", above_low=True),
        only=_DRAWN,
    ),
)
