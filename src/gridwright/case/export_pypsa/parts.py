"""The plants, storage and lines of a case as PyPSA's components."""

from itertools import combinations

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import lines_with_heat
from gridwright.case.importers.pypsa.branches import BASE_MVA
from gridwright.case.importers.pypsa.snapshots import HOURS_IN_YEAR
from gridwright.case.outlook import fuel_prices_by_year
from gridwright.case.units import is_committed, unit_sizes

AMPLE_MW = 1e6  # where PyPSA needs a finite size


def standing(case: Case, name: str, sized: bool = True) -> pd.DataFrame:
    table = case[name]
    some = (table["capacity_mw"] > 0) | (not sized)
    if name == "lines":
        some |= table["reverse_capacity_mw"] > 0
    return table[some & (table["status"] != "candidate")]


def stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """A name that the first has taken gets a mark in the second."""
    while len(taken := second.index.intersection(first.index)):
        second = second.rename({name: f"{name}'" for name in taken})
    return pd.concat([first, second])


def cost_steps(
    case: Case, plants: pd.DataFrame, usable: pd.Series, carbon_tax: float
) -> pd.DataFrame:
    """With a unit committed in part, its cost is the convex hull of its curve and of being off.

    A must-run unit is never off, so its first step is its minimum output. Steps are nominal:
    `usable` of each can run.
    """
    burners = case["generators"].assign(zone=case.zone_of("generators"))
    prices = pd.Series(fuel_prices_by_year(case, burners, np.array([0]))[0], burners.index)
    rows, lines = {}, dict(list(lines_with_heat(case).groupby("generator")))
    one_unit = unit_sizes(plants).where(is_committed(plants))
    for name, plant in plants.iterrows():
        heat = lines[name][["no_load_heat", "heat_rate"]].to_numpy()
        curve = lines[name][["no_load_cost", "marginal_cost"]].to_numpy() + prices[name] * heat
        most, size = plant["capacity_mw"], one_unit[name]
        if np.isnan(size):
            output, size, least = np.array([most]), most, 0.0
        else:
            size *= usable[name] or 1.0
            least = min(plant["min_output_mw"], size)
            bends = [(a - c) / (d - b) for (a, b), (c, d) in combinations(curve, 2) if b != d]
            output = np.unique(np.clip([least, size, *bends], least, size).round(9))
            output = output[output > 0]
        top = (curve[:, :1] + curve[:, 1:] * output).argmax(axis=0)
        money, fuel = ((x[top, 0] + x[top, 1] * output) * most / size for x in (curve, heat))
        output = output * most / size
        mw, paid, burnt, step = 0.0, 0.0, 0.0, 1
        while (ahead := output > mw).any():
            slopes = (money[ahead] - paid) / (output[ahead] - mw)
            to = np.flatnonzero(slopes <= slopes.min() + 1e-9)[-1]
            to = 0 if step == 1 and plant["must_run"] and least else to
            price = slopes[to] + carbon_tax * plant["co2_t_per_mwh"]
            label = name if step == 1 else f"{name} step {step}"
            while step > 1 and label in plants.index:
                label += "'"
            width = output[ahead][to] - mw
            rows[label] = (name, width, price, (fuel[ahead][to] - burnt) / width)
            mw, paid, burnt, step = output[ahead][to], money[ahead][to], fuel[ahead][to], step + 1
    columns = ["plant", "p_nom", "marginal_cost", "heat_rate"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)


def generators(
    plants: pd.DataFrame, steps: pd.DataFrame, usable: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """PyPSA's emissions are a carrier's over an efficiency, so the cleanest of each kind has 1."""
    of_step = plants.loc[steps["plant"]].set_axis(steps.index)
    co2, sign = of_step["co2_t_per_mwh"], np.sign(of_step["co2_t_per_mwh"])
    mixed = sign.groupby(of_step["technology"]).transform("nunique") > 1
    suffix = sign.map({1: "", 0: ", no CO2", -1: ", negative CO2"}).where(mixed, "")
    carrier = of_step["technology"] + suffix.astype("str")
    least = co2.abs().groupby(carrier).transform("min") * sign
    yearly = of_step["max_capacity_factor"].where(of_step["max_capacity_factor"] < 1, np.inf)
    table = steps.drop(columns=["plant", "heat_rate"]).assign(
        bus=of_step["bus"],
        carrier=carrier,
        p_max_pu=steps["plant"].map(usable),
        efficiency=(least / co2).fillna(1.0),
        e_sum_max=yearly * steps["p_nom"] * HOURS_IN_YEAR,
    )
    return table, least.groupby(carrier).first().to_frame("co2_emissions")


def dams(
    plants: pd.DataFrame, steps: pd.DataFrame, inflow: pd.DataFrame, usable: pd.Series
) -> pd.DataFrame:
    size_mwh = plants["reservoir_mwh"] * (1 + plants["reservoir_loss"])  # before the hour's loss
    return pd.DataFrame(
        {
            "bus": plants["bus"],
            "carrier": plants["technology"],
            "p_nom": plants["capacity_mw"],
            "p_max_pu": usable,
            "p_min_pu": 0.0,
            "max_hours": np.minimum(size_mwh, inflow.sum()) / plants["capacity_mw"],
            "efficiency_store": 1.0,
            "efficiency_dispatch": 1.0,
            "standing_loss": plants["reservoir_loss"] / (1 + plants["reservoir_loss"]),
            "marginal_cost": steps["marginal_cost"],
            "cyclic_state_of_charge": True,
        },
        plants.index,
    )


def storage(case: Case, place: pd.Series) -> pd.DataFrame:
    stores = standing(case, "storage")
    return pd.DataFrame(
        {
            "bus": stores["bus"].map(place),
            "carrier": stores["technology"],
            "p_nom": stores["capacity_mw"],
            "p_max_pu": 1.0,
            "p_min_pu": -(stores["charge_capacity_mw"] / stores["capacity_mw"]).fillna(1.0),
            "max_hours": stores["hours"],
            "efficiency_store": stores["charge_efficiency"],
            "efficiency_dispatch": stores["discharge_efficiency"],
            "standing_loss": stores["standing_loss"],
            "marginal_cost": stores["marginal_cost"],
            "capacity_profile": stores["capacity_profile"],
            "cyclic_state_of_charge": True,
        }
    )


def branches(case: Case, place: pd.Series, by_bus: bool) -> dict[str, pd.DataFrame]:
    """Buses have PyPSA's default of 1 kV, so that ohms are per unit of 1 MVA."""
    lines = standing(case, "lines")
    ends = pd.DataFrame({"bus0": lines["from_bus"].map(place), "bus1": lines["to_bus"].map(place)})
    ends["capacity_profile"] = lines["capacity_profile"]
    apart, rating = ends["bus0"] != ends["bus1"], lines["capacity_mw"]
    back = lines["reverse_capacity_mw"].fillna(rating)
    ac, shifted = lines["reactance_pu"].notna() & by_bus, lines["phase_shift_deg"] != 0
    wires = ends.assign(
        x=lines["reactance_pu"] / BASE_MVA, s_nom=rating, num_parallel=lines["circuits"]
    )
    # A transformer's x is per unit of its s_nom, which therefore cannot be infinite.
    size = rating.clip(upper=AMPLE_MW)
    shifters = wires.assign(x=wires["x"] * size, s_nom=size, phase_shift=lines["phase_shift_deg"])
    # A link that runs backwards gains power, so a lossy line is one link each way.
    both_ways = (lines["efficiency"] == 1) & (back == rating)
    links = ends.assign(p_nom=rating, efficiency=lines["efficiency"], p_min_pu=0.0 - both_ways)
    returns = links.assign(bus0=ends["bus1"], bus1=ends["bus0"], p_nom=back)
    returns = returns[apart & ~ac & ~both_ways & (back > 0)].add_suffix(" back", axis=0)
    return {
        "lines": wires[ac & ~shifted],
        "transformers": shifters[ac & shifted],
        "links": stacked(links[apart & ~ac], returns),
    }
