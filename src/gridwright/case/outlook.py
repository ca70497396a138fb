"""Costs, fuel prices and demand in the years ahead, counted from 0 (see `lives.from_year_zero`)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import CaseError, Fault, GridwrightError, suggest

LINE = "line"  # the technology of every line
# The ways to state one cost. An asset that uses any of them takes none from its technology.
COST_FORMS = (
    ("annual_cost_per_kw", "capital_cost_per_kw", "annual_cost", "capital_cost"),
    ("annual_cost_per_kwh", "capital_cost_per_kwh"),
    ("charge_cost_per_kw",),
    ("fixed_cost_per_kw",),
)


def built_in(case: Case, name: str, year: float | pd.Series) -> pd.DataFrame:
    """The table `name`, with the blanks in its costs filled in for that year of building."""
    table = case[name].copy()
    years = pd.Series(year, table.index).to_numpy()
    technology = table.get("technology", pd.Series(LINE, table.index))
    costs = case["costs"][case["costs"]["technology"].isin(technology)]
    for listed_for, outlook in costs.sort_values("year").groupby("technology"):
        listed, when = (technology == listed_for).to_numpy(), outlook["year"].to_numpy()
        for ways in COST_FORMS:
            given = {way: table[way].to_numpy(dtype=float) for way in ways if way in table}
            blank = listed & np.isnan([*given.values()]).all(axis=0)
            for column in given.keys() & set(outlook):
                figures = outlook[column].to_numpy(dtype=float)
                if (known := ~np.isnan(figures)).any():
                    filled = np.interp(years, when[known], figures[known])
                    table[column] = np.where(blank, filled, given[column])
    return table


def fuel_prices_by_year(case: Case, units: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """By year and row of `units`, which has a `fuel` and a `zone`. 0 where it burns none."""
    base = units["fuel"].map(case["fuels"]["price"]).fillna(0.0).to_numpy(dtype=float)
    prices, rows = np.tile(base, (len(years), 1)), case["fuel_prices"]
    rows = rows.assign(by_zone=rows["zone"].notna())
    for row in rows.sort_values(["by_zone", "year"]).itertuples():
        burning = (units["fuel"] == row.fuel) & ((units["zone"] == row.zone) | (not row.by_zone))
        prices[np.ix_(years >= row.year, burning)] = row.price
    return prices


def demand_factors(
    case: Case, growth: float | dict[str, float], years: np.ndarray, energy_mwh: pd.Series
) -> pd.DataFrame:
    """By year and zone: what multiplies demand, whose year holds `energy_mwh` in each zone."""
    if not case.has("demand_forecast"):
        rates = _growth_rates(growth, case.zones)
        return pd.DataFrame((1 + rates.to_numpy()) ** years[:, None], years, case.zones)
    if growth:
        raise GridwrightError(
            "demand_growth: the case has a demand_forecast, which takes its place. Remove one."
        )
    forecast = case["demand_forecast"].sort_index()
    if faults := list(_forecast_faults(case, energy_mwh)):
        raise CaseError(faults)
    gwh = pd.DataFrame({z: np.interp(years, forecast.index, forecast[z]) for z in forecast}, years)
    return (1e3 * gwh / energy_mwh.where(energy_mwh != 0)).reindex(columns=case.zones).fillna(1.0)


def _outlook_faults(case: Case) -> Iterator[Fault]:
    costs = case["costs"]
    known = {*case["generators"]["technology"], *case["storage"]["technology"]}
    known |= {*case["loads"]["technology"]} if case.has("loads") else set()
    known |= {LINE} if case.has("lines") else set()
    for row, name in costs["technology"].drop_duplicates().items():
        if name not in known:
            problem = f"nothing in the case has the technology '{name}'"
            yield case.fault("costs", row, "technology", problem, suggest(name, sorted(known)))
    for annual, capital, *_ in COST_FORMS[:2]:
        if capital not in costs:  # the analysis does not read it
            continue
        both = costs[capital].notna() & costs.groupby("technology")[annual].transform("count").gt(0)
        problem = f"this technology also has {annual}"
        yield from case.faults("costs", both, capital, problem, "Give one of them in all its rows.")


def _price_faults(case: Case) -> Iterator[Fault]:
    prices = case["fuel_prices"]
    for row, zone in prices["zone"].dropna().items():
        if zone not in case.zones:
            remedy = suggest(zone, case.zones)
            yield case.fault("fuel_prices", row, "zone", f"'{zone}' is not a zone", remedy)
    repeated = prices.duplicated(["fuel", "zone", "year"])
    problem = "an earlier row has the same fuel, zone and year"
    yield from case.faults("fuel_prices", repeated, "year", problem, "Remove one.")


def require_sound_outlook(case: Case) -> None:
    if faults := [*(_outlook_faults(case) if case.has("costs") else ()), *_price_faults(case)]:
        raise CaseError(faults)


def _forecast_faults(case: Case, energy_mwh: pd.Series) -> Iterator[Fault]:
    forecast = case["demand_forecast"]

    def fault(zone: str, problem: str, remedy: str) -> Fault:
        return replace(case.fault("demand_forecast", None, zone, problem, remedy), row=1)

    for zone in forecast.columns.difference(case.zones):
        yield fault(zone, "this is not a zone", suggest(zone, case.zones))
    for zone, mwh in energy_mwh.items():
        if zone not in forecast and mwh != 0:
            yield fault(zone, "this zone has demand, but no forecast", "Add its column, in GWh.")
        elif zone in forecast and ((forecast[zone] * mwh <= 0) & (forecast[zone] != 0)).any():
            problem = f"its series holds {mwh / 1e3:,.0f} GWh, which cannot be scaled to this"
            yield fault(zone, problem, "Give the zone a demand series of the same sign.")


def _growth_rates(growth: float | dict[str, float], zones: list[str]) -> pd.Series:
    """A yearly rate for each zone, from one number or from one for each."""
    if not isinstance(growth, dict):
        return pd.Series(growth, zones, dtype=float)
    for zone in growth:
        if zone not in zones:
            raise GridwrightError(f"demand_growth: '{zone}' is not a zone. {suggest(zone, zones)}")
    if missing := [zone for zone in zones if zone not in growth]:
        raise GridwrightError(
            f"demand_growth: there is no rate for {', '.join(missing)}. Add one, 0 for no growth."
        )
    return pd.Series(growth, dtype=float)[zones]
