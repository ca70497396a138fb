"""River cascades, in hm³ and m³/s."""

import numpy as np
import pandas as pd

from gridwright.checks.books import Books, Level
from gridwright.checks.steps import MW, by_place

HM3_IN_AN_HOUR = 3600 / 1e6  # of 1 m³/s


def check(books: Books) -> None:
    lakes, checks = books.case["reservoirs"], books.checks
    if lakes.empty:
        return
    volume, stated_inflow, spill = (
        books.steps.read("volumes", "reservoir", column, lakes.index)
        for column in ("volume_hm3", "inflow_m3s", "spill_m3s")
    )
    inflow = books.given.profiles.reindex(columns=lakes.index, fill_value=0.0)
    checks.equal("inflows", stated_inflow, inflow)
    checks.at_most("reservoir size", volume, lakes["max_hm3"], tolerance=MW)
    checks.at_most("reservoir size", lakes["min_hm3"], volume, tolerance=MW)
    plants, ways = books.case["generators"].dropna(subset="from_reservoir"), books.case["waterways"]
    turbined = books.output[plants.index] / plants["mw_per_m3s"]
    released, arrived, penalties = _check_waterways(books)

    def at(flows: pd.DataFrame, reservoir: pd.Series) -> pd.DataFrame:
        return by_place(flows[reservoir.dropna().index], reservoir, lakes.index)

    came = inflow + at(turbined, plants["to_reservoir"]) + at(arrived, ways["to_reservoir"])
    came += at(spill, lakes["spills_to"])
    went = spill + at(turbined, plants["from_reservoir"]) + at(released, ways["from_reservoir"])
    level = (volume - lakes["min_hm3"]) * lakes["mwh_per_hm3"]
    stored = level - (1 - lakes["loss"]) * books.before("reservoir", level)
    mw_per_m3s = lakes["mwh_per_hm3"] * HM3_IN_AN_HOUR
    checks.equal("water balance of cascades", went + stored / mw_per_m3s, came, tolerance=10 * MW)
    for name, lake in lakes[lakes["max_hm3"] > lakes["min_hm3"]].iterrows():
        size = (lake["max_hm3"] - lake["min_hm3"]) * lake["mwh_per_hm3"]
        weight = 1 + penalties / books.rules.lost_load_cost / mw_per_m3s[name]
        books.levels["reservoir", name] = Level(level[name], size, 1 - lake["loss"], False, weight)


def _check_waterways(books: Books) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """Gives what enters each and what leaves it, and the sum of the least flows' penalties."""
    ways, steps, checks = books.case["waterways"], books.steps, books.checks
    flow, missed, paid = (
        steps.read("waterways", "waterway", column, ways.index)
        for column in ("flow_m3s", "missed_m3s", "penalty_cost")
    )
    shape = books.given.profiles.reindex(columns=ways["min_profile"], fill_value=1.0)
    least = shape.set_axis(ways.index, axis=1) * ways["min_m3s"]
    checks.equal("least flows", missed, (least - flow).clip(lower=0), tolerance=MW)
    checks.at_most("waterway limits", flow, ways["max_m3s"], tolerance=MW)
    most_mw = books.case["reservoirs"]["mwh_per_hm3"].max() * HM3_IN_AN_HOUR
    penalty = ways["penalty"].fillna(1.1 * books.rules.lost_load_cost * most_mw)
    checks.equal("penalties of least flows", paid, missed * penalty)
    books.count("penalty_cost", paid)
    for name in ways.index[(missed > MW).any()]:
        warning = (
            f"The least flow of '{name}' is missed in some hours, and its penalty is in the cost."
        )
        if warning not in checks.warnings:
            checks.warnings.append(warning)
    arrived = flow.copy()
    for name, delay in ways["delay_h"].astype(int).items():
        sent = np.concatenate([np.roll(rows, delay) for rows in steps.periods])
        arrived[name] = flow[name].to_numpy()[sent]
    return flow, arrived, float(penalty[ways["min_m3s"] > 0].sum())
