"""Storage units with an inflow: dams, and pumped storage that a river also fills."""

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.generators import RENEWABLE, hourly_costs
from gridwright.case.importers.pypsa.network import Network
from gridwright.common.words import energy

_DATES = ["first_year", "last_year", "lifetime_years", "age_years"]
_KEPT = ["bus", "technology", "capacity_mw", "marginal_cost", *_DATES]


def is_dam(units: pd.DataFrame) -> pd.Series:
    return (units["charge_capacity_mw"] == 0) | (units["hours"] <= 0)


def dams(
    net: Network, units: pd.DataFrame, inflow: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Reservoir generators and their profiles. Water is counted as the energy that it gives, and
    after the hour's loss, where PyPSA counts it before."""
    gives, loss = units["discharge_efficiency"], units["standing_loss"]
    holds = units["hours"] > 0
    names = net.table("storage_units").index.to_series()
    net.name_means("storage_units", "marginal_cost", ~names.isin(units.index), "of storage")
    costs = hourly_costs(net, "storage_units", pd.Series(1.0, units.index))
    table = _fed(units).assign(
        capacity_profile=units["capacity_profile"],
        cost_profile=costs.reindex(units.index),
        reservoir=holds,
        reservoir_mwh=(units["hours"] * units["capacity_mw"] * gives * (1 - loss)).where(holds),
        reservoir_loss=(loss / (1 - loss)).clip(upper=1),
    )
    shares = inflow[units.index] * gives / units["capacity_mw"]
    over = ((shares - 1).clip(lower=0).sum() * units["capacity_mw"]).where(holds, 0.0)
    what = f"the hour of {energy(over.sum())} of inflow above capacity; it comes in the next hours"
    net.lose("storage_units", over > 0, what)
    for name in over.index[over > 0]:
        shares[name] = held_back(shares[name].to_numpy())
    return table, shares.clip(upper=1).set_axis(table["profile"], axis=1)


def held_back(shares: np.ndarray) -> np.ndarray:
    """A profile is at most 1. The excess waits for room, round the end of the series if need be."""
    shares, waiting = shares.copy(), 0.0
    for hour in [*range(len(shares))] * 2:
        waiting += shares[hour]
        shares[hour] = min(waiting, 1.0)
        waiting -= shares[hour]
    return shares


def pumped_basins(
    net: Network, units: pd.DataFrame, inflow: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """By table. Each basin is a bus with a store and a river, behind a pump and a turbine."""
    basin, gives = units.index + " basin", units["discharge_efficiency"]
    what = "marginal_cost on the pumped water of units that also have an inflow"
    net.lose("storage_units", units["marginal_cost"] != 0, what)
    peak, dates = inflow[units.index].max(), units.filter(_DATES)
    rivers = _fed(units).assign(
        bus=basin, capacity_mw=peak, marginal_cost=units["marginal_cost"] * gives
    )
    pumps = dates.assign(
        from_bus=units["bus"],
        to_bus=basin,
        capacity_mw=units["charge_capacity_mw"].fillna(units["capacity_mw"]),
        efficiency=units["charge_efficiency"],
    )
    turbines = dates.assign(
        from_bus=basin,
        to_bus=units["bus"],
        capacity_mw=units["capacity_mw"] / gives,
        efficiency=gives,
    )
    lines = pd.concat([pumps.add_suffix(" pump", axis=0), turbines.add_suffix(" turbine", axis=0)])
    return {
        "buses": pd.DataFrame(index=basin),
        "generators": rivers,
        "availability": (inflow[units.index] / peak).set_axis(rivers["profile"], axis=1),
        "lines": lines.assign(reverse_capacity_mw=0.0),
        "storage": units.filter(["technology", "standing_loss", *_DATES]).assign(
            bus=basin, capacity_mw=units["capacity_mw"] * units["hours"], hours=1.0
        ),
    }


def _fed(units: pd.DataFrame) -> pd.DataFrame:
    return units.filter(_KEPT).assign(
        profile=units.index + " inflow", renewable=units["technology"].str.contains(RENEWABLE)
    )
