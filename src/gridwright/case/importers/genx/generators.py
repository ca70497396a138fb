"""Thermal, variable, hydro and must-run resources."""

import numpy as np
import pandas as pd

from gridwright.case.importers.genx.folder import Folder, Sheet
from gridwright.case.importers.genx.resources import common_columns, name_long_duration
from gridwright.case.importers.genx.system import NO_FUEL, hourly
from gridwright.case.importers.pypsa.inflows import held_back

_OF_COMMITMENT = r"Cap_Size|Start_\w+|(Up|Down)_Time"


def generators(
    folder: Folder, sheets: dict[str, Sheet], demand: pd.DataFrame, co2: pd.Series, weighted: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The generators, with the `kind` of each, and their profiles. `co2` is by fuel."""
    variability = folder.need(folder.series, "Generators_variability.csv")
    tables, profiles = [], []
    for kind, sheet in sheets.items():
        name, top = sheet.text("Resource"), np.inf if kind == "Hydro" else 1
        given = {each: variability.number(each, high=top) for each in name if each in variability}
        shares = hourly(variability, given, demand.index).reindex(columns=name, fill_value=1.0)
        varies = name.isin(shares.columns[(shares < 1).any()])
        if kind == "Storage":  # GenX does not read its variability
            continue
        table = _with_fuel(sheet, common_columns(sheet, demand.columns), co2).assign(kind=kind)
        least = sheet.number("Min_Power", 0, high=1) * (kind in ("Thermal", "Hydro"))
        if kind == "Thermal":
            table = table.join(_thermal(folder, sheet, table, least))
            table["capacity_profile"], least = name.where(varies), least * ~table.pop("committed")
            shares = shares[name[varies]]
        else:
            table = table.assign(profile=name, renewable=kind != "Must_run")
        if kind == "Hydro":
            name_long_duration(folder, sheet, weighted)
            table, shares = _reservoirs(folder, sheet, table, shares)
        floors = least[least > 0].set_axis(name[least > 0] + " minimum")
        table["min_profile"] = name if kind == "Must_run" else (name + " minimum").where(least > 0)
        sheet.pass_over(_OF_COMMITMENT)
        tables.append(table)
        profiles += [shares, pd.DataFrame(floors.to_dict(), demand.index)]
    return pd.concat(tables, ignore_index=True), pd.concat(profiles, axis=1)


def _with_fuel(sheet: Sheet, table: pd.DataFrame, co2: pd.Series) -> pd.DataFrame:
    """The CO2 that is captured is paid for. That of biomass came from the air."""
    fuel = sheet.one_of("Fuel", co2.index, NO_FUEL)
    heat_rate = sheet.number("Heat_Rate_MMBTU_per_MWh", 0)
    burns = (fuel != NO_FUEL) & (heat_rate > 0)
    made = fuel.map(co2).astype(float).fillna(0.0) * heat_rate
    captured = made * sheet.number("CO2_Capture_Fraction", 0, high=1)
    disposal = sheet.number("CCS_Disposal_Cost_per_Metric_Ton", 0, low=-np.inf)
    return table.assign(
        fuel=fuel.where(burns),
        heat_rate=heat_rate.where(burns),
        co2_t_per_mwh=made * (1 - sheet.number("Biomass", 0, high=1)) - captured,
        marginal_cost=table["marginal_cost"] + captured * disposal,
    )


def _ramps(sheet: Sheet) -> tuple[pd.Series, pd.Series]:
    up, down = (sheet.number(f"Ramp_{way}_Percentage", 1).clip(upper=1) for way in ("Up", "Dn"))
    return np.minimum(up, down), up != down


def _thermal(folder: Folder, sheet: Sheet, table: pd.DataFrame, least: pd.Series) -> pd.DataFrame:
    """A unit starts and stops at its minimum output or its ramp, whichever is more. Plant with no
    commitment is never off, and has a ramp only where its size is fixed."""
    committed = (sheet.number("Model", low=1, high=2) == 1) & (folder.settings["UCommit"] > 0)
    size, (ramp, uneven) = sheet.number("Cap_Size", 0), _ramps(sheet)
    problem = "a committed resource needs the size of its units"
    sheet.refuse(committed & (size == 0), "Cap_Size", problem, "Give it in MW.")
    sized = (table["status"] == "expandable") | table["can_retire"]
    if folder.settings["UCommit"] == 2:
        largest = size[committed & sized].max()
        what = f"parts of a unit; units of up to {largest:g} MW are built and closed whole"
        folder.lose(sheet, committed & sized, what)
    binds = ramp < 1 - least
    what = f"ramps of down to {ramp.min():.0%} an hour, with no commitment and no fixed size"
    folder.lose(sheet, binds & sized & ~committed, what)
    what = "a Ramp_Up_Percentage unlike Ramp_Dn_Percentage; the tighter holds both ways"
    folder.lose(sheet, binds & uneven & (committed | ~sized), what)
    steady_mw = (ramp * table["capacity_mw"]).where(binds & ~sized & (table["capacity_mw"] > 0))
    start_fuel = sheet.number("Start_Fuel_MMBTU_per_MW", 0) * size
    units = pd.DataFrame(
        {
            "unit_size_mw": size,
            "min_output_mw": least * size,
            "startup_cost": sheet.number("Start_Cost_per_MW", 0) * size,
            "startup_fuel": start_fuel.where(table["fuel"].notna()),
            "min_up_h": sheet.number("Up_Time", 0),
            "min_down_h": sheet.number("Down_Time", 0),
        }
    )
    return units.where(committed, axis=0).assign(
        ramp_mw_per_h=(ramp * size).where(committed, steady_mw),
        startup_ramp_mw=(np.maximum(ramp, least) * size).where(committed),
        must_run=~committed & steady_mw.notna(),
        min_kept_mw=np.where(table["can_retire"] & ~committed, 0.0, np.nan),
        committed=committed,
    )


def _reservoirs(
    folder: Folder, sheet: Sheet, table: pd.DataFrame, inflow: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A ratio of 0 is a reservoir with no limit."""
    hours, name = sheet.number("Hydro_Energy_to_Power_Ratio", 0), table["resource"]
    sized = (table["status"] == "expandable") | table["can_retire"]
    what = "a reservoir that changes in size with its plant; it stays as it is today"
    folder.lose(sheet, sized & (hours > 0), what)
    ramp = _ramps(sheet)[0]
    folder.lose(sheet, ramp < 1, f"ramps of reservoirs, of down to {ramp.min():.0%} an hour")
    floods = inflow.columns[(inflow > 1).any()]
    what = f"the hour of inflow of up to {inflow.max().max():.3g} times capacity; it comes later"
    folder.lose(sheet, name.isin(floods), what)
    inflow = inflow.assign(**{dam: held_back(inflow[dam].to_numpy()) for dam in floods})
    size_mwh = (hours * table["capacity_mw"]).where(hours > 0)
    return table.assign(reservoir=True, reservoir_mwh=size_mwh), inflow
