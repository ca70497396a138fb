"""Solar farms, wind farms and batteries: those that run, and those that are committed."""

import pandas as pd

from gridwright.case.public.chile_2026.network import Network
from gridwright.case.public.chile_2026.operator import OperatorData

CATEGORIES = {"Solar Farms": "solar", "Wind Farms": "wind"}
SUFFIXES = {"_FV": "solar", "_EO": "wind"}
EFFICIENCY = 0.95  # each way: the five-year model's usual figure
# The programmes' names for what the five-year model calls otherwise.
SAME = {
    "GABRIELA_COBRE_FV": "GABRIELA_FV",
    "BAT_GABRIELA_COBRE_FV": "BAT_GABRIELA_FV",
    "BAT_BOLERO_1_FV": "BAT_BOLERO_FV",
    "BAT_ALFALFAL": "BAT_ALFALFAL_VR2",
}
ASSUMPTIONS = [
    "Plant that the programmes rate by November 2025 stands from the start, and what they rate by "
    "May from 2026. Other entries follow the five-year model's dates, but none before 2027.",
    "Solar and wind farms follow the mean forecast of their zone.",
    f"Batteries keep their power, with their hours rounded to whole ones and {EFFICIENCY:.0%} "
    "efficiency each way. Each may charge from the grid.",
]


def farms(data: OperatorData, network: Network) -> pd.DataFrame:
    listed = data.generators[data.generators["category"].isin(CATEGORIES)]
    listed = listed[listed.index.isin(data.may.database.objects("Generator").index)]
    known = pd.DataFrame(
        {
            "bus": listed["bus"],
            "technology": listed["category"].map(CATEGORIES),
            "capacity_mw": listed["Max Capacity"],
        }
    )
    planned = _planned(data, "other").dropna(subset="first_year")
    planned["technology"] = planned.index.str[-3:].map(SUFFIXES)
    return _dated(data, network, known, planned.dropna(subset="technology"))


def batteries(data: OperatorData, network: Network) -> pd.DataFrame:
    """One that is being tested is rated at a part of its size, so the five-year model's counts."""
    listed = data.objects("Battery", bus="Nodes").query("category != 'CRCA AUX'")
    known = listed[["bus"]].assign(
        capacity_mw=data.rated_mw.max(axis=1), energy_mwh=listed["Capacity"]
    )
    known = known[known["capacity_mw"] > 0]
    planned = _planned(data, "battery").join(data.plp.batteries["energy_mwh"], how="inner")
    planned = planned[planned["energy_mwh"] >= planned["capacity_mw"] / 2]  # one has them swapped
    tested = known.index[data.first_years(known.index) > 0]
    sizes = planned.rename(SAME)[["capacity_mw", "energy_mwh"]]
    known.update(sizes[sizes.index.isin(tested)])
    table = _dated(data, network, known, planned)
    hours = (table.pop("energy_mwh") / table["capacity_mw"]).round().clip(lower=1)
    return table.assign(
        technology="battery",
        hours=hours,
        charge_efficiency=EFFICIENCY,
        discharge_efficiency=EFFICIENCY,
    )


def _planned(data: OperatorData, kind: str) -> pd.DataFrame:
    plants = data.plp.plants[data.plp.plants["kind"] == kind]
    table = plants[["capacity_mw"]].assign(bus=plants["bus"].map(data.plp.buses))
    return table.join(data.plp.service["first_year"], how="inner")


def _dated(
    data: OperatorData, network: Network, known: pd.DataFrame, planned: pd.DataFrame
) -> pd.DataFrame:
    known = known.assign(first_year=data.first_years(known.index)).dropna(subset="first_year")
    planned = planned[~planned.rename(SAME).index.isin(known.index)]
    table = pd.concat([known, planned.assign(first_year=data.first_years(planned.index))])
    return table.assign(bus=table["bus"].map(network.bus_of))
