"""Write a case as a PyPSA network that dispatches as the `dispatch` formulation does."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import lines_with_heat
from gridwright.case.export_pypsa import hourly, parts
from gridwright.case.export_pypsa.demand import Additions, add_demand, add_loads, add_markets
from gridwright.case.export_pypsa.limits import with_constraints
from gridwright.case.export_pypsa.names import with_safe_names
from gridwright.case.importers.pypsa.files import Stored, write_stored
from gridwright.case.importers.pypsa.snapshots import HOURS_IN_YEAR
from gridwright.case.periods import hour_weights, placed_periods
from gridwright.case.series import bus_demand, hours, require_profiles
from gridwright.common.words import listed

_LEFT_OUT = (
    *("renewable_share", "reserve_margin", "capacity_margin", "emission_budget_t"),
    *("security", "uncertainty", "demand_shifting", "frequency_response"),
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
    cheaper_steps: tuple[tuple[float, float], ...] = ()  # of lost load: each share and its cost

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
        lost = settings["lost_load_cost"]
        *cheaper, dearest = lost if isinstance(lost, list) else [{"cost": lost}]
        return cls(
            dearest["cost"],
            settings.get("network") == "dc",
            in_stage("carbon_tax") or 0.0,
            in_stage("emission_cap_t"),
            bool(settings.get("derate")),
            tuple(left_out),
            not periods,
            tuple((step["share"], step["cost"]) for step in cheaper),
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
    }
    plants = parts.standing(case, "generators")
    plants = plants.assign(bus=plants["bus"].map(place))
    usable = 1 - plants["forced_outage_rate"] * terms.derate
    dams = plants["reservoir"] & plants["profile"].notna()
    steps = parts.cost_steps(case, plants, usable, terms.carbon_tax)
    series = list(hourly.of_plants(case, plants, steps, usable, dams))
    of_dams = steps[steps["plant"].isin(plants.index[dams])]
    steps = steps.drop(of_dams.index)
    tables["generators"], tables["carriers"] = parts.generators(plants, steps, usable)
    inflow = hourly.named(case, "availability", plants["profile"][dams], 1.0)
    inflow *= plants["capacity_mw"][dams]
    tables["storage_units"] = parts.stacked(
        parts.dams(plants[dams], of_dams, inflow, usable[dams]), parts.storage(case, place)
    )
    tables |= parts.branches(case, place, terms.by_bus)
    series += [(("storage_units", "inflow"), inflow), *hourly.ratings(case, tables)]
    net = Additions(tables)
    add_demand(net, demand, terms.lost_load_cost, terms.cheaper_steps)
    add_markets(net, case, place, terms.carbon_tax)
    add_loads(net, case, place, _period_of_hours(case, terms), terms.lost_load_cost)
    tables = net.tables()
    named = pd.concat([tables[name]["carrier"] for name in ("generators", "storage_units")])
    carriers = pd.unique(np.append(named, "AC"))
    tables["carriers"] = tables["carriers"].reindex(carriers, fill_value=0.0)
    if terms.emission_cap_t is not None:
        cap = {"sense": "<=", "constant": float(terms.emission_cap_t)}
        tables["global_constraints"] = pd.DataFrame(cap, ["emission cap"])
    by_zone = (weight @ bus_demand(case)).groupby(buses["zone"]).sum()
    tables, unstated = with_constraints(case, tables, steps["plant"], by_zone)

    stored = Stored(tables, _by_attribute(series + net.series, weight > 0))
    notes = [*_left_out(plants, dams, steps, terms), *_left_out_of_operation(case, plants, dams)]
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


def _period_of_hours(case: Case, terms: Terms) -> np.ndarray:
    period = np.zeros(len(hours(case)))
    for row in placed_periods(case).itertuples() if terms.weighted and case.has("periods") else ():
        period[row.position : row.position + row.hours] = row.position + 1
    return period


def _by_attribute(series: list[hourly.Series], kept: np.ndarray) -> dict[Any, pd.DataFrame]:
    frames: dict[Any, list[pd.DataFrame]] = {}
    for key, values in series:
        frames.setdefault(key, []).append(values)
    return {key: pd.concat(values, axis=1)[kept] for key, values in frames.items()}


def _left_out_of_operation(case: Case, plants: pd.DataFrame, dams: pd.Series) -> Iterator[str]:
    lines, stores = lines_with_heat(case).groupby("generator"), parts.standing(case, "storage")
    bent = (lines.size() > 1)[plants.index]
    idling = (lines["no_load_cost"].any() | lines["no_load_heat"].any())[plants.index]
    hourly_fuel = plants["fuel"].map(case["fuels"]["price_profile"]).notna()
    reshaped = (bent | idling) & plants["capacity_profile"].notna() | bent & hourly_fuel
    reshaped |= idling & plants["must_run"] & (plants["min_output_mw"] == 0)
    for what, where in {
        "the steady output of {}": plants["steady"],
        "the least output of the dams {}": dams & plants["min_profile"].notna(),
        "the charge_cost of {}": stores["charge_cost"] > 0,
        "the reserve products {}": case["reserves"]["direction"].notna(),
        "the hourly shape of the cost curves of {}; their steps are those of a unit at full size "
        "and the year's fuel price, which may be off": reshaped,
    }.items():
        if where.any():
            yield what.format(listed(where.index[where], 3))


def _left_out(
    plants: pd.DataFrame, dams: pd.Series, steps: pd.DataFrame, terms: Terms
) -> Iterator[str]:
    timed = plants[["min_up_h", "min_down_h"]].max(axis=1) > 1
    ramped = plants["ramp_mw_per_h"] < plants["capacity_mw"]
    committed = (
        timed | ramped | plants[["startup_cost", "startup_fuel", "shutdown_cost"]].any(axis=1)
    )
    committed |= (plants["min_output_mw"] > 0) & ~plants["must_run"]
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
