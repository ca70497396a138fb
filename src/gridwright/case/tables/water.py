"""The tables and columns of river cascades."""

from gridwright.case.schema import NO_LIMIT, Column, Table, amount, profile, share, text
from gridwright.case.tables.core import TIME

_EXPANSION = ("expansion",)
_START = "at the start of a hydrothermal study; blank: half full"


def _reservoir(name: str, meaning: str, required: bool = False) -> Column:
    return text(name, meaning, refers_to="reservoirs", required=required)


# Columns added to the core tables, by table.
COLUMNS: dict[str, tuple[Column, ...]] = {
    "generators": (
        _reservoir("from_reservoir", "Where a plant of a [cascade](water.md) takes its water"),
        _reservoir("to_reservoir", "Where its water goes; blank: the sea"),
        amount("mw_per_m3s", "Output for each m³/s, at a constant head", "MW/m³/s", above_low=True),
        amount("initial_mwh", f"A `reservoir`'s water {_START}", "MWh", only=_EXPANSION),
    )
}

TABLES = (
    Table(
        "reservoirs",
        "The lakes and junctions of [river cascades](water.md).",
        (
            text("reservoir", "Name", required=True),
            amount("max_hm3", "Largest volume; 0 for a junction", "hm³", required=True),
            amount("min_hm3", "Least volume", "hm³", 0),
            amount("initial_hm3", f"Volume {_START}", "hm³", only=_EXPANSION),
            _reservoir("spills_to", "Where its spill goes; blank: the sea"),
            share("loss", "Share of the water above `min_hm3` that is lost each hour", 0),
            amount(
                "mwh_per_hm3",
                "What a hm³ counts for where levels are given in MWh. A blank is the most that it "
                "can make on its way down",
                "MWh/hm³",
                above_low=True,
                only=_EXPANSION,
            ),
        ),
        key=("reservoir",),
    ),
    Table(
        "inflows",
        "Hourly natural inflow to reservoirs, without what comes from those upstream.",
        (TIME,),
        key=("time",),
        values=amount("a reservoir", "Its inflow", "m³/s", required=True),
    ),
    Table(
        "waterways",
        "Reaches of river, canals and withdrawals.",
        (
            text("waterway", "Name", required=True),
            _reservoir("from_reservoir", "Where it takes its water", required=True),
            _reservoir("to_reservoir", "Where that goes; blank: out of the system"),
            amount("min_m3s", "Least flow", "m³/s", 0),
            amount("max_m3s", "Most flow", "m³/s", NO_LIMIT),
            profile("min_profile", "A column of `availability` that multiplies `min_m3s`"),
            Column("delay_h", "integer", "Travel time", "h", default=0, low=0, high=8760),
            amount(
                "penalty",
                "For each m³/s below the least flow. A blank is 1.1 times the most lost load that "
                "such water could save",
                "money/m³/s-h",
                above_low=True,
            ),
        ),
        key=("waterway",),
    ),
)
