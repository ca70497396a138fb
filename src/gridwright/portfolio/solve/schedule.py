"""The hourly schedules of a portfolio, as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.portfolio.solve.operation import Operation
from gridwright.results.tidy import tidy

# The table, and in it the column, that each of the model's variables goes to.
_COLUMNS = {
    "dispatch": {
        "output": "output_mw",
        "online": "online_mw",
        "primary": "primary_reserve_mw",
        "spinning": "spinning_reserve_mw",
        "water": "water_mwh",
    },
    "storage": {
        "charge": "charge_mw",
        "discharge": "discharge_mw",
        "stored": "stored_mwh",
        "storage_reserve": "reserve_mw",
        "fast_response": "fast_response_mw",
    },
    "balance": {
        "raised": "raised_mw",
        "lowered": "lowered_mw",
        "unserved": "unserved_mw",
        "reserve_shortfall": "reserve_shortfall_mw",
        "response_shortfall": "response_shortfall_mw",
    },
}


def schedules(
    operation: Operation, decision: np.ndarray, prices: np.ndarray, draws: np.ndarray
) -> dict[str, pd.DataFrame]:
    """For each hydrology class, at the prices of its draw in `draws` (counted from 0)."""
    system = operation.system
    operation.hold(decision)
    solved = [
        (p.program, p.solve(prices[d], operation.policy.carbon_tax).values)
        for p, d in zip(operation.classes, draws, strict=True)
    ]
    members: dict[str, dict[str, Any]] = {
        "dispatch": {"generator": system.units.index},
        "storage": {"storage": system.storage.index},
        "balance": {},
    }
    tables = {}
    for table, columns in _COLUMNS.items():
        axes = {"class": system.classes, **members[table], "at": range(len(system.hours))}
        shape = [len(labels) for labels in axes.values()]
        arrays = {column: np.zeros(shape) for column in columns.values()}
        for k, (program, values) in enumerate(solved):
            for name, column in columns.items():
                if len(variable := getattr(program.model, name)):
                    keys = [key[1] for key in variable] if name == "unserved" else list(variable)
                    place = np.array(keys).reshape(len(variable), -1).T
                    amounts = values[program.columns(variable)]
                    arrays[column][(k, *place)] = amounts.clip(min=0).round(7)
        rows = tidy(axes, **arrays)
        at = rows.pop("at").to_numpy(dtype=int)
        draw_of = dict(zip(system.classes, draws + 1, strict=True))
        rows.insert(1, "draw", rows["class"].map(draw_of).astype(int))
        rows.insert(2, "period", system.hours["period"].to_numpy()[at])
        rows.insert(3, "hour", system.hours["hour"].to_numpy()[at])
        tables[table] = rows
    return tables
