"""How large each plant, store and line is, given the steps of the plan that stand."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.assets import TABLE_OF, Asset, New, Old

FIXED = -1  # in place of a decision's number: the amount that no decision changes
Terms = dict[int, float]  # MW or MWh for each step, by decision
# What else grows with an asset's power: the column that states it for `capacity_mw`.
_FOLLOWERS = {
    "storage": {"charger": "charge_capacity_mw"},
    "line": {"reverse": "reverse_capacity_mw"},
}


def ratios(table: pd.DataFrame, column: str) -> tuple[pd.Series, pd.Series]:
    """Of `column` to `capacity_mw`: for today's capacity, and for what is added.

    A candidate is built as it is stated. Other additions count in full, unless the column is 0.
    """
    today = (table[column] / table["capacity_mw"]).replace(np.inf, np.nan).fillna(1.0)
    return today, today.where(table["status"] == "candidate", 1.0 * (table[column] != 0))


class Sizes:
    """A part is `power`, a store's `energy` or `charger`, or a line's `reverse` rating."""

    def __init__(self, case: Case, decisions: list[Asset], constants: list[Old]) -> None:
        self._terms: dict[tuple[str, str, str], Terms] = defaultdict(dict)
        old: dict[tuple[str, str], Terms] = {}
        for plant in constants:
            each = plant.step * plant.most_steps[0] / len(plant.names)
            old |= {(plant.kind, name): {FIXED: each} for name in plant.names}
        for number, asset in enumerate(decisions):
            # A decision that twins share is counted once, under the first of them.
            if isinstance(asset, New):
                self._terms[asset.kind, asset.names[0], asset.part][number] = asset.step
            else:
                old |= {(asset.kind, name): {} for name in asset.names}
                old[asset.kind, asset.names[0]] = {number: asset.step}
        self._own_charger = {name for _, name, part in self._terms if part == "charger"}
        self._own_charger |= {*case["storage"]["charge_capacity_mw"].dropna().index}
        for kind, name in TABLE_OF.items():
            self._add(kind, case[name], old)

    def _add(self, kind: str, table: pd.DataFrame, old: dict[tuple[str, str], Terms]) -> None:
        shares = {part: ratios(table, column) for part, column in _FOLLOWERS.get(kind, {}).items()}
        if kind == "storage":
            shares["energy"] = (table["hours"].fillna(0.0),) * 2
        today = table["capacity_mw"].where(table["status"] != "candidate", 0.0)
        for label, mw in today.items():
            new, kept = dict(self._terms[kind, label, "power"]), old.get((kind, label), {FIXED: mw})
            self._terms[kind, label, "power"] |= kept
            for part, (of_kept, of_new) in shares.items():
                terms = self._terms[kind, label, part]
                if not terms:  # else what is new of it is sized on its own
                    terms |= {n: size * of_new[label] for n, size in new.items()}
                terms |= {n: size * of_kept[label] for n, size in kept.items()}
                stated = table.at[label, _FOLLOWERS[kind].get(part, "capacity_mw")]
                if (
                    part != "energy"
                    and (kind, label) not in old
                    and table.at[label, "status"] != "candidate"
                    and not np.isnan(stated)
                ):
                    terms[FIXED] = stated  # also where `capacity_mw` is 0 or has no limit

    def has_own_charger(self, store: str) -> bool:
        return store in self._own_charger

    def terms(self, kind: str, names: Any, part: str = "power") -> Terms:
        """Of several assets together."""
        total: Terms = defaultdict(float)
        for name in names:
            for number, size in self._terms[kind, name, part].items():
                total[number] += float(size)
        return dict(total)

    def of(self, steps: Any, kind: str, names: Any, part: str = "power") -> Any:
        """A number, or an expression in `steps`."""
        return in_steps(self.terms(kind, names, part), steps)


def in_steps(terms: Terms, steps: Any) -> Any:
    fixed = terms.get(FIXED, 0.0)
    if np.isinf(fixed):
        return fixed
    return fixed + sum(size * steps[n] for n, size in terms.items() if n != FIXED and size)
