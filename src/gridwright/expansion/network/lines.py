"""The AC lines of a case, as the plan's steps make them."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.assets import Asset, New, with_twins_merged
from gridwright.expansion.requirements import Requirements
from gridwright.expansion.sizes import Sizes
from gridwright.operation.grid import Grid
from gridwright.operation.power_flow import Network

LEAST_MW = 1e-2  # less is not reported, as a line built or as an overload
MOST_PEAKS = 10  # a line with no limit is taken to carry at most this many times peak demand


def ac_lines(case: Case) -> pd.DataFrame:
    """One that can grow keeps its reactance, even while it has no rating."""
    lines = case["lines"]
    rated = (lines["capacity_mw"] > 0) | (lines["reverse_capacity_mw"] > 0)
    return lines[lines["reactance_pu"].notna() & (rated | (lines["status"] == "expandable"))]


def with_network(rules: Requirements, case: Case, peak_mw: float) -> Requirements:
    """With what the whole case, and no single plan, says of its network."""
    if not rules.by_bus:
        return rules
    lines = ac_lines(case)
    splitting = lines.index[Network.of_lines(case["buses"].index, lines).is_bridge]
    most_mw = MOST_PEAKS * max(1.0, peak_mw)
    return rules._replace(splitting=frozenset(splitting), most_flow_mw=most_mw)


def grid_of(case: Case, sizes: Sizes, decisions: int, rules: Requirements) -> Grid:
    lines = ac_lines(case)
    forward, reverse = np.zeros((2, len(lines), decisions + 1))
    for rating, part in ((forward, "power"), (reverse, "reverse")):
        for k, name in enumerate(lines.index):
            for decision, mw in sizes.terms("line", [name], part).items():
                rating[k, decision] = mw
    size, grows = lines["capacity_mw"], (lines["status"] == "expandable").to_numpy()
    optional = forward[:, :-1].any(axis=1) & ~grows
    stands = np.zeros_like(forward)
    stands[optional] = forward[optional] / size.to_numpy()[optional, None]
    stands[~optional, -1] = 1
    more_back = (lines["reverse_capacity_mw"] - size).clip(lower=0).fillna(0.0)
    highest = size.mask(grows, np.maximum(size, lines["max_capacity_mw"])) + more_back
    highest = highest.clip(upper=rules.most_flow_mw).to_numpy()
    kept = grows | forward.any(axis=1) | reverse.any(axis=1)  # else its dates never let it stand
    parts = forward, reverse, stands, highest
    return Grid(case["buses"].index, lines[kept], *(part[kept] for part in parts))


def merged_assets(case: Case, assets: list[Asset], rules: Requirements) -> list[Asset]:
    """Identical AC circuits stay apart, since each has a flow law of its own."""
    circuits = _circuits(case, assets) if rules.by_bus else {}
    others = [asset for a, asset in enumerate(assets) if a not in circuits]
    return with_twins_merged(case, others) + list(circuits.values())


def twin_circuits(case: Case, decisions: list[Asset]) -> list[tuple[int, int, bool]]:
    """Each candidate circuit's decision, that of the next identical one, and whether they last
    to the end once built. If so, the second need never stand without the first."""
    circuits = {a: x for a, x in _circuits(case, decisions).items() if isinstance(x, New)}
    number = {asset.names[0]: a for a, asset in circuits.items()}
    twins: list[Any] = with_twins_merged(case, list(circuits.values()))
    return [
        (number[first], number[second], bool(own.alive[own.alive.any(axis=1), -1].all()))
        for own in twins
        for first, second in pairwise(own.names)
    ]


def _circuits(case: Case, assets: list[Asset]) -> dict[int, Asset]:
    names = ac_lines(case).index
    return {a: x for a, x in enumerate(assets) if x.kind == "line" and x.names[0] in names}
