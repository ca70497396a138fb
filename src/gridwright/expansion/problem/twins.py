"""Identical units and circuits, which a relaxation cannot tell apart."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from gridwright.case.case import Case
from gridwright.expansion.problem.assets import TABLE_OF, Asset, New
from gridwright.operation.network.grid import ac_lines


class TwinCircuits(NamedTuple):
    """The decisions of a candidate circuit, and of the next identical one."""

    first: int
    second: int
    lasting: bool  # to the end once built, so that the second need never stand without the first


def with_twins_merged(
    case: Case, assets: list[Asset], counted_by: Mapping[str, Hashable], by_bus: bool = False
) -> list[Asset]:
    """One decision for each set. What has a level of its own stays apart, as does an AC circuit
    under a power flow, which has a flow law of its own."""
    curves, circuits = case["cost_curves"].set_index("generator"), ac_lines(case).index
    merged: dict[str, Asset] = {}
    for asset in assets:
        label, key = asset.names[0], str(id(asset))
        row = case[TABLE_OF[asset.kind]].loc[label]
        alone = asset.kind == "storage" or row.get("reservoir")
        alone = alone or (by_bus and asset.kind == "line" and label in circuits)
        single = (
            asset.integer and asset.step == row["capacity_mw"] and row["status"] != "expandable"
        )
        if single and not alone:
            curve = curves[(curves.index == label) & (asset.kind == "generator")].to_numpy()
            key = str([asset.kind, row.tolist(), curve.tolist(), counted_by.get(label)])
        merged[key] = _joined(merged[key], asset) if key in merged else asset
    return list(merged.values())


def _joined(twins: Any, twin: Any) -> Asset:
    more = {"most_added": twins.most_added + twin.most_added} if isinstance(twin, New) else {}
    most = twins.most_steps + twin.most_steps
    return replace(twins, names=twins.names + twin.names, most_steps=most, **more)


def twin_circuits(
    case: Case, decisions: list[Asset], counted_by: Mapping[str, Hashable]
) -> list[TwinCircuits]:
    names = ac_lines(case).index
    number = {
        asset.names[0]: a
        for a, asset in enumerate(decisions)
        if isinstance(asset, New) and asset.kind == "line" and asset.names[0] in names
    }
    sets: list[Any] = with_twins_merged(case, [decisions[a] for a in number.values()], counted_by)
    return [
        TwinCircuits(number[a], number[b], bool(twins.alive[twins.alive.any(axis=1), -1].all()))
        for twins in sets
        for a, b in pairwise(twins.names)
    ]
