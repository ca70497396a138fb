"""The limits and costs of plant, storage and lines that differ by the hour."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours
from gridwright.case.units import is_committed, unit_sizes

Series = tuple[tuple[str, str], pd.DataFrame]  # PyPSA's table and attribute, and values by hour


def named(case: Case, table: str, columns: pd.Series, blank: float) -> pd.DataFrame:
    """By hour, the column of `table` that each asset names."""
    values = case[table].reindex(index=hours(case), columns=columns).fillna(blank)
    return values.set_axis(columns.index, axis=1).astype(float)


def of_plants(
    case: Case, plants: pd.DataFrame, steps: pd.DataFrame, usable: pd.Series, dams: pd.Series
) -> Iterator[Series]:
    """A least output is met by a plant's cheapest `steps` of cost."""
    plant, size_mw, is_dam = steps["plant"], steps["p_nom"], steps["plant"].map(dams).astype(bool)

    def by_step(values: pd.DataFrame) -> pd.DataFrame:
        return values[plant].set_axis(steps.index, axis=1)

    least_share = (plants["min_output_mw"] / unit_sizes(plants)).where(is_committed(plants), 0.0)
    least_share = np.minimum(least_share, usable)
    most = named(case, "availability", plants["capacity_profile"], 1.0) * usable
    most *= most >= least_share * (1 - 1e-9)  # else its units are off
    most *= named(case, "availability", plants["profile"].mask(dams), 1.0)
    least = named(case, "availability", plants["min_profile"], 0.0)
    least = least.clip(lower=least_share * plants["must_run"], axis=1).clip(upper=most)
    before_mw = by_step(most) * (size_mw.groupby(plant).cumsum() - size_mw)
    left_mw = by_step(least * plants["capacity_mw"]) - before_mw
    floors = (left_mw / size_mw).clip(lower=0, upper=by_step(most))

    fuels = case["fuels"]
    swings = (
        named(case, "market_prices", fuels["price_profile"], np.nan) - fuels["price"]
    ).reindex(columns=plants["fuel"])
    added = by_step(swings.fillna(0.0).set_axis(plants.index, axis=1)) * steps["heat_rate"]
    added += by_step(named(case, "market_prices", plants["cost_profile"], 0.0))
    limited = plants["profile"].mask(dams).notna() | plants["capacity_profile"].notna()
    for name, rows in (("generators", ~is_dam), ("storage_units", is_dam)):
        costs = (added + steps["marginal_cost"]).loc[:, rows & added.any()]
        yield (name, "marginal_cost"), costs
        yield (name, "p_max_pu"), by_step(most).loc[:, rows & plant.map(limited)]
    yield ("generators", "p_min_pu"), floors.loc[:, ~is_dam & floors.any()]


def ratings(case: Case, tables: dict[str, pd.DataFrame]) -> Iterator[Series]:
    """Takes the column `capacity_profile` out of PyPSA's `tables`."""
    for name, table in tables.items():
        if "capacity_profile" in table:
            shares = named(case, "availability", table.pop("capacity_profile").dropna(), 1.0)
            yield (name, "s_max_pu" if "s_nom" in table else "p_max_pu"), shares
            if "p_min_pu" in table:
                yield (name, "p_min_pu"), shares * table["p_min_pu"][shares.columns]
