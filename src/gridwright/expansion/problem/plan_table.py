"""A plan written down: a row for each stage and asset. Costs are for one year, but for closures."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.problem.assets import Asset, New, Old

SUFFIX = {"power": "mw", "energy": "mwh", "charger": "charge_mw", "steady": "steady_mw"}
_AMOUNTS = [
    *(
        "new_mw",
        "annual_cost",
        "added_mw",
        "existing_mw",
        "closed_mw",
        "fixed_cost",
        "closure_cost",
    ),
    *(f"{what}_{SUFFIX[part]}" for part in ("energy", "charger") for what in ("new", "added")),
]
NOTHING = 1e-9  # steps


def plan_table(assets: list[Asset], chosen: list[np.ndarray], stages: int) -> pd.DataFrame:
    """`chosen` has, by stage, the steps added of each new asset and those kept of each old one.

    `existing_mw` is blank where today's capacity stands throughout.
    """
    rows: dict[tuple[str, str], dict] = defaultdict(lambda: defaultdict(lambda: np.zeros(stages)))
    for asset, steps in zip(assets, chosen, strict=True):
        steps = steps.round() if asset.integer else steps * (steps > NOTHING)
        for name, each in zip(asset.names, _shared_out(asset, steps), strict=True):
            row = rows[asset.kind, name]
            if isinstance(asset, New):
                standing, arriving, unit = each @ asset.alive, each, SUFFIX[asset.part]
                row[f"new_{unit}"], row[f"added_{unit}"] = standing * asset.step, each * asset.step
                row["annual_cost"] += (each * asset.annual_cost) @ asset.alive
                row["fixed_cost"] += (each * asset.fixed_cost) @ asset.alive
            else:
                assert isinstance(asset, Old)
                standing, arriving = each, asset.arrivals / len(asset.names)
                row["existing_mw"] += each * asset.step
                row["fixed_cost"] += each * asset.fixed_cost
            closed = (arriving - np.diff(standing, prepend=0)).round(9).clip(min=0)
            row["closed_mw"] += (
                closed * asset.step * (asset.part not in ("energy", "charger", "steady"))
            )
            row["closure_cost"] += closed * asset.closure_cost
    steady = any(asset.part == "steady" for asset in assets)
    amounts = _AMOUNTS + ["new_steady_mw", "added_steady_mw"] * steady
    table = [
        (y + 1, *key, *(row[c][y] if c in row or c != "existing_mw" else np.nan for c in amounts))
        for y in range(stages)
        for key, row in rows.items()
    ]
    types = {"stage": int, "kind": "str", "name": "str"} | dict.fromkeys(amounts, float)
    return pd.DataFrame(table, columns=list(types)).astype(types)


def chosen_in(plan: pd.DataFrame, assets: list[Asset]) -> list[np.ndarray]:
    """The reverse of `plan_table`."""
    rows = dict(list(plan.sort_values("stage").groupby(["kind", "name"])))
    chosen = []
    for asset in assets:
        plans = [rows[asset.kind, name] for name in asset.names]
        if isinstance(asset, Old):
            steps: Any = sum(asset.steps_in(plan["existing_mw"].to_numpy()) for plan in plans)
        else:
            steps = (
                sum(plan[f"added_{SUFFIX[asset.part]}"].to_numpy() for plan in plans) / asset.step
            )
        chosen.append(np.round(steps) if asset.integer else np.asarray(steps))
    return chosen


def _shared_out(asset: Asset, steps: np.ndarray) -> np.ndarray:
    """By name and stage. An addition goes to the first of the twins that does not stand."""
    if len(asset.names) == 1:
        return steps[None]
    if not isinstance(asset, New):
        return 1.0 * (steps > np.arange(len(asset.names))[:, None])
    added = np.zeros((len(asset.names), len(steps)))
    for y, count in enumerate(steps):
        added[np.flatnonzero(added @ asset.alive[:, y] == 0)[: int(count)], y] = 1
    return added
