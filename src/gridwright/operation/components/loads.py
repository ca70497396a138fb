"""Flexible demand: loads that want energy within a window, or that can be interrupted."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.case.lives import may_run
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.operation.component import Component, Given, Setup, Solved, Yearly
from gridwright.operation.ledger import (
    COST,
    FIRM,
    SUPPLY,
    UNSERVED,
    WANTED,
    Ledger,
    limit,
)
from gridwright.operation.limits.annual import AnnualLimit, Term
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


def _is_yearly(loads: pd.DataFrame) -> pd.Series:
    return loads["energy_mwh"].notna() & ~(loads["window_h"] < HOURS_PER_YEAR)


def yearly_energies(
    loads: pd.DataFrame, years: Sequence[int], lost_load_cost: float
) -> list[AnnualLimit]:
    """A year's draw + what a load goes without = its energy, as a limit each way. `years` are
    those that stand for the stages."""
    loads, limits = loads[_is_yearly(loads)], []
    wanted = may_run(loads, np.array(years)).T * loads["energy_mwh"].to_numpy()[:, None]
    for load, mwh in zip(loads.itertuples(), wanted, strict=True):
        value = lost_load_cost if np.isnan(load.value) else load.value
        for word, sign, penalty in (("least", -1, value), ("most", 1, lost_load_cost)):
            term = Term(WANTED, float(sign), frozenset([f"load:{load.Index}"]))
            name, most = f"{word} energy of load {load.Index}", [0.0] * len(years)
            limits.append(AnnualLimit(name, (term,), most, 1.1 * penalty, less=list(sign * mwh)))
    return limits


class Loads(Component):
    """The part of a window that lies in one period wants its share of the energy. So does a period
    of a yearly load, where no annual limit holds."""

    name = "loads"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        table = self.rows = setup.case["loads"]
        self.loads = list(
            table.assign(
                place=setup.places.of("loads"),
                is_lost=table["value"].isna(),
                value=table["value"].fillna(setup.requirements.lost_load_cost),
                is_yearly=_is_yearly(table),
                has_limit=[f"load:{name}" in setup.counted_by for name in table.index],
            ).itertuples()
        )
        self.size = len(self.loads) / 2

    @classmethod
    def is_in(cls, setup: Setup) -> bool:
        return setup.case.has("loads")

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        """By load and hour: the share of it that is available, whether a window ends, and the MWh
        that are due then."""
        period, position = year.calendar.to_numpy()[year.rows].T
        inputs, runs = {}, may_run(self.rows, np.array([year.stage.year]))[0]
        for load, is_on in zip(self.loads, runs, strict=True):
            share = np.ones(len(period))
            if isinstance(load.capacity_profile, str):
                share = year.profile(load.capacity_profile)
            window_h = HOURS_PER_YEAR if np.isnan(load.window_h) else load.window_h
            window = 0 * position if load.is_yearly else position // window_h
            ends = np.r_[(np.diff(window) != 0) | (np.diff(period) != 0), True]
            due = np.zeros(len(ends))
            due[ends] = np.diff(np.flatnonzero(ends), prepend=-1) / window_h
            inputs[load.Index] = np.array(
                [share, ends, due * is_on * np.nan_to_num(load.energy_mwh)]
            )
        return inputs

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """draw ≤ capacity. What it goes without costs its value."""
        index = range(len(self.loads)), time.steps
        block.draw, block.forgone = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
        block.so_far, block.rules = pyo.VarList(bounds=(0, None)), pyo.ConstraintList()
        for n, load in enumerate(self.loads):
            share, ends, due = given.inputs[load.Index]
            size, before = self.setup.sizes.of(given.steps, "load", [load.Index]), 0
            supply, firm, cost, wanted, unserved = (
                ledger.account(quantity, f"load:{load.Index}", load.place)
                for quantity in (SUPPLY, FIRM, COST, WANTED, UNSERVED)
            )
            for t in time.steps:
                draw, forgone = block.draw[n, t], block.forgone[n, t]
                limit(block.rules, draw, share[t] * size)
                if np.isnan(load.energy_mwh):
                    block.rules.add(draw + forgone - share[t] * size == 0)
                elif load.has_limit:
                    limit(block.rules, forgone, size + load.energy_mwh / HOURS_PER_YEAR)
                    wanted[t] += (draw, forgone)
                else:  # windows differ between periods, so where they end is an input
                    so_far = block.so_far.add()
                    block.rules.add(so_far - before - draw == 0)
                    block.rules.add(ends[t] * so_far + forgone - due[t] == 0)
                    before = so_far - ends[t] * so_far
                supply[t].append(-1 * draw)
                firm[t].append(-1 * draw)
                cost[t].append(load.value * forgone)
                if load.is_lost:
                    unserved[t].append(forgone)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        draw, forgone = solved.read(solved.block.draw), solved.read(solved.block.forgone)
        lost = forgone * self.rows["value"].isna().to_numpy()[:, None]
        columns = {"draw_mw": draw, "forgone_mw": forgone - lost, "unserved_mw": lost}
        return {"loads": solved.table("load", self.rows.index, **columns)}

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        lost = yearly("loads", "unserved_mw")
        return {
            "load_mwh": yearly("loads", "draw_mw"),
            "forgone_mwh": yearly("loads", "forgone_mw"),
            "unserved_mwh": lost,
            "penalty_cost": self.setup.requirements.lost_load_cost * lost,
        }
