"""The tables that several analyses read."""

from gridwright.case.schema import NO_LIMIT, Column, Table, amount, flag, number, share, text

STATUS = text(
    "status",
    "`existing`, `candidate` (built whole or not at all) or `expandable` (any size from "
    "`capacity_mw` up to `max_capacity_mw`)",
    default="existing",
    choices=("existing", "candidate", "expandable"),
)
MAX_CAPACITY = amount("max_capacity_mw", "Largest size, if expandable", "MW", NO_LIMIT)
INVESTMENT = (
    amount("annual_cost_per_kw", "Investment cost for each year", "money/kW-year"),
    amount("capital_cost_per_kw", "Investment cost paid once; needs `lifetime_years`", "money/kW"),
    amount("lifetime_years", "Life from the year of building", "years", above_low=True),
)
AGE = amount("age_years", "Age of existing capacity at the start", "years", 0)
BUS = text("bus", "Where it connects", required=True, refers_to="buses")
TIME = Column("time", "time", "Timestamps or hour numbers, with no gaps", required=True)

BUSES = Table(
    "buses",
    "The nodes of the network. Zonal analyses merge them by `zone`.",
    (
        text("bus", "Name", required=True),
        text("zone", "The zone that it lies in; blank for a zone of its own"),
        number(
            "demand_mw",
            "Peak demand where there is no `demand` table, else its weight in its zone's series",
            "MW",
            0,
        ),
        number("latitude", "For the map", "degrees north", low=-90, high=90, only=("report",)),
        number("longitude", "For the map", "degrees east", low=-180, high=360, only=("report",)),
    ),
    key=("bus",),
    required=True,
)

LINES = Table(
    "lines",
    "Lines, transformers and DC links.",
    (
        text("line", "Name", required=True),
        text("from_bus", "One end", required=True, refers_to="buses"),
        text("to_bus", "The other end", required=True, refers_to="buses"),
        amount("capacity_mw", "Rating", "MW", NO_LIMIT),
        amount(
            "reverse_capacity_mw",
            "Rating from `to_bus` to `from_bus`, where it differs; 0 for a one-way link",
            "MW",
        ),
        number("reactance_pu", "Reactance on a 100 MVA base; blank for a DC link", "p.u."),
        Column(
            "circuits",
            "integer",
            "Identical parallel circuits. Rating and reactance are those of all together, and an "
            "N-1 contingency loses one",
            default=1,
            low=1,
            high=1000,
            only=("expansion", "valuation"),
        ),
        number("phase_shift_deg", "Phase shift at the `from_bus` end", "degrees", 0),
        share("efficiency", "Share of the power sent that arrives", 1, above_low=True),
        STATUS,
        amount("annual_cost", "Cost of a whole candidate for each year", "money/year"),
        amount("capital_cost", "Cost of a whole candidate; needs `lifetime_years`", "money"),
        MAX_CAPACITY,
        *INVESTMENT,
        AGE,
    ),
    key=("line",),
)

GENERATORS = Table(
    "generators",
    "Plants and projects. One with a `profile` is variable: it has no commitment and can be "
    "curtailed.",
    (
        text("generator", "Name", required=True),
        BUS,
        text("technology", "Groups results, and picks a row of `technologies`", default="other"),
        STATUS,
        amount("capacity_mw", "Size; if expandable, what stands today (blank: 0)", "MW"),
        MAX_CAPACITY,
        amount("min_output_mw", "Least output while running", "MW", 0),
        number("marginal_cost", "Running cost other than fuel", "money/MWh", 0),
        number("no_load_cost", "Cost of each hour of running", "money/h", 0),
        amount("startup_cost", "Cost of each start", "money", 0),
        text("fuel", "What it burns", refers_to="fuels"),
        amount("heat_rate", "Fuel for each MWh", "fuel units/MWh", 1),
        amount("min_up_h", "Least time running after a start, rounded up", "h", 0),
        amount("min_down_h", "Least time off after a stop, rounded up", "h", 0),
        amount("ramp_mw_per_h", "Largest change of output, up or down", "MW/h", NO_LIMIT),
        amount("startup_ramp_mw", "Most output in the first and last hour on", "MW", NO_LIMIT),
        text("profile", "The column of `availability` that limits its output"),
        flag("renewable", "Counts towards a renewable share"),
        number("co2_t_per_mwh", "Emissions", "t/MWh", 0),
        *INVESTMENT,
        AGE,
    ),
    key=("generator",),
    required=True,
)

COST_CURVES = Table(
    "cost_curves",
    "Several straight lines for a generator; its hourly cost is the highest of them. They take the "
    "place of its own `no_load_cost` and `marginal_cost`. Fuel is paid on top.",
    (
        text("generator", "Whose curve", required=True, refers_to="generators"),
        number("no_load_cost", "The line's value at no output", "money/h", 0),
        number("marginal_cost", "The line's slope", "money/MWh", 0),
        number("no_load_heat", "Fuel on this line at no output", "fuel units/h", 0),
        amount("heat_rate", "Slope of fuel on this line; blank: the generator's", "fuel units/MWh"),
    ),
)

STORAGE = Table(
    "storage",
    "Batteries and pumped hydro.",
    (
        text("storage", "Name", required=True),
        BUS,
        text("technology", "Groups results", default="storage"),
        STATUS,
        amount("capacity_mw", "Power in or out; if expandable, today's (blank: 0)", "MW"),
        MAX_CAPACITY,
        amount(
            "hours",
            "Stored energy over `capacity_mw`; blank: sized on its own, if expandable",
            "h",
            above_low=True,
        ),
        amount("charge_capacity_mw", "Most power drawn, where it has a charger of its own", "MW"),
        share("standing_loss", "Share of the stored energy lost each hour", 0),
        share("charge_efficiency", "Share of the energy drawn that is stored", 1, above_low=True),
        share(
            "discharge_efficiency", "Share of the energy let out that arrives", 1, above_low=True
        ),
        amount("marginal_cost", "Cost of the energy delivered", "money/MWh", 0),
        *INVESTMENT,
        AGE,
    ),
    key=("storage",),
)

FUELS = Table(
    "fuels",
    "A generator pays `marginal_cost + heat_rate × price` for each MWh.",
    (
        text("fuel", "Name", required=True),
        number("price", "Price", "money/fuel unit", required=True),
    ),
    key=("fuel",),
)

DEMAND = Table(
    "demand",
    "Hourly demand.",
    (TIME,),
    key=("time",),
    values=number("a bus or zone", "Demand there", "MW", required=True),
)

AVAILABILITY = Table(
    "availability",
    "Hourly output of variable generators, as a share of their capacity.",
    (TIME,),
    key=("time",),
    values=share("a `profile`", "Share of capacity that is available", required=True),
)
