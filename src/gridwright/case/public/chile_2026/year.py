"""A year of hours made from the eight weeks, and the forecast of demand."""

import numpy as np
import pandas as pd

from gridwright.case.public.chile_2026.network import Network
from gridwright.case.public.chile_2026.operator import YEAR, OperatorData

HOURS = pd.date_range(str(YEAR), periods=8760, freq="h", name="time")
MADE_MONTHS = [6, 7, 8, 9]  # no programme covers them
FORECAST_YEARS = range(YEAR, 2030)  # those that the five-year model has whole
GROWTH, LAST_YEAR = 0.025, 2050  # assumed: about that of the model's last year
ASSUMPTIONS = [
    "The year is made: each day is the same weekday of the nearest of eight weeks, from October "
    "2025 to May 2026. It has no calm or cloudy spell that those weeks lack.",
    "June to September are made from May's and October's weeks, with sun and wind scaled to the "
    "five-year model's monthly levels. Demand is scaled to those in every month.",
    f"Demand grows by zone as in the five-year model until {FORECAST_YEARS[-1]}. Assumed: by "
    f"{GROWTH:.1%} a year after that.",
]


def demand(data: OperatorData) -> pd.DataFrame:
    """MW by hour and bus."""
    load = made_year([week.load.loc[week.ratings.index] for week in data.weeks]).fillna(0.0)
    level = _forecast_mw(data).sum(axis=1).loc[HOURS]
    factor = level.groupby(HOURS.month).transform("mean") / _monthly(load.sum(axis=1))
    return load.mul(factor, axis=0).loc[:, load.any()].round(2)


def demand_forecast(data: OperatorData, network: Network, load: pd.DataFrame) -> pd.DataFrame:
    """GWh by year and zone. The year before is known by its last quarter."""
    by_bus = _forecast_mw(data)
    by_zone = by_bus.T.groupby(network.zone_of(network.bus_of)).sum().T
    yearly = by_zone.groupby(by_zone.index.year).mean()
    growth = (yearly / yearly.loc[YEAR]).loc[FORECAST_YEARS]
    growth.loc[YEAR - 1] = yearly.loc[YEAR - 1] / by_zone.loc[f"{YEAR}-10" : f"{YEAR}-12"].mean()
    for year in range(FORECAST_YEARS[-1] + 1, LAST_YEAR + 1):
        growth.loc[year] = growth.loc[year - 1] * (1 + GROWTH)
    today = load.sum().groupby(network.buses["zone"]).sum() / 1e3
    return (growth[today.index] * today).sort_index().round(1).rename_axis("year")


def farm_profiles(data: OperatorData, farms: pd.DataFrame) -> pd.DataFrame:
    """Output over capacity by hour and `profile`, of the farms that run in each week."""
    shares = []
    for week in data.weeks:
        rated = week.ratings.loc[:, week.ratings.any()].filter(farms.index)
        shares.append(_share(rated, farms))
    year = made_year(shares)
    plp, technology = data.plp, farms.groupby("profile")["technology"].first()
    standing = farms[farms["first_year"] == 0].filter(plp.capacity_mw.columns, axis=0)
    level = _share(plp.by_month(plp.capacity_mw[standing.index]), standing)
    factor = level.reindex(HOURS.month).set_axis(HOURS) / _monthly(year)
    made = HOURS.month.isin(MADE_MONTHS)
    year.loc[made] *= factor.loc[made].fillna(1.0)
    # A zone whose first farm is still to come follows the country's mean.
    year = year.reindex(columns=technology.index)
    usual = year.T.groupby(technology).transform("mean").T
    return year.fillna(usual).clip(0, 1).round(4)


def _share(output_mw: pd.DataFrame, farms: pd.DataFrame) -> pd.DataFrame:
    metered = farms.loc[output_mw.columns]
    size = metered.groupby("profile")["capacity_mw"].sum()
    return output_mw.T.groupby(metered["profile"]).sum().T / size


def made_year(weeks: list[pd.DataFrame]) -> pd.DataFrame:
    """Each hour as it is in the nearest week."""
    middles = np.array([week.index[len(week) // 2].dayofyear for week in weeks])
    apart = np.abs(HOURS.dayofyear.to_numpy()[:, None] - middles)
    nearest = np.minimum(apart, 365 - apart).argmin(axis=1)
    known = pd.concat({n: week.set_axis(_hour_of_week(week.index)) for n, week in enumerate(weeks)})
    return known.loc[list(zip(nearest, _hour_of_week(HOURS), strict=True))].set_axis(HOURS)


def _hour_of_week(times: pd.DatetimeIndex) -> pd.Index:
    return times.dayofweek * 24 + times.hour


def _monthly(series: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return series.groupby(HOURS.month).transform("mean")


def _forecast_mw(data: OperatorData) -> pd.DataFrame:
    blocks = data.plp.block_of_hour
    return data.plp.demand_mw.loc[blocks].set_axis(blocks.index)
