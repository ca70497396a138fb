"""Warnings for data that is valid but implausible: likely a mistake of unit or spelling."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import cost_lines
from gridwright.case.reading.names import plain_key
from gridwright.case.units import smaller_unit_mw
from gridwright.common.words import listed, power

# A value above these is not seen in real systems: (table, column, value, the likely mistake).
_CEILINGS = (
    ("generators", "co2_t_per_mwh", 5, "kg instead of tonnes"),
    ("generators", "heat_rate", 1000, "Btu/kWh instead of fuel units per MWh"),
    ("storage", "hours", 5000, "MWh instead of hours"),
    ("lines", "reactance_pu", 10, "ohms instead of per unit"),
)
FAR_APART = 100  # times; a mix-up of kW and MW is a thousand


def implausible_values(case: Case) -> Iterator[str]:
    def warn(table: str, odd: pd.Series, column: str, problem: str) -> Iterator[str]:
        if odd.any():
            named = f"{listed(odd.index[odd], 3)}: {problem}"
            yield str(case.fault(table, odd.index[odd][0], column, named, "Check it."))

    for table, column, ceiling, mistake in _CEILINGS:
        problem = f"above {ceiling:,}, so perhaps in {mistake}"
        yield from warn(table, case[table][column] > ceiling, column, problem)

    units, buses = case["generators"], case["buses"]
    yield from warn(
        "generators",
        (smaller_unit_mw(units) > 0) & (units["status"] != "expandable"),
        "capacity_mw",
        "no multiple of unit_size_mw, so what whole units leave is one smaller unit, whose "
        "minimum output, ramps, and no-load and start costs scale with its size",
    )
    peak = case["demand"].sum(axis=1).max() if case.has("demand") else buses["demand_mw"].sum()
    grows = units["status"] == "expandable"
    possible = units["max_capacity_mw"].where(grows, units["capacity_mw"]).sum()
    if peak == 0:
        yield "The case has no demand. Give buses a demand_mw, or add a demand table."
    if peak > 0:
        huge = (units["capacity_mw"] > FAR_APART * peak) & (units["capacity_mw"] >= 10_000)
        problem = f"over {FAR_APART} times the peak demand of {power(peak)}, so perhaps in kW"
        yield from warn("generators", huge, "capacity_mw", f"{problem} instead of MW")
    if peak > FAR_APART * possible > 0 or peak > 3e6:
        table = "demand" if case.has("demand") else "buses"
        problem = (
            f"peak demand is {power(peak)} against {power(possible)} of plant, so it is perhaps "
            "in kW instead of MW"
        )
        yield str(case.fault(table, None, None, problem, "Check it."))

    # Judged against running costs, since money may be in any currency.
    costs = (units["marginal_cost"], case["fuels"]["price"], case["cost_curves"]["marginal_cost"])
    running = max([50, *(cost.max() for cost in costs if cost.notna().any())])
    problem = "very dear beside running costs, so perhaps per MW instead of per kW"
    for table in ("generators", "storage"):
        for column, most in (("annual_cost_per_kw", 100), ("capital_cost_per_kw", 1000)):
            yield from warn(table, case[table][column] > most * running, column, problem)

    for what, names in (
        ("zones", pd.Series(case.zones)),
        ("technologies", units["technology"].drop_duplicates()),
    ):
        alike = names[names.map(plain_key).duplicated(keep=False) & (names.map(plain_key) != "")]
        if len(alike):
            yield (
                f"The {what} {listed(map(repr, alike))} differ only in spelling, and count as "
                "different ones. Check them."
            )
    lines = case["lines"]
    joined = {*units["bus"], *case["storage"]["bus"], *lines["from_bus"], *lines["to_bus"]}
    alone = ~buses.index.isin(joined) & ~buses["zone"].duplicated(keep=False)
    yield from warn("buses", alone, "bus", "no line or plant reaches it")


def cheap_lost_load(case: Case, analysis: str, settings: Mapping[str, Any]) -> Iterator[str]:
    """A study sheds load rather than run a plant that costs more than `lost_load_cost`."""
    if (lost_load := settings.get("lost_load_cost")) is None:
        return
    if isinstance(lost_load, list):  # its cheaper steps may be meant to come before dear plant
        lost_load = dict(lost_load[-1])["cost"]
    units, prices = case["generators"], [*case["fuels"]["price"].items()]
    if case.view(analysis).has("fuel_prices"):
        prices += case["fuel_prices"][["fuel", "price"]].itertuples(index=False)
    for given in _settings_named("fuel_prices", settings):
        prices += [(fuel, _highest(price)) for fuel, price in dict(given).items()]
    dearest = pd.DataFrame(prices, columns=["fuel", "price"]).groupby("fuel")["price"].max()
    lines = cost_lines(case, units["fuel"].map(dearest).astype(float).fillna(0.0))
    size = lines["generator"].map(units["capacity_mw"].where(units["capacity_mw"] > 0))
    at_full = lines["marginal_cost"] + (lines["no_load_cost"] / size).fillna(0.0).clip(lower=0)
    tax = max(map(_highest, _settings_named("carbon_tax", settings)), default=0.0)
    running = at_full.groupby(lines["generator"]).max() + tax * units["co2_t_per_mwh"]
    if len(dearer := running[running > lost_load].sort_values(ascending=False)):
        yield (
            f"lost_load_cost, {lost_load:,g} a MWh, is below the running cost of "
            f"{listed(dearer.index, 3)} (up to {dearer.iloc[0]:,.0f}, at the study's dearest fuel "
            "and tax), so shedding load can be cheaper than running. Raise it."
        )


def _settings_named(key: str, settings: Mapping[str, Any]) -> Iterator[Any]:
    """Its values at any depth, as in each policy or scenario."""
    for name, value in settings.items():
        if name == key and value:
            yield value
        elif isinstance(value, Mapping):
            yield from _settings_named(key, value)


def _highest(given: Any) -> float:
    """Of one number or a list. Anything else is a policy or scenario with a setting's name."""
    values = given if isinstance(given, list) else [given]
    return max((value for value in values if isinstance(value, int | float)), default=0.0)
