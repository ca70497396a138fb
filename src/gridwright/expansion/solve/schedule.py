"""From a solved stage to tidy tables of its hours, and back for commitments."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.operation.transport import WAYS
from gridwright.results.tidy import tidy
from gridwright.solve.program import Program
from gridwright.solve.solver import Solution


def commitment_table(system: System, online: np.ndarray) -> pd.DataFrame:
    return _by_hour(
        system, "generator", [unit.name for unit in system.units], online=online.round()
    )


def commitment_values(system: System, table: pd.DataFrame) -> np.ndarray:
    """`online` in the model's order. A unit that the table lacks is off."""
    wanted = commitment_table(system, np.zeros(len(system.units) * len(system.hours)))
    key = ["period", "hour", "generator"]
    return wanted[key].merge(table, how="left", on=key)["online"].fillna(0.0).to_numpy(dtype=float)


def schedule_tables(
    system: System, stage: Stage, program: Program, solution: Solution
) -> dict[str, pd.DataFrame]:
    """The hours of a system that has nothing left to build."""
    m, count, zones = program.model, len(system.hours), system.case.zones

    def read(variable: Any, rows: int | None = None) -> np.ndarray:
        values = solution.values[program.columns(variable)].reshape(-1, count).clip(min=0)
        return values if len(values) or rows is None else np.zeros((rows, count))

    spilled = pd.DataFrame(0.0, zones, range(count))
    for key, value in zip(m.spilled, solution.values[program.columns(m.spilled)], strict=True):
        spilled.loc[key] = value
    duals = solution.duals[program.rows(m.balance)].reshape(-1, count)
    stores = [store.Index for store in system.storage]
    lanes = 2 * len(system.corridors)
    return {
        "dispatch": pd.concat(
            [
                _units(system, read(m.online), read(m.above_min)),
                *_pools(system, read(m.output)),
            ],
            ignore_index=True,
        ),
        "zones": _by_hour(
            system,
            "zone",
            zones,
            demand_mw=(system.demand * stage.demand_factor)[zones].to_numpy().T,
            unserved_mw=read(m.unserved),
            spilled_mw=spilled.to_numpy(),
            price=duals * system.money_unit / system.hours["weight"].to_numpy() + 0.0,
        ),
        "flows": _flows(system, read(m.sent), read(m.reserve_sent, lanes)),
        "storage": _by_hour(
            system,
            "storage",
            stores,
            charge_mw=read(m.charge),
            discharge_mw=read(m.discharge),
            stored_mwh=read(m.stored),
            firm_mw=read(m.storage_firm, len(stores)),
        ),
        "reserve": _by_hour(
            system,
            "area",
            list(system.requirements.reserve_areas(zones)),
            shortfall_mw=read(m.reserve_shortfall),
        ),
    }


def _by_hour(system: System, key: str, names: list[str], **columns: np.ndarray) -> pd.DataFrame:
    """A row for each name and hour, from arrays of that shape."""
    rows = tidy({key: names, "hour": system.hours["hour"]}, **columns)
    return rows.assign(period=np.tile(system.hours["period"], len(names)))[
        ["period", "hour", key, *columns]
    ]


def _units(system: System, online: np.ndarray, above: np.ndarray) -> pd.DataFrame:
    online = online.round()
    least = np.array([unit.min_output_mw for unit in system.units]).reshape(-1, 1)
    return _by_hour(
        system,
        "generator",
        [unit.name for unit in system.units],
        output_mw=(least + above) * online,
        curtailed_mw=np.zeros_like(online),
        online=online,
        start=(online - online[:, system.time.earlier(1)]).clip(min=0),
    )


def _pools(system: System, outputs: np.ndarray) -> list[pd.DataFrame]:
    """Each pool's output, shared out in proportion to what its generators could give."""
    tables = []
    for pool, output in zip(system.pools, outputs, strict=True):
        names = list(pool.profiles.index)
        sizes = system.case["generators"].loc[names, "capacity_mw"]
        available = (system.shares(pool) * sizes.to_numpy()).to_numpy().T
        total = available.sum(axis=0)
        used = available * np.divide(output, total, out=np.zeros_like(total), where=total > 0)
        unused = (available - used).clip(min=0) * pool.variable
        tables.append(_by_hour(system, "generator", names, output_mw=used, curtailed_mw=unused))
    return tables


def _flows(system: System, sent: np.ndarray, reserve: np.ndarray) -> pd.DataFrame:
    """Each corridor's flow, shared out among its lines in proportion to their capacity."""
    lines, origin = system.case["lines"], system.case.zone_of("lines", "from_bus")
    names: list[str] = []
    shares, forward = [], []
    for c, corridor in enumerate(system.corridors):
        size = lines.loc[list(corridor.lines), "capacity_mw"]
        size = np.isinf(size) if np.isinf(size).any() else size
        names += corridor.lines
        shares += list(size / (size.sum() or 1))
        forward += [len(WAYS) * c + (origin[name] != corridor.from_zone) for name in corridor.lines]
    share, lane = np.array(shares).reshape(-1, 1), np.array(forward, dtype=int)
    return _by_hour(
        system,
        "line",
        names,
        forward_mw=share * sent[lane],
        backward_mw=share * sent[lane ^ 1],
        forward_reserve_mw=share * reserve[lane],
        backward_reserve_mw=share * reserve[lane ^ 1],
    )
