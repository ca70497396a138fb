"""Write a case as a PyPSA network that dispatches as the `dispatch` formulation does."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.export_pypsa import parts
from gridwright.case.export_pypsa.limits import with_constraints
from gridwright.case.export_pypsa.names import with_safe_names
from gridwright.case.importers.pypsa.files import Stored, write_stored
from gridwright.case.importers.pypsa.snapshots import HOURS_IN_YEAR
from gridwright.case.periods import hour_weights
from gridwright.case.series import bus_demand, hours, require_profiles
from gridwright.common.words import listed

_LEFT_OUT = (
    *("renewable_share", "reserve_margin", "capacity_margin", "emission_budget_t"),
    *("security", "uncertainty"),
)


@dataclass(frozen=True)
class Terms:
    """What a study adds to its case, in one stage."""

    lost_load_cost: float
    by_bus: bool = False  # with a DC power flow; else by zone
    carbon_tax: float = 0.0
    emission_cap_t: float | None = None
    derate: bool = False
    left_out: tuple[str, ...] = ()  # settings that PyPSA has no place for
    weighted: bool = True  # by the case's `periods`, as the study has none of its own

    @classmethod
    def of(cls, settings: Mapping[str, Any], stage: int | None) -> Self:
        """From an expansion study's settings. The default stage is the last."""

        def in_stage(key: str) -> Any:
            value = settings.get(key)
            return value[(stage or 0) - 1] if isinstance(value, list) else value

        left_out = [key for key in _LEFT_OUT if settings.get(key) not in (None, 0, "none")]
        periods = settings.get("periods")
        if periods and not (isinstance(periods, dict) and periods["count"] == "all"):
            left_out.append("periods")
        return cls(
            settings["lost_load_cost"],
            settings.get("network") == "dc",
            in_stage("carbon_tax") or 0.0,
            in_stage("emission_cap_t"),
            bool(settings.get("derate")),
            tuple(left_out),
            not periods,
        )


def write_pypsa(case: Case, path: Path, terms: Terms) -> list[str]:
    """Write what stands, with nothing to build, and say what is left out.

    The objective of the network is a year's operating cost.
    """
    require_profiles(case)
    buses, time = case["buses"], hours(case)
    place = buses.index.to_series() if terms.by_bus else buses["zone"]
    demand = bus_demand(case).T.groupby(place, sort=False).sum().T
    demand = demand.loc[:, demand.any()]
    stamps = time.tz_localize(None) if isinstance(time, pd.DatetimeIndex) else time
    weight = hour_weights(case) if terms.weighted else np.full(len(time), HOURS_IN_YEAR / len(time))
    where = buses[["longitude", "latitude"]].groupby(place, sort=False).mean().fillna(0.0)
    tables = {
        "snapshots": pd.DataFrame(
            {"snapshot": stamps, "objective": weight, "stores": 1.0, "generators": weight}
        )[weight > 0].reset_index(drop=True),
        "buses": where.set_axis(["x", "y"], axis=1),
        "loads": pd.DataFrame({"bus": demand.columns}, demand.columns),
    }
    plants = parts.standing(case, "generators")
    plants = plants.assign(bus=plants["bus"].map(place))
    shares = case["availability"].reindex(index=time, columns=plants["profile"]).fillna(1.0)
    shares = shares.set_axis(plants.index, axis=1)
    usable = 1 - plants["forced_outage_rate"] * terms.derate
    dams = plants["reservoir"] & plants["profile"].notna()
    steps = parts.cost_steps(case, plants, usable, terms.carbon_tax)
    of_dams = steps[steps["plant"].isin(plants.index[dams])]
    steps = steps.drop(of_dams.index)
    generators, carriers = parts.generators(plants, steps, usable)
    shed = pd.DataFrame({"bus": demand.columns, "p_nom": demand.max().clip(lower=0)})
    shed = shed.assign(carrier="lost load", marginal_cost=terms.lost_load_cost)
    shed = shed.assign(p_max_pu=1.0, efficiency=1.0, e_sum_max=np.inf)
    tables["generators"] = parts.stacked(generators, shed.add_suffix(" lost load", axis=0))
    inflow = shares.loc[:, dams] * plants["capacity_mw"][dams]
    tables["storage_units"] = parts.stacked(
        parts.dams(plants[dams], of_dams, inflow, usable[dams]), parts.storage(case, place)
    )
    tables |= parts.branches(case, place, terms.by_bus)
    named = pd.concat([tables[name]["carrier"] for name in ("generators", "storage_units")])
    tables["carriers"] = carriers.reindex(pd.unique(np.append(named, "AC")), fill_value=0.0)
    if terms.emission_cap_t is not None:
        cap = {"sense": "<=", "constant": float(terms.emission_cap_t)}
        tables["global_constraints"] = pd.DataFrame(cap, ["emission cap"])
    by_zone = (weight @ bus_demand(case)).groupby(buses["zone"]).sum()
    tables, unstated = with_constraints(case, tables, steps["plant"], by_zone)

    variable = steps["plant"][steps["plant"].map(plants["profile"]).notna()]
    series = {
        ("loads", "p_set"): demand,
        ("generators", "p_max_pu"): (shares * usable)[variable].set_axis(variable.index, axis=1),
        ("storage_units", "inflow"): inflow,
    }
    stored = Stored(tables, {key: values[weight > 0] for key, values in series.items()})
    notes = list(_left_out(plants, dams, steps, terms))
    if unstated:
        notes.append(
            f"the constraints {listed(unstated)}; only yearly ones on generators' output and on "
            "demand, with no penalty, can be written"
        )
    cycles = case["periods"]["cycle"]
    if (
        terms.weighted
        and len(tables["storage_units"])
        and cycles.nunique() + cycles.isna().sum() > 1
    ):
        notes.append("storage that ends each of the case's periods as it began; they are one cycle")
    if path.suffix != ".nc":
        stored, renamed = with_safe_names(stored)
        if renamed:
            notes.append(
                f"the names {listed(renamed, 3)}, which it would misread in CSV files. They are "
                f"written {listed(renamed.values(), 3)}; a path that ends in .nc keeps them"
            )
    write_stored(stored, path)
    return notes


def _left_out(
    plants: pd.DataFrame, dams: pd.Series, steps: pd.DataFrame, terms: Terms
) -> Iterator[str]:
    timed = plants[["min_up_h", "min_down_h"]].max(axis=1) > 1
    ramped = plants["ramp_mw_per_h"] < plants["capacity_mw"]
    committed = timed | ramped | plants[["min_output_mw", "startup_cost"]].any(axis=1)
    if committed.any():
        yield f"the minimum outputs, starts and ramps of {listed(plants.index[committed], 3)}"
    capped = dams & ((plants["max_capacity_factor"] < 1) | (plants["co2_t_per_mwh"] != 0))
    if capped.any():
        yield f"limits on the energy and emissions of the dams {listed(plants.index[capped], 3)}"
    stepped = plants.index.isin(steps["plant"][steps["plant"].duplicated()])
    if len(shared := plants.index[stepped & (plants["max_capacity_factor"] < 1)]):
        yield f"one limit on the energy of {listed(shared, 3)}; each step of cost has its share"
    if terms.left_out:
        yield f"the study's {listed(terms.left_out)}"
