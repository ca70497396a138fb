"""What can be built, and how a plan is written down."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import annual_cost_per_mw, require_investment_costs

TABLE_OF = {"generator": "generators", "storage": "storage", "line": "lines"}


@dataclass(frozen=True)
class Asset:
    """An investment decision: how many steps of `step_mw` stand in a stage.

    Identical candidates share one decision, and are built in the order of `names`.
    """

    kind: str  # generator, storage or line
    names: tuple[str, ...]
    whole: bool
    step_mw: float
    most_steps: float
    annual_cost: float  # of one step


def investment_options(case: Case, wacc: float, step_mw: float, merge: bool) -> list[Asset]:
    """`step_mw` is the unit in which expandable capacity is counted, to keep the model scaled."""
    assets: dict[object, Asset] = {}
    require_investment_costs(case, *TABLE_OF.values())
    for kind, name in TABLE_OF.items():
        table = case[name].query("status != 'existing'")
        cost = annual_cost_per_mw(table, wacc)
        curved = set(case["cost_curves"]["generator"]) if kind == "generator" else set()
        curves = case["cost_curves"].set_index("generator")
        for label, row in table.iterrows():
            size = row["capacity_mw"]
            if row["status"] == "expandable":
                room = (row["max_capacity_mw"] - size) / step_mw
                assets[kind, label] = Asset(
                    kind, (label,), False, step_mw, room, cost[label] * step_mw
                )
            elif size > 0:
                curve = curves.loc[[label]].to_csv(index=False) if label in curved else ""
                key = (kind, str(row.tolist()), curve) if merge else (kind, label)
                twin = assets.get(key, Asset(kind, (), True, size, 0, cost[label] * size))
                assets[key] = replace(
                    twin, names=(*twin.names, label), most_steps=twin.most_steps + 1
                )
    return list(assets.values())


def plan_table(assets: list[Asset], steps: np.ndarray) -> pd.DataFrame:
    """From steps by stage and asset: the new MW standing in each stage, and their annual cost."""
    rows = []
    for stage, standing in enumerate(np.maximum.accumulate(steps), 1):
        for asset, count in zip(assets, standing, strict=True):
            for order, name in enumerate(asset.names):
                own = float(round(count) > order) if asset.whole else count * (count > 1e-9)
                rows.append((stage, asset.kind, name, own * asset.step_mw, own * asset.annual_cost))
    types = {"stage": int, "kind": "str", "name": "str", "new_mw": float, "annual_cost": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def plan_steps(assets: list[Asset], plan: pd.DataFrame, stages: int) -> np.ndarray:
    """The reverse of `plan_table`."""
    new_mw = plan.set_index(["stage", "kind", "name"])["new_mw"].to_dict()
    steps = [
        [sum(new_mw[stage, a.kind, name] for name in a.names) / a.step_mw for a in assets]
        for stage in range(1, stages + 1)
    ]
    return np.array(steps, dtype=float).reshape(stages, len(assets))
