"""Zones and lines, demand and its representative periods, and fuels."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.costs import KW_PER_MW
from gridwright.case.importers.genx.folder import Folder, Sheet
from gridwright.common.settings import HOURS_PER_YEAR

BASE_MVA = 100.0  # of `reactance_pu`
NO_FUEL = "None"


def demand_sheet(folder: Folder) -> Sheet:
    return folder.need(folder.series, "Demand_data.csv", "Load_data.csv")


def demand(folder: Folder) -> pd.DataFrame:
    """MW by hour, counted from 1, and by zone: z1, z2 and so on."""
    sheet = demand_sheet(folder)
    stem = "Load_MW_z" if sheet.numbered("Load_MW_z") else "Demand_MW_z"
    zones = {f"z{n}": sheet.number(f"{stem}{n}", low=-np.inf) for n in sheet.numbered(stem) or [1]}
    return pd.DataFrame(zones).set_axis(pd.RangeIndex(1, len(sheet.cells) + 1, name="time"))


def zone_of(sheet: Sheet, column: str, zones: pd.Index) -> pd.Series:
    zone = sheet.number(column).map("z{:g}".format)
    problem = "zone {} has no column of demand"
    sheet.refuse(~zone.isin(zones), column, problem, "Correct it, or add that column.")
    return zone


def periods(folder: Folder) -> pd.DataFrame:
    """`Sub_Weights` has the hours of a year that each period stands for."""
    sheet = demand_sheet(folder)
    hours, weights = len(sheet.cells), sheet.number("Sub_Weights", np.nan).dropna().to_numpy()
    count, length = (
        sheet.number(column, np.nan).max() for column in ("Rep_Periods", "Timesteps_per_Rep_Period")
    )
    if count * length != hours or len(weights) != count or not weights.any():
        problem = (
            f"{count:g} periods of {length:g} steps do not fit its {hours:,} rows and "
            f"{len(weights):,} Sub_Weights, which add up to {weights.sum():g}"
        )
        raise sheet.error("Rep_Periods", problem, "Give each step a row, and each period a weight.")
    if not np.isclose(weights.sum(), HOURS_PER_YEAR):
        folder.lost.append(
            f"a year of {weights.sum():,.6g} hours, as Sub_Weights add up; they are scaled to "
            f"8,760, which multiplies running costs and emissions by "
            f"{HOURS_PER_YEAR / weights.sum():.4g}"
        )
    starts = 1 + int(length) * np.arange(len(weights))
    return pd.DataFrame({"start": starts, "hours": int(length), "weight": weights / length})


def lost_load_cost(folder: Folder) -> float | list[dict[str, Any]]:
    """The segments of curtailment, cheapest first, until they cover all demand."""
    sheet, steps, left = demand_sheet(folder), [], 1.0
    if not (voll := sheet.number("Voll", np.nan).max()) > 0:
        raise sheet.error("Voll", "it is missing or 0", "Give the value of lost load, in $/MWh.")
    factors = sheet.number("Cost_of_Demand_Curtailment_per_MW", np.nan).dropna()
    shares = sheet.number("Max_Demand_Curtailment", 1, high=1)
    for row, factor in factors.sort_values().items():
        if (share := round(float(min(shares[row], left)), 9)) > 0:
            steps.append({"share": share, "cost": round(float(factor * voll), 6)})
            left -= share
    if round(left, 9) > 0:
        steps.append({"share": round(left, 9), "cost": float(voll * max([1, *factors]))})
    return steps if len(steps) > 1 else steps[0]["cost"]


def hourly(sheet: Sheet, columns: dict[str, pd.Series], time: pd.Index) -> pd.DataFrame:
    table = pd.DataFrame(columns)
    if columns and len(table) != len(time):
        problem = f"it has {len(table):,} time steps, and demand has {len(time):,}"
        raise sheet.error("Time_Index", problem, "Give both the same.")
    return table.set_axis(time) if columns else pd.DataFrame(index=time)


def fuels(folder: Folder, time: pd.Index) -> tuple[pd.Series, pd.DataFrame]:
    """Tonnes of CO2 in a MMBtu of each, from the first row, and its price by hour."""
    sheet = folder.need(folder.series, "Fuels_data.csv")
    names = [name for name in sheet.cells.columns[1:] if name != NO_FUEL]
    values = {name: sheet.number(name, low=-np.inf) for name in names}
    prices = hourly(sheet, {name: column.iloc[1:] for name, column in values.items()}, time)
    return pd.Series({name: column.iloc[0] for name, column in values.items()}, dtype=float), prices


def lines(folder: Folder, zones: pd.Index) -> pd.DataFrame:
    """By row of Network.csv.

    GenX rates the flow at a line's middle, and takes half of the loss at each end. Here the rating
    is of what is sent, which is that flow and half the loss.
    """
    if len(zones) == 1:
        return pd.DataFrame()
    sheet, settings = folder.need(folder.system, "Network.csv"), folder.settings
    sheet.keep(sheet.text("Network_Lines", "") != "")
    start, end = _ends(sheet, zones)
    name = sheet.text("transmission_path_name", "")
    name = name.mask(name == "", start + "_to_" + end)
    name = name.mask(name.duplicated(keep=False), name + " " + sheet.text("Network_Lines"))
    half_loss = sheet.number("Line_Loss_Percentage", 0, high=1) / 2
    if settings["Trans_Loss_Segments"] > 1:
        folder.lost.append(
            f"quadratic losses on {len(name):,} lines; Line_Loss_Percentage, of up to "
            f"{2 * half_loss.max():.2%}, is used"
        )
    sent, today = 1 + half_loss, sheet.number("Line_Max_Flow_MW")
    table = pd.DataFrame({"line": name, "from_bus": start, "to_bus": end})
    if settings["DC_OPF"]:
        ohms, kv = sheet.number("Line_Reactance_Ohms"), sheet.number("Line_Voltage_kV")
        table["reactance_pu"], sent = BASE_MVA * ohms / kv**2, 1.0
        if half_loss.any():
            folder.lost.append(f"losses of up to {2 * half_loss.max():.2%} in a DC power flow")
    table = table.assign(capacity_mw=today * sent, efficiency=(1 - half_loss) / (1 + half_loss))
    sheet.pass_over(r"\w*CapRes\w+|Line_\w*Reinforcement\w+|Capital_Recovery_Period|WACC")
    if not settings["NetworkExpansion"]:
        return table
    more = sheet.number("Line_Max_Reinforcement_MW", low=-np.inf)
    cost = sheet.number("Line_Reinforcement_Cost_per_MWyr") / KW_PER_MW
    return table.assign(
        status=np.where(more > 0, "expandable", "existing"),
        max_capacity_mw=((today + more) * sent).where(more > 0),
        annual_cost_per_kw=(cost / sent).where(more > 0),
    )


def _ends(sheet: Sheet, zones: pd.Index) -> tuple[pd.Series, pd.Series]:
    """From two columns, or from a matrix with 1 at each line's start and −1 at its end."""
    if "Start_Zone" in sheet or zones[0] not in sheet:
        return zone_of(sheet, "Start_Zone", zones), zone_of(sheet, "End_Zone", zones)
    matrix = pd.DataFrame({zone: sheet.number(zone, 0, -1, 1) for zone in zones})
    odd = ((matrix == 1).sum(axis=1) != 1) | ((matrix == -1).sum(axis=1) != 1)
    remedy = "Give 1 under one zone, and -1 under another."
    sheet.refuse(odd, "Network_Lines", "line {} has no two ends", remedy)
    return matrix.idxmax(axis=1), matrix.idxmin(axis=1)
