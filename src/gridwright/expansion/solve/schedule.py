"""From solved hours to tidy tables, and back for commitments."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.network.hours import ac_flows, binding_limits, with_loading, zones_of
from gridwright.expansion.situations import Situation
from gridwright.expansion.system import System
from gridwright.solve.solver import Solution, Solver


def commitment_table(system: System, online: np.ndarray) -> pd.DataFrame:
    """By plant: the units of a cluster that were run apart count together."""
    table = system.case["generators"]
    plants = table.get("plant", table.index.to_series())[[unit.names[0] for unit in system.units]]
    rows = _by_hour(system, "generator", plants, online=online.round())
    return rows.groupby(["generator", "period", "hour"], as_index=False, sort=False).sum()


def commitment_values(system: System, table: pd.DataFrame) -> np.ndarray:
    """`online` in the model's order. A unit that the table lacks is off."""
    names = [unit.names[0] for unit in system.units]
    wanted = _by_hour(system, "generator", names)
    return (
        wanted.merge(table, how="left", on=list(wanted))["online"].fillna(0.0).to_numpy(dtype=float)
    )


def schedule_tables(
    system: System, situation: Situation, solver: Solver, solution: Solution
) -> dict[str, pd.DataFrame]:
    """The hours of a system that has nothing left to build."""
    program, places = solver.program, system.places
    m, count = program.model, len(system.hours)

    def read(variable: Any, rows: int | None = None) -> np.ndarray:
        values = solution.values[program.columns(variable)].reshape(-1, count).clip(min=0)
        return values if len(values) or rows is None else np.zeros((rows, count))

    def by_place(values: np.ndarray, names: list[str]) -> np.ndarray:
        return pd.DataFrame(values, names).reindex(places.names, fill_value=0.0).to_numpy()

    duals = solution.duals[program.rows(m.balance)].reshape(-1, count)
    duals = by_place(duals, [place for place, t in m.balance if t == 0])
    dams = [d.Index for d in system.dams.values()]
    units = _units(system, read(m.online), read(m.above_min))
    tables = {
        "dispatch": pd.concat(
            [units, *_pools(system, situation, read(m.output))], ignore_index=True
        ),
        "commitment": commitment_table(system, read(m.online)),
        "zones": _by_hour(
            system,
            "bus" if places.by_bus else "zone",
            places.names,
            demand_mw=places.demand(situation, system.hours.index).to_numpy().T,
            unserved_mw=by_place(read(m.unserved), places.with_load),
            spilled_mw=by_place(read(m.spilled), places.with_surplus),
            price=duals / system.time.weight + 0.0,
        ),
        "flows": _flows(system, read(m.sent), read(m.reserve_sent, 2 * len(system.corridors))),
        "storage": _stores(
            system,
            read(m.charge),
            read(m.discharge),
            read(m.stored),
            read(m.storage_firm, len(system.storage)),
        ),
        "reservoirs": _by_hour(
            system, "generator", dams, water_mwh=read(m.water), firm_mw=read(m.dam_firm, len(dams))
        ),
        "reserve": _by_hour(
            system,
            "area",
            list(system.requirements.reserve_areas(system.case.zones)),
            shortfall_mw=read(m.reserve_shortfall),
        ),
    }
    if not places.by_bus:
        return tables
    flows, buses = tables["flows"], tables["zones"]
    if system.grid is not None:
        own = _by_hour(
            system, "line", system.grid.lines.index, **ac_flows(system, solver, solution)
        )
        flows = pd.concat([own, flows], ignore_index=True)
    return tables | {
        "buses": buses,
        "zones": zones_of(system, buses),
        "flows": with_loading(system, flows),
        "binding": binding_limits(system, solver, solution),
    }


def _by_hour(system: System, key: str, names: Any, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each name and hour, from arrays of that shape."""
    when = {c: np.tile(system.hours[c].to_numpy(), len(names)) for c in ("period", "hour")}
    who = pd.array(np.repeat(np.array(names, dtype=object), len(system.hours)), dtype="str")
    return pd.DataFrame(when | {key: who} | {c: np.ravel(v) for c, v in columns.items()})


def _units(system: System, online: np.ndarray, above: np.ndarray) -> pd.DataFrame:
    online, time = online.round(), system.time
    least = np.array([unit.min_output_mw for unit in system.units]).reshape(-1, 1)
    follows = [time.reaches(t, 1) for t in time.steps]
    return _by_hour(
        system,
        "generator",
        [unit.names[0] for unit in system.units],
        output_mw=least * online + above * (online > 0),
        curtailed_mw=np.zeros_like(online),
        online=online,
        start=(online - online[:, time.earlier(1)]).clip(min=0) * follows,
    )


def _pools(system: System, situation: Situation, outputs: np.ndarray) -> list[pd.DataFrame]:
    """Each pool's output, shared out in proportion to what its generators could give."""
    tables = []
    for pool, output in zip(system.pools, outputs, strict=True):
        names = list(pool.able.index)
        shares = (
            situation.shares.iloc[system.hours.index][names].to_numpy()
            if pool.variable
            else np.ones((len(output), 1))
        )
        available = (
            shares * (pool.able * system.case["generators"].loc[names, "capacity_mw"]).to_numpy()
        ).T
        total = available.sum(axis=0)
        used = available * np.divide(output, total, out=np.zeros_like(total), where=total > 0)
        unused = (available - used).clip(min=0) * pool.variable
        tables.append(_by_hour(system, "generator", names, output_mw=used, curtailed_mw=unused))
    return tables


def _stores(
    system: System, charge: np.ndarray, discharge: np.ndarray, stored: np.ndarray, firm: np.ndarray
) -> pd.DataFrame:
    """What merged stores do, shared out in proportion to their power."""
    names = [name for store in system.storage for name in store.names]
    row = np.repeat(np.arange(len(system.storage)), [len(store.names) for store in system.storage])
    size = system.case["storage"].loc[names, "capacity_mw"]
    share = (size / size.groupby(row).transform("sum")).fillna(0.0).to_numpy()[:, None]
    share = np.where(np.bincount(row)[row, None] == 1, 1.0, share)  # one may have only a charger
    both = np.minimum(charge, discharge)  # more than dust only where nothing is lost
    columns = {
        "charge_mw": charge - both,
        "discharge_mw": discharge - both,
        "stored_mwh": stored,
        "firm_mw": firm,
    }
    return _by_hour(system, "storage", names, **{c: share * v[row] for c, v in columns.items()})


def _flows(system: System, sent: np.ndarray, reserve: np.ndarray) -> pd.DataFrame:
    """Each corridor's flow, shared out among its lines in proportion to their ratings that way.

    `sent` and `reserve` have a row for each corridor's way forward, then one for its way back.
    """
    lines = system.case["lines"]
    ratings = lines[["capacity_mw", "reverse_capacity_mw"]].ffill(axis=1)
    sent = sent - np.minimum(sent, sent[np.arange(len(sent)) ^ 1])
    names = [name for corridor in system.corridors for name in corridor.lines]
    lanes = [
        (2 * c + (not along), 2 * c + along)
        for c, own in enumerate(system.corridors)
        for along in own.lines.values()
    ]
    lane, size = (
        np.array(lanes, dtype=int).ravel(),
        pd.Series(ratings.loc[names].to_numpy().ravel()),
    )
    size = size.mask(np.isinf(size).groupby(lane).transform("any"), 1.0 * np.isinf(size))
    share = (size / size.groupby(lane).transform("sum")).fillna(0.0).to_numpy()[:, None]
    power, headroom = share * sent[lane], share * reserve[lane]
    return _by_hour(
        system,
        "line",
        names,
        forward_mw=power[::2],
        backward_mw=power[1::2],
        forward_reserve_mw=headroom[::2],
        backward_reserve_mw=headroom[1::2],
    )
