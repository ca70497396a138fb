"""Chile's system in 2026, from its operator's weekly programmes and five-year model."""

from pathlib import Path

import pandas as pd

from gridwright.case.public.chile_2026 import hydro, network, sun_wind_batteries, thermal, year
from gridwright.case.public.chile_2026.operator import OperatorData
from gridwright.case.raw import Source


def make_tables(downloads: Path, driest: int | None = None) -> Source:
    """The hourly inflows are the mean of all years on record, or of so many of the `driest`."""
    data = OperatorData(downloads)
    grid = network.network_of(data)
    burning, fuels = thermal.thermal_plants(data, grid)
    rivers, history = hydro.hydro_plants(data, grid)
    farms = sun_wind_batteries.farms(data, grid)
    farms["profile"] = farms["technology"] + " " + grid.zone_of(farms["bus"])
    energy = (history @ rivers.groupby("profile")["capacity_mw"].sum()).groupby("year").sum()
    years = energy.nsmallest(driest).index if driest else energy.index
    inflow = history.loc[years].groupby("month").mean().clip(upper=1).round(4)
    load = year.demand(data)
    frames = {
        "buses": grid.buses.rename_axis("bus"),
        "lines": grid.lines.rename_axis("line"),
        "generators": _dated(pd.concat([burning, rivers, farms])).rename_axis("generator"),
        "storage": _dated(sun_wind_batteries.batteries(data, grid)).rename_axis("storage"),
        "fuels": fuels,
        "demand": load,
        "demand_forecast": year.demand_forecast(data, grid, load),
        "availability": year.farm_profiles(data, farms).join(
            inflow.loc[year.HOURS.month].set_axis(year.HOURS)
        ),
        "inflow_history": history,
    }
    source = Source.of(
        {name: frame.copy().reset_index() for name, frame in frames.items()}, "Chile in 2026"
    )
    for part in (network, thermal, sun_wind_batteries, hydro, year):
        source.assumptions += part.ASSUMPTIONS
    water = f"the {driest} driest years" if driest else "all the years"
    source.assumptions.append(f"Without hydrology classes, inflows are the mean of {water}.")
    return source


def _dated(table: pd.DataFrame) -> pd.DataFrame:
    """What already runs has no first year."""
    return table.assign(first_year=table["first_year"].where(table["first_year"] > 0))
