"""The capacity credit of plant and storage that the case gives none."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import existing_mw, may_run
from gridwright.case.series import zone_demand
from gridwright.common.words import listed
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import hourly_classes

PEAK_SHARE = 0.01  # of the series: the hours of highest net load
TIED_MW = 1e-6

Credits = dict[str, dict[str, float]]


def default_credits(case: Case, growth: pd.DataFrame, hydrology: Result | None = None) -> Credits:
    """Shares of capacity under `generators` and `storage`. `storage_hours` has the MWh needed for
    each firm MW, which is all that is known of a store whose energy is yet to be sized. Each is
    the worst over hydrology classes and the years of `growth`: demand's factors, by year and zone.

    What exists is judged on the net load of what exists. What can be built is also judged with
    all variable plant built, or the last MW of solar would count for as much as the first.
    """
    plant = case["generators"].dropna(subset="profile")
    stores = case["storage"][case["storage"]["capacity_credit"].isna()]
    if stores.empty and plant["capacity_credit"].notna().all():
        return {"generators": {}, "storage": {}, "storage_hours": {}}
    demand, dam = zone_demand(case)[growth.columns].to_numpy(), plant["reservoir"].to_numpy()
    years = growth.index.to_numpy()
    today = existing_mw(plant, years)
    by_class = [profiles for _, profiles in hourly_classes(case, hydrology)]
    credit, held_h = np.ones(len(plant)), np.zeros(len(stores))
    for profiles, y in product(by_class, range(len(years))):
        load = demand @ growth.iloc[y].to_numpy()
        shares = np.minimum(profiles[plant["profile"]].to_numpy(float), np.where(dam, np.inf, 1))
        most = np.maximum(_most_mw(plant, shares, load) * may_run(plant, years)[y], today[y])
        for mw, all_built in ((today[y], False), (most, True)):
            peak = _peak_hours(load - shares @ (mw * ~dam))
            spell_h, share = _longest_spell_h(peak), shares[peak].mean(axis=0)
            stored = plant["reservoir_mwh"].to_numpy() / np.maximum(most, TIED_MW) / spell_h
            share = np.where(dam, np.minimum(share + stored, shares.sum(0) / peak.sum()), share)
            credit = np.minimum(credit, np.where(_exists(plant) & all_built, 1, share))
            held_h = np.maximum(held_h, np.where(_exists(stores) & all_built, 0, spell_h))
    needed_h = held_h / stores["discharge_efficiency"]
    return {
        "generators": pd.Series(credit, plant.index)[plant["capacity_credit"].isna()].to_dict(),
        "storage": (stores["hours"] / needed_h).clip(upper=1).dropna().to_dict(),
        "storage_hours": needed_h.to_dict(),
    }


def with_credits(case: Case, credits: Credits) -> Case:
    """No credit is left blank. Storage gains `firm_hours`, which is 1 where a credit was given."""
    units, stores = case["generators"], case["storage"]
    shares = units["capacity_credit"].fillna(credits["generators"])
    tables = {
        "generators": units.assign(capacity_credit=shares),
        "storage": stores.assign(
            capacity_credit=stores["capacity_credit"].fillna(1.0),
            firm_hours=[credits["storage_hours"].get(name, 1.0) for name in stores.index],
        ),
    }
    return replace(case, tables=case.tables | tables)


def credit_assumptions(credits: Credits) -> Iterator[str]:
    peak = f"the {PEAK_SHARE:.0%} of hours with the highest net load"
    if shares := [f"{name} {share:.0%}" for name, share in credits["generators"].items()]:
        yield (
            f"With no capacity_credit, variable plant is firm for its mean availability in {peak}, "
            f"and a dam for what its water sustains through them: {listed(shares, 30)}."
        )
    stores = [
        f"{name} {credits['storage'][name]:.0%}"
        if name in credits["storage"]
        else f"{name} 1 MW for each {needed:.3g} MWh"
        for name, needed in credits["storage_hours"].items()
    ]
    if stores:
        yield (
            f"With no capacity_credit, a store is firm for what it can sustain through {peak}: "
            f"{listed(stores, 30)}."
        )


def _exists(table: pd.DataFrame) -> np.ndarray:
    return (table["status"] == "existing").to_numpy()


def _most_mw(plant: pd.DataFrame, shares: np.ndarray, load: np.ndarray) -> np.ndarray:
    """What can be built. No expandable plant is taken to make more than all the energy."""
    enough = max(load.mean(), 0.0) / np.maximum(shares.mean(axis=0), 1e-3)
    grown = np.minimum(plant["max_capacity_mw"], enough)
    return np.where(plant["status"] == "expandable", grown, plant["capacity_mw"] * ~_exists(plant))


def _peak_hours(net_load: np.ndarray) -> np.ndarray:
    """Hours that tie with the last of them are in too, so that their order plays no part."""
    return net_load >= np.sort(net_load)[-math.ceil(PEAK_SHARE * len(net_load))] - TIED_MW


def _longest_spell_h(peak: np.ndarray) -> int:
    """Each hour between peak hours recharges for one of them. The series is cyclic."""
    drawn = np.r_[0, np.where(np.tile(peak, 2), 1, -1).cumsum()]
    return int(min((drawn - np.minimum.accumulate(drawn)).max(), peak.sum()))
