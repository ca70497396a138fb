"""Storage resources. What stands has a fixed energy, so what is added is a row of its own."""

import numpy as np
import pandas as pd

from gridwright.case.costs import KW_PER_MW
from gridwright.case.importers.genx.folder import Folder, Sheet
from gridwright.case.importers.genx.resources import common_columns, name_long_duration


def storage(folder: Folder, sheet: Sheet, zones: pd.Index, weighted: bool) -> pd.DataFrame:
    def per_kw(column: str) -> pd.Series:
        return sheet.number(column, 0, low=-np.inf) / KW_PER_MW

    drawn = (
        "Var_OM_Cost_per_MWhIn" if "Var_OM_Cost_per_MWhIn" in sheet else "Var_OM_Cost_per_MWh_In"
    )
    table = common_columns(sheet, zones).assign(
        kind="Storage",
        standing_loss=sheet.number("Self_Disch", 0, high=1),
        charge_efficiency=sheet.number("Eff_Up", 1, high=1),
        discharge_efficiency=sheet.number("Eff_Down", 1, high=1),
        charge_cost=sheet.number(drawn, 0),
    )
    name_long_duration(folder, sheet, weighted)
    sheet.pass_over("Cap_Size")
    today, today_mwh = table["capacity_mw"], sheet.number("Existing_Cap_MWh", 0)
    own_charger = sheet.number("Model", 1, low=1, high=2) == 2
    charger_mw = sheet.number("Existing_Charge_Cap_MW", 0).where(own_charger)
    stands, grows = (today > 0) & (today_mwh > 0), table["status"] == "expandable"
    what = "today's power with no energy, or energy with no power"
    folder.lose(sheet, ~stands & (today + today_mwh > 0), what)
    what = "changing the power and the energy of what stands apart; it keeps its duration"
    folder.lose(sheet, stands & (grows | table["can_retire"]), what)
    for column in ("Min_Cap_MWh", "Max_Cap_MWh", "Min_Charge_Cap_MW", "Max_Charge_Cap_MW"):
        bound = sheet.number(column, -1, low=-np.inf)
        what = f"{column} of up to {bound.max():,.6g}"
        folder.lose(sheet, (bound > 0) & (grows | table["can_retire"]), what)

    upkeep_kwh = per_kw("Fixed_OM_Cost_per_MWhyr")
    upkeep_charger = per_kw("Fixed_OM_Cost_Charge_per_MWyr")
    upkeep = (upkeep_kwh * today_mwh + upkeep_charger * charger_mw.fillna(0.0)) / today
    old = table.drop(columns=["max_capacity_mw", "annual_cost_per_kw"]).assign(
        storage=table["resource"],
        status="existing",
        hours=today_mwh / today,
        charge_capacity_mw=charger_mw,
        fixed_cost_per_kw=table["fixed_cost_per_kw"] + upkeep,
    )
    least, most = sheet.number("Min_Duration", 0), sheet.number("Max_Duration", np.inf)
    problem = "{} is above Max_Duration"
    sheet.refuse(grows & (least > most), "Min_Duration", problem, "Change one of the two.")
    new = table.assign(
        storage=table["resource"].mask(stands, table["resource"] + " new"),
        capacity_mw=0.0,
        max_capacity_mw=table["max_capacity_mw"] - today * stands,
        can_retire=False,
        hours=least.where(least == most),
        min_hours=least.where((least > 0) & (least < most)),
        max_hours=most.where(np.isfinite(most) & (least < most)),
        annual_cost_per_kwh=per_kw("Inv_Cost_per_MWhyr") + upkeep_kwh,
        charge_cost_per_kw=(per_kw("Inv_Cost_Charge_per_MWyr") + upkeep_charger).where(own_charger),
    )
    return pd.concat([old[stands], new[grows]], ignore_index=True)
