"""The planner's own constraints: their bounds, and the terms that they add up."""

from gridwright.case.schema import Column, Table, amount, number, text

STAGE, YEAR, HOUR = "stage", "year", "hour"
# Over what each quantity is taken.
SPAN_OF = {
    **dict.fromkeys(("capacity_mw", "new_capacity_mw", "added_mw", "built", "investment"), STAGE),
    **dict.fromkeys(
        ("generation_mwh", "demand_mwh", "fuel", "emissions_t", "net_import_mwh"), YEAR
    ),
    **dict.fromkeys(("output_mw", "demand_mw", "online_mw", "inertia_mws", "flow_mw"), HOUR),
}
FILTERS = ("name", "technology", "zone", "fuel")
SEPARATOR = ";"

TABLES = (
    Table(
        "constraints",
        "Bounds on the sums that `constraint_terms` defines. A row holds from its year until a "
        "later row of the same constraint, and one with no bound turns it off.",
        (
            text("constraint", "Name", required=True),
            Column(
                "year",
                "integer",
                "From which year; blank for the start",
                "year",
                low=0,
                high=9999,
            ),
            number("min", "The least that the sum may be"),
            number("max", "The most that the sum may be"),
            amount(
                "penalty",
                "For each unit by which it is missed, in a year or in an hour. Blank: so high that "
                "it is missed only where it cannot be met",
                "money/unit",
                above_low=True,
            ),
        ),
        only=("expansion",),
    ),
    Table(
        "constraint_terms",
        "A constraint's value is the sum of coefficient × quantity over its rows. A row picks "
        "what matches all its filled cells, and a cell may list several names with `;`. With none "
        "filled it picks all generators, or all demand.",
        (
            text("constraint", "Which constraint", required=True),
            text("quantity", "What is added up", required=True, choices=tuple(SPAN_OF)),
            number("coefficient", "What multiplies it", default=1),
            text("name", "Generators, storage or lines"),
            text("technology", "Of generators or storage, or `line`"),
            text("zone", "Where they stand, or whose demand or imports"),
            text("fuel", "What the generators burn"),
        ),
        only=("expansion",),
    ),
)
