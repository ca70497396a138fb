"""The price of energy: what one more MWh of demand costs, and whether that is only a penalty."""

import numpy as np
import pandas as pd

from gridwright.case.requirements import Requirements
from gridwright.expansion.problem.system import System
from gridwright.operation.limits.annual import LOAD
from gridwright.operation.year import OperatingYear

SHORT_MW = 1e-4


def price_of_load(system: System, year: OperatingYear, limit_prices: np.ndarray) -> np.ndarray:
    """By limit: what it adds to a balance's dual, as a share of demand moves with demand."""
    y = year.stage.number - 1
    per_mwh = [
        sum(term.coefficient[y] for term in limit.terms if term.quantity == LOAD)
        for limit in system.limits
    ]
    return np.nan_to_num(limit_prices) * per_mwh


def is_penalty(
    system: System, limit_prices: np.ndarray, price: np.ndarray, short: np.ndarray, held: bool
) -> np.ndarray:
    """A price that is the cost of lost load, or that is near a penalty in an hour that falls
    `short` somewhere. With capacity `held`, a reserve that is only just met has its penalty too.

    The penalty on a cap or share that is missed is in every price but one of next to nothing.
    """
    rules = system.requirements
    least, surely = min(_first_shed_at(rules), rules.reserve_penalty), rules.lost_load_cost
    if held and rules.reserve_margin is not None:
        surely = min(surely, rules.reserve_penalty)
    for limit, paid in zip(system.limits, limit_prices, strict=True):
        if limit.reported_as and limit.is_system_wide and paid >= 0.95 * limit.penalty:
            surely = min(surely, 1e-3 * limit.penalty)
    return (price >= 0.95 * surely) | (short & (price >= least / 2))


def _first_shed_at(rules: Requirements) -> float:
    return min([rules.lost_load_cost, *(step.cost for step in rules.cheaper_steps)])


def with_price_of_load(
    tables: dict[str, pd.DataFrame], system: System, year: OperatingYear, limit_prices: np.ndarray
) -> dict[str, pd.DataFrame]:
    """A validation's `zones` and any `buses`, with their final `price` and `price_is_penalty`.
    Where load is shed, the price is its cost, whatever the plan took water to be worth."""
    rules, when = system.requirements, ["period", "hour"]
    short = pd.concat(
        tables[name].loc[tables[name][column] > SHORT_MW, when]
        for name, column in (
            ("zones", "unserved_mw"),
            ("reserve", "shortfall_mw"),
            ("reserves", "shortfall_mw"),
        )
        if name in tables
    )
    priced, finest = {}, "buses" if "buses" in tables else "zones"
    for name in {finest, "zones"}:
        rows = tables[name]
        price = rows["price"].to_numpy(copy=True)
        if name == finest:
            shed = (rows["unserved_mw"] > SHORT_MW).to_numpy()
            price[shed] = price[shed].clip(min=_first_shed_at(rules))
        price += price_of_load(system, year, limit_prices).sum()
        is_short = pd.MultiIndex.from_frame(rows[when]).isin(pd.MultiIndex.from_frame(short))
        flags = is_penalty(system, limit_prices, price, is_short, held=True)
        priced[name] = rows.assign(price=price, price_is_penalty=flags)
    return priced
