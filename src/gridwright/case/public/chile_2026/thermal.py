"""Thermal plants. The programmes list each once for every configuration and fuel contract."""

import re

import pandas as pd

from gridwright.case.public.chile_2026.network import Network
from gridwright.case.public.chile_2026.operator import YEAR, OperatorData
from gridwright.case.public.programmes import typical

# By the start of a contract's name, in the order in which a plant prefers them.
FUELS = {"Carbon": "coal", "Gas": "gas", "FuelOil": "fuel oil", "Diesel": "diesel", "GLP": "lpg"}
# The IPCC's default factors in t/GJ, times assumed heating values in GJ/t (for gas, GJ/1,000 m³).
CO2_T_PER_UNIT = {
    "coal": 0.0946 * 25.8,
    "gas": 0.0561 * 35.0,
    "fuel oil": 0.0774 * 40.4,
    "diesel": 0.0741 * 43.0,
    "lpg": 0.0631 * 47.3,
}
COAL_LAST_YEAR = 2035  # assumed, where the five-year model closes it no sooner
LEAST_COMMITTED_MW = 100
HIGHEST_HEAT_RATE = 0.22  # that of the engines which run today; any cost beyond it is not fuel
_CONTRACT = r"_(DIE|GNL?(_[A-Z]+)?|IFO|HFO|FO6|GLP|PRO|EUCA|PINO)$"
_CONFIGURATION = r"(?<!^TOCOPILLA)-(TG[^_]*|FA|CNAVIA)$"
ASSUMPTIONS = [
    "A thermal plant has its largest configuration, at its highest rating in the eight weeks. It "
    "burns gas if it had any in those weeks, with no limit on the amount.",
    "Each fuel has one price: the median over the eight weeks and the plants' contracts.",
    "Coal units and combined cycles are committed. Other plant starts at once and at no cost.",
    "Assumed: a combined cycle's start costs 25,000 $, and it then runs for at least 6 hours.",
    "Assumed: emissions are the IPCC's default factors times each plant's heat rate.",
    f"Assumed: coal that the five-year model does not close runs until {COAL_LAST_YEAR}.",
]


def plant_of(row: str) -> str:
    name = re.sub(r"^ATA-TG(\d).*", r"ATACAMA_\1", re.sub(_CONTRACT, "", row))
    return re.sub(r"_BL\d$", "", re.sub(_CONFIGURATION, "", name))


def thermal_plants(data: OperatorData, network: Network) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables `generators` and `fuels`."""
    rows = _rows(data)
    running = rows[rows["capacity_mw"] > 0]
    prices = running.groupby("fuel")["price"].median().round(1)
    burning = pd.concat([_largest(data, running.dropna(subset="fuel")), _entering(data, prices)])
    burning["co2_t_per_mwh"] = (burning["heat_rate"] * burning["fuel"].map(CO2_T_PER_UNIT)).round(4)
    plants = pd.concat([burning, _without_fuel(running[running["fuel"].isna()])])
    return plants.assign(bus=plants["bus"].map(network.bus_of)), prices.to_frame()


def _rows(data: OperatorData) -> pd.DataFrame:
    rows = data.generators[data.generators["category"].str.startswith("Thermal")]
    files = {
        "heat_rate": "Gen_HeatRate",
        "marginal_cost": "Gen_VOMCharge",
        "startup_cost": "Gen_StartCost",
        "min_output_mw": "Gen_MinStableLevel",
    }
    weeks = {"min_output_mw": [data.november, data.may]}  # a large file that hardly changes
    kind = rows["fuel"].str.split("_").str[0]
    return pd.DataFrame(
        {
            "plant": rows.index.map(plant_of).to_series(rows.index),
            "bus": rows["bus"],
            "kind": kind,
            "fuel": kind.map(FUELS),
            "price": rows["fuel"].map(typical(data.weeks, "Fuel_Price")),
            "capacity_mw": data.rated_mw.max(axis=1),
            "first_year": data.first_years(rows.index).mask(
                rows.index.isin(data.listed_in_november), 0
            ),
            "min_up_h": rows["Min Up Time"].where(rows["Min Up Time"] > 0),
            "min_down_h": rows["Min Down Time"].where(rows["Min Down Time"] > 0),
            **{name: typical(weeks.get(name, data.weeks), file) for name, file in files.items()},
        },
        rows.index,
    )


def _largest(data: OperatorData, rows: pd.DataFrame) -> pd.DataFrame:
    """Price blocks of one plant add up; configurations and contracts do not."""
    rank = rows["fuel"].map({fuel: n for n, fuel in enumerate(FUELS.values())})
    first_year = rows.groupby("plant")["first_year"].min()
    rows = rows[rank == rank.groupby(rows["plant"]).transform("min")]
    rows = rows.sort_values("capacity_mw", ascending=False, kind="stable")
    plants = rows.drop_duplicates("plant").rename_axis("row").reset_index().set_index("plant")
    blocks = rows[rows.index.str.contains(r"_BL\d$")]
    plants["capacity_mw"] = (
        blocks.groupby("plant")["capacity_mw"].sum().combine_first(plants["capacity_mw"])
    )
    combined = plants["row"].str.contains("TV") & (plants["fuel"] == "gas")
    technology = plants["fuel"].map({"coal": "coal", "gas": "gas turbine"}).fillna("oil")
    plants["technology"] = technology.mask(combined, "combined cycle")
    coal = plants["fuel"] == "coal"
    committed = (coal | combined) & (plants["capacity_mw"] >= LEAST_COMMITTED_MW)
    plants.loc[~committed, ["min_output_mw", "startup_cost", "min_up_h", "min_down_h"]] = None
    closing = plants["row"].map(data.plp.service["last_year"]).fillna(COAL_LAST_YEAR)
    gone = ~plants["row"].isin(data.may.database.objects("Generator").index)
    return plants.drop(columns=["row", "kind", "price"]).assign(
        first_year=first_year, last_year=closing.where(coal).mask(gone, YEAR - 1)
    )


def _entering(data: OperatorData, prices: pd.Series) -> pd.DataFrame:
    """The five-year model's new plants, and its conversions of coal units to gas or diesel."""
    plp = data.plp
    rows = plp.plants.join(plp.service["first_year"], how="inner").query("kind == 'other'")
    rows = rows[(rows["cost"] > 0) & (rows["first_year"] > YEAR)]
    listed = data.generators["fuel"].dropna()
    coal = listed.index[listed.str.startswith("Carbon")]
    plant = rows.index.map(plant_of)
    rows = rows[plant.isin(coal) | ~plant.isin(data.generators.index.map(plant_of))]
    fuel = pd.Series("diesel", rows.index).mask(rows.index.str.contains("_GN"), "gas")
    heat_rate = (rows["cost"] / fuel.map(prices)).clip(upper=HIGHEST_HEAT_RATE)
    table = pd.DataFrame(
        {
            "bus": rows["bus"].map(plp.buses),
            "technology": fuel.map({"diesel": "oil", "gas": "gas steam"}),
            "capacity_mw": rows["capacity_mw"],
            "fuel": fuel,
            "heat_rate": heat_rate,
            "marginal_cost": (rows["cost"] - heat_rate * fuel.map(prices)).round(1).abs(),
            "first_year": rows["first_year"],
        }
    )
    return table.groupby(table.index.map(plant_of) + "_" + fuel.str.upper()).first()


def _without_fuel(rows: pd.DataFrame) -> pd.DataFrame:
    """Biomass, geothermal and waste heat, at the mean cost of their price blocks."""
    rows = rows.sort_values("capacity_mw").groupby(lambda row: re.sub(_CONTRACT, "", row)).last()
    cost = (rows["heat_rate"] * rows["price"]).fillna(0.0) + rows["marginal_cost"].fillna(0.0)
    plants = rows.assign(paid=cost * rows["capacity_mw"]).groupby("plant")
    table = plants.agg({"bus": "first", "capacity_mw": "sum", "first_year": "min"})
    technology = pd.Series("biomass", table.index).case_when(
        [
            (table.index.str.startswith("CERRO_PABELLON"), "geothermal"),
            (table.index.str.endswith("_CS"), "csp"),
            (plants["kind"].first() == "Otros", "waste heat"),
        ]
    )
    cost = (plants["paid"].sum() / table["capacity_mw"]).round(1)
    return table.assign(technology=technology, marginal_cost=cost)
