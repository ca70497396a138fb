"""The size of each plant, store and line, in terms of a plan's decisions."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.problem.assets import TABLE_OF, Asset, New
from gridwright.operation.sizes import FIXED, Sizes, Terms

# What else grows with an asset's power: the column that states it for `capacity_mw`.
_FOLLOWERS = {
    "storage": ("charger", "charge_capacity_mw"),
    "line": ("reverse", "reverse_capacity_mw"),
}


def ratios(table: pd.DataFrame, column: str) -> tuple[pd.Series, pd.Series]:
    """Of `column` to `capacity_mw`: for today's capacity, and for what is added.

    A candidate is built as it is stated. Other additions count in full, unless the column is 0.
    """
    today = (table[column] / table["capacity_mw"]).replace(np.inf, np.nan).fillna(1.0)
    return today, today.where(table["status"] == "candidate", 1.0 * (table[column] != 0))


def sizes_of(case: Case, assets: list[Asset]) -> Sizes:
    """A decision that twins share is counted once, under the first of them."""
    parts: dict[tuple[str, str, str], Terms] = defaultdict(dict)
    old: dict[tuple[str, str], Terms] = defaultdict(dict)
    decisions = [asset for asset in assets if not asset.is_constant]
    for asset in assets:
        each = asset.step * asset.most_steps[0] / len(asset.names) if asset.is_constant else 0.0
        for name in asset.names if not isinstance(asset, New) else ():
            old[asset.kind, name][FIXED] = old[asset.kind, name].get(FIXED, 0.0) + each
    for number, asset in enumerate(decisions):
        key = asset.kind, asset.names[0]
        (parts[*key, asset.part] if isinstance(asset, New) else old[key])[number] = asset.step
    chargers = {name for _, name, part in parts if part == "charger"}
    for kind, name in TABLE_OF.items():
        _add_table(parts, kind, case[name], old)
    for name, mw in case["generators"].get("steady_mw", {}).items():  # as a plan has set it
        parts["generator", name, "steady"] = {FIXED: mw}
    stated = case["storage"]["charge_capacity_mw"].dropna().index
    return Sizes(dict(parts), len(decisions), frozenset({*chargers, *stated}))


def _add_table(parts: dict, kind: str, table: pd.DataFrame, old: dict) -> None:
    follower, column = _FOLLOWERS.get(kind, ("", ""))
    shares = {follower: ratios(table, column)} if follower else {}
    if kind == "storage":
        shares["energy"] = (table["hours"].fillna(0.0),) * 2
    candidate = table["status"] == "candidate"
    for label, mw in table["capacity_mw"].mask(candidate, 0.0).items():
        new, kept = dict(parts[kind, label, "power"]), old.get((kind, label), {FIXED: mw})
        parts[kind, label, "power"] |= kept
        for part, (of_kept, of_new) in shares.items():
            terms = parts[kind, label, part]
            if not terms:  # else what is new of it is sized on its own
                terms |= {n: size * of_new[label] for n, size in new.items()}
            terms |= {n: size * of_kept[label] for n, size in kept.items()}
        stays = follower and (kind, label) not in old and not candidate[label]
        if stays and not np.isnan(stated := table.at[label, column]):
            parts[kind, label, follower][FIXED] = (
                stated  # also where `capacity_mw` is 0 or infinite
            )
