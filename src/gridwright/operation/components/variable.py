"""Plant with no commitment: wind and sun, which follow a profile, and plant of any size."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.units import is_committed
from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import FIRM, Ledger, Offer
from gridwright.operation.plant import Plant, Profiles, add_plant
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


class Pool(NamedTuple):
    """Generators of one place with the same costs: one output serves them all."""

    plant: Plant
    has_profile: bool
    holds_reserve: bool
    able: dict[str, float]  # by generator: the share of its capacity that is not out


class Variable(Component):
    name = "variable"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        table, members = setup.generators, dict[tuple, dict[str, float]]()
        for g in table[~is_committed(table) & ~table["reservoir"]].itertuples():
            varies = isinstance(g.profile, str)
            key = Plant.of(g), varies, varies and g.holds_reserve, setup.counted_by.get(g.Index)
            members.setdefault(key, {})[g.Index] = g.able
        self.pools = [Pool(key[0], key[1], key[2], able) for key, able in members.items()]
        self.size = len(self.pools) / 2
        named = (table.at[next(iter(pool.able)), "capacity_profile"] for pool in self.pools)
        self._rated = {p: name for p, name in enumerate(named) if isinstance(name, str)}
        self.profiles = Profiles(setup.sizes, [p.able if p.has_profile else {} for p in self.pools])

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        rated = year.profiles_named(list(self._rated.values()))
        series, shares = self.profiles.values(year), dict(zip(self._rated, rated, strict=True))
        for s, (p, _) in enumerate(self.profiles.series if shares else ()):
            series[s] *= shares.get(p, 1.0)
        return {"profiles": series, "rated": rated}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """(3d), (3e): output ≤ profile × capacity. In the reserve, variable output counts at
        (1 − margin), as does its curtailment where it holds reserve. Other plant counts in full."""
        pools, sizes, margin = self.pools, self.setup.sizes, self.setup.requirements.reserve_margin
        available = self.profiles.in_model(len(pools), time, given.inputs["profiles"], given.steps)
        rated = dict(zip(self._rated, given.inputs["rated"], strict=True))
        for p, pool in enumerate(pools):
            if not pool.has_profile:
                mw = sum(x * sizes.of(given.steps, "generator", [g]) for g, x in pool.able.items())
                available[p] = [x * mw for x in rated[p]] if p in rated else [mw] * len(time.steps)
        names = [next(iter(pool.able)) for pool in pools]
        add_plant(block, time, ledger, [pool.plant for pool in pools], available, names)
        for p, name in enumerate(names if self.setup.holds_reserves else ()):
            made = [block.output[p, t] for t in time.steps]
            spare = [most - mw for most, mw in zip(available[p], made, strict=True)]
            ledger.offers.append(Offer("generators", name, spare, made))
        for (p, t), output in block.output.items() if margin is not None else ():
            pool = pools[p]
            counted = output if pool.has_profile and not pool.holds_reserve else available[p][t]
            share = 1 - (margin or 0.0) * pool.has_profile
            ledger.account(FIRM, names[p], pool.plant.place)[t].append(share * counted)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        """Each pool's output, shared out in proportion to what its generators could give."""
        names = [name for pool in self.pools for name in pool.able]
        pool_of = np.repeat(np.arange(len(self.pools)), [len(pool.able) for pool in self.pools])
        units, shares = self.setup.generators.loc[names], solved.zeros(len(names)) + 1
        varies = units["profile"].notna().to_numpy()
        shares[varies] = solved.year.availability(units.index[varies]).T
        rated = units["capacity_profile"].notna().to_numpy()
        shares[rated] *= solved.year.profiles_named(units["capacity_profile"][rated])
        available = shares * (units["able"] * units["capacity_mw"]).to_numpy()[:, None]
        total = pd.DataFrame(available).groupby(pool_of).sum().to_numpy()
        taken = solved.read(solved.block.output) / np.where(total > 0, total, np.inf)
        used = available * taken[pool_of]
        unused = (available - used).clip(min=0) * varies[:, None]
        return {"dispatch": solved.table("generator", names, output_mw=used, curtailed_mw=unused)}
