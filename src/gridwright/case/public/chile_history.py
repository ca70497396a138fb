"""History for the Chilean portfolio case: river inflows, and the World Bank's fuel prices."""

from pathlib import Path

import pandas as pd

from gridwright.case.public.plp import Plp
from gridwright.case.raw import Source

FUELS = {
    "Coal, Australian": "coal",
    "Liquefied natural gas, Japan": "lng",
    "Crude oil, average": "oil",
}
ASSUMPTIONS = [
    "Inflows are the Chilean operator's. Its first 62 series are taken to be the April-to-March "
    "years 1960 to 2021, judging by their droughts.",
    "Reservoir inflow is that of the reservoir plants with a series of their own, at their own MW "
    "per m³/s, over their capacity. Water from plants upstream is not added.",
    "Run-of-river inflow is that of the pure run-of-river plants, each limited to its capacity.",
    "Fuel statistics come from the World Bank's real yearly prices of Australian coal, Japanese "
    "LNG and average crude oil.",
]


def make_tables(downloads: Path) -> Source:
    frames = {
        "inflow_history": _inflows(Plp(downloads / "chile")),
        "fuel_history": _prices(downloads / "fuel_prices" / "CMO-Historical-Data-Annual.xlsx"),
    }
    source = Source.of(frames, "Chilean history")
    source.assumptions += ASSUMPTIONS
    return source


def _inflows(plp: Plp) -> pd.DataFrame:
    plants = plp.plants.filter(plp.inflows, axis=0).query("bus > 0 and capacity_mw > 0")
    factors = {}
    for profile in ("reservoir", "run of river"):
        of_kind = plants[plants["kind"] == profile]
        power = sum(
            (plp.inflows[plant.Index] * plant.mw_per_m3s).clip(
                upper=None if profile == "reservoir" else plant.capacity_mw
            )
            for plant in of_kind.itertuples()
        )
        factors[profile] = (plp.by_month(power) / of_kind["capacity_mw"].sum()).unstack()
    return pd.DataFrame(factors).rename_axis(["year", "month"]).reset_index()


def _prices(workbook: Path) -> pd.DataFrame:
    sheet = pd.read_excel(
        workbook, "Annual Prices (Real)", header=6, index_col=0, engine="calamine"
    )
    prices = sheet[list(FUELS)].rename(columns=FUELS).apply(pd.to_numeric, errors="coerce")
    return prices[prices.index.notna()].rename_axis("year").reset_index()
