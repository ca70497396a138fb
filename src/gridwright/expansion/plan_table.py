"""A plan written down: a row for each stage and asset. Costs are for one year, but for closures."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridwright.expansion.assets import Asset, New, Old

SUFFIX = {"power": "mw", "energy": "mwh", "charger": "charge_mw"}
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
        steps = steps.round() if asset.whole else steps * (steps > NOTHING)
        for name, own in zip(asset.names, _shared_out(asset, steps), strict=True):
            row = rows[asset.kind, name]
            if isinstance(asset, New):
                standing, arriving, unit = own @ asset.alive, own, SUFFIX[asset.part]
                row[f"new_{unit}"], row[f"added_{unit}"] = standing * asset.step, own * asset.step
                row["annual_cost"] += (own * asset.annual_cost) @ asset.alive
                row["fixed_cost"] += (own * asset.fixed_cost) @ asset.alive
            else:
                assert isinstance(asset, Old)
                standing, arriving = own, asset.arrivals / len(asset.names)
                row["existing_mw"] = own * asset.step
                row["fixed_cost"] += own * asset.fixed_cost
            closed = (arriving - np.diff(standing, prepend=0)).round(9).clip(min=0)
            row["closed_mw"] += closed * asset.step * (asset.part == "power")
            row["closure_cost"] += closed * asset.closure_cost
    table = [
        (y + 1, *key, *(row[c][y] if c in row or c != "existing_mw" else np.nan for c in _AMOUNTS))
        for y in range(stages)
        for key, row in rows.items()
    ]
    types = {"stage": int, "kind": "str", "name": "str"} | dict.fromkeys(_AMOUNTS, float)
    return pd.DataFrame(table, columns=list(types)).astype(types)


def chosen_in(plan: pd.DataFrame, assets: list[Asset]) -> list[np.ndarray]:
    """The reverse of `plan_table`."""
    rows = dict(list(plan.sort_values("stage").groupby(["kind", "name"])))
    chosen = []
    for asset in assets:
        column = f"added_{SUFFIX[asset.part]}" if isinstance(asset, New) else "existing_mw"
        steps = sum(rows[asset.kind, name][column].to_numpy() for name in asset.names) / asset.step
        chosen.append(np.round(steps) if asset.whole else np.asarray(steps))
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
