"""How a system is run: hourly limits and costs of plant, reserves, flexible demand and trade."""

from dataclasses import replace

from gridwright.case.schema import NO_LIMIT, Column, Table, amount, flag, number, share, text
from gridwright.case.schema import profile as profile_name
from gridwright.case.tables import core, planning

_EXPANSION = ("expansion",)
_SUPPLY = ("expansion", "adequacy")


def _capacity_profile(more: str = "") -> Column:
    meaning = "A column of `availability`: the share of its capacity that is available"
    return profile_name("capacity_profile", meaning + more, only=_SUPPLY)


def _of_expansion(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, only=_EXPANSION) for column in columns)


# Columns added to the core tables, by table.
COLUMNS: dict[str, tuple[Column, ...]] = {
    "generators": (
        _capacity_profile(". A unit is off where that is below its minimum output"),
        *_of_expansion(
            flag("must_run", "Online in every hour in which it stands and is available"),
            profile_name("min_profile", "A column of `availability`: least output over capacity"),
            flag("steady", "Its output is the same all year, at a level that the plan picks"),
            text("cost_profile", "A column of `market_prices`, added to the cost of each MWh"),
            amount("startup_fuel", "Burnt in each start, and emits", "fuel units", 0),
            amount("shutdown_cost", "Cost of each stop", "money", 0),
            amount(
                "min_kept_mw",
                "With `can_retire`, the least that stays. Where it is given, plant with no "
                "commitment data closes in part",
                "MW",
            ),
        ),
    ),
    "storage": (
        _capacity_profile(", to charge or discharge"),
        *(replace(column, only=_SUPPLY) for column in planning.OUTAGES),
        *_of_expansion(
            amount("min_hours", "Least energy over power, where `hours` is blank", "h", 0),
            amount("max_hours", "Most energy over power, where `hours` is blank", "h", NO_LIMIT),
            amount("charge_cost", "Cost of the energy drawn", "money/MWh", 0),
        ),
    ),
    "lines": (_capacity_profile(". The limit after an N-1 outage is not lowered"),),
    "fuels": _of_expansion(
        text(
            "price_profile",
            "A column of `market_prices` in place of `price`. Where a year, zone or scenario has "
            "another price, every hour moves by as much",
        ),
    ),
}

TABLES = (
    Table(
        "reserves",
        "Reserve products. Each hour needs `mw`, plus the shares of demand and variable output. "
        "Products of one direction share a unit's headroom.",
        (
            text("reserve", "Name", required=True),
            text("direction", "Which way output must move", default="up", choices=("up", "down")),
            text("zone", "Where it is held, with `;` between several; blank for the system"),
            amount("mw", "A fixed requirement", "MW", 0),
            profile_name("profile", "A column of `availability` that multiplies `mw`"),
            share("demand_share", "Of the `demand` there", 0),
            share("variable_share", "Of the output of variable plant there", 0),
            text(
                "technologies",
                "Who may give it, with `;`. Blank: all storage, and all but variable plant",
            ),
            amount("within_min", "A unit gives what it can ramp in this", "min", above_low=True),
            amount("duration_h", "Storage and dams hold the energy for this long", "h", 1),
            flag("spinning", "If false, idle `fast_start` units count too", default=True),
            amount(
                "penalty",
                "For what is missing. Blank: `reserve_shortfall_cost`",
                "money/MWh",
                above_low=True,
            ),
        ),
        key=("reserve",),
        only=_EXPANSION,
    ),
    Table(
        "loads",
        "Flexible demand, on top of `demand`: cars, electrolysers and interruptible industry.",
        (
            text("load", "Name", required=True),
            core.BUS,
            text("technology", "Groups results", default="load"),
            core.STATUS,
            amount("capacity_mw", "The most that it draws; if expandable, today's", "MW"),
            core.MAX_CAPACITY,
            amount(
                "energy_mwh",
                "Wanted in each window, whenever is cheapest. Blank: its capacity in every hour",
                "MWh",
            ),
            Column(
                "window_h",
                "integer",
                "Windows count from the start of the series. Blank: a year",
                "h",
                low=1,
                high=8760,
            ),
            amount(
                "value",
                "Cost of what it goes without. Blank: that is lost load",
                "money/MWh",
                above_low=True,
            ),
            _capacity_profile(),
            *core.INVESTMENT,
            core.AGE,
            *planning.DATES,
        ),
        key=("load",),
        only=_SUPPLY,
    ),
    Table(
        "markets",
        "Neighbours that buy and sell at the prices in `market_prices`, whatever the system does.",
        (
            text("market", "Name, and its column of `market_prices`", required=True),
            core.BUS,
            amount("import_mw", "The most that is bought", "MW", NO_LIMIT),
            amount("export_mw", "The most that is sold", "MW", NO_LIMIT),
            amount("fee", "Paid either way", "money/MWh", 0, only=_EXPANSION),
            amount("co2_t_per_mwh", "Emissions of imports", "t/MWh", 0, only=_EXPANSION),
        ),
        key=("market",),
        only=_SUPPLY,
    ),
    Table(
        "market_prices",
        "Hourly prices of markets and fuels, and hourly running costs. They may be negative.",
        (core.TIME,),
        key=("time",),
        values=number(
            "a market, `cost_profile` or `price_profile`", "Its price", "money", required=True
        ),
        only=_EXPANSION,
    ),
)
