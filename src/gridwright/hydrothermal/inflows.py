"""What the rivers may bring: the history's years as the nodes of a graph of months."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import CaseError, GridwrightError, suggest
from gridwright.common.words import listed
from gridwright.scenarios.hydrology import check_profiles, inflow_mw
from gridwright.scenarios.water_settings import WaterPolicy

GIVEN = -1  # in place of a year, for `first_inflow`


@dataclass
class InflowNode:
    month: int  # of the calendar
    state: str  # dry, wet, or any
    inflows: pd.DataFrame  # by year and river, driest first
    children: dict[int, float] = field(default_factory=dict)


class History:
    """`monthly` is by year and month, and has only whole years."""

    def __init__(self, case: Case) -> None:
        case.require("inflow_history", "hydrothermal draws each month's inflow from it")
        check_profiles(case, "inflow_history")
        table = case["inflow_history"].astype({"year": int, "month": int})
        whole = table.groupby("year")["month"].transform("size") == 12
        if not whole.any():
            problem, remedy = "no year has all its months", "Give all 12 for one year at least."
            raise CaseError(
                [case.fault("inflow_history", table.index[0], "month", problem, remedy)]
            )
        self.left_out = sorted(table.loc[~whole, "year"].unique())
        self.monthly = table[whole].set_index(["year", "month"]).sort_index().sort_index(axis=1)
        self.years = self.monthly.index.unique("year")
        self.mw = inflow_mw(case)[self.monthly.columns] + 1e-9  # in a unit of each river's inflow


class Inflows:
    """`layers` lists the nodes of each step. Nothing changes from year to year, so with a cyclic
    end the steps of one calendar month share their nodes, and their cuts."""

    def __init__(self, history: History, settings: WaterPolicy) -> None:
        self.history, self.settings, self.nodes = history, settings, list[InflowNode]()
        totals = (history.monthly @ history.mw).unstack()
        self._state = pd.DataFrame("any", totals.index, totals.columns)
        if settings.inflows == "markov":
            self._state = self._state.mask(totals > totals.median(), "wet").replace("any", "dry")
        self._totals, given = totals, int(settings.first_inflow is not None)
        cyclic = settings.end_value == "cyclic"
        count = 12 + given if cyclic else settings.months
        layers = [self._layer(step, given and not step) for step in range(count)]
        for layer, after in zip(layers, layers[1:] + layers[given : given + cyclic], strict=False):
            for n in layer:
                self.nodes[n].children = self._chances(self.nodes[n], after)
        self.first = self._shares(layers[0])
        self.layers = [
            layers[step if step < count else given + (step - given) % 12]
            for step in range(settings.months)
        ]

    def _layer(self, step: int, is_given: int) -> list[int]:
        month, before = self.settings.calendar_month(step), len(self.nodes)
        totals, states = self._totals[month].sort_values(kind="stable"), self._state[month]
        if is_given:
            inflow = self._first_inflow()
            state = "wet" if inflow @ self.history.mw > totals.median() else "dry"
            state = state if self.settings.inflows == "markov" else "any"
            self.nodes.append(InflowNode(month, state, inflow.to_frame(GIVEN).T))
        else:
            flows = self.history.monthly.xs(month, level="month").loc[totals.index]
            self.nodes += [InflowNode(month, str(state), x) for state, x in flows.groupby(states)]
        return list(range(before, len(self.nodes)))

    def _first_inflow(self) -> pd.Series:
        given, rivers = self.settings.first_inflow or {}, self.history.monthly.columns
        for name in (name for name in given if name not in rivers):
            raise GridwrightError(
                f"first_inflow: '{name}' is no column of inflow_history. {suggest(name, rivers)}"
            )
        if missing := [name for name in rivers if name not in given]:
            raise GridwrightError(f"first_inflow has no value for {listed(missing)}. Give each.")
        return pd.Series(given, dtype=float)[rivers]

    def _shares(self, layer: list[int]) -> dict[int, float]:
        total = sum(len(self.nodes[n].inflows) for n in layer)
        return {n: len(self.nodes[n].inflows) / total for n in layer}

    def _chances(self, node: InflowNode, after: list[int]) -> dict[int, float]:
        """As often as each state followed this one. If none ever did, as often as each occurs."""
        years = self._state.index[self._state[node.month] == node.state] + (node.month == 12)
        followed = self._state[node.month % 12 + 1].reindex(years).dropna()
        if followed.empty:
            return self._shares(after)
        return {n: float((followed == self.nodes[n].state).mean()) for n in after}

    def real_paths(self) -> tuple[list[int], np.ndarray]:
        """Each year from which the history runs unbroken to the study's end. Then by such year and
        step, the node and the outcome."""
        where = {
            (n, year): k for n, x in enumerate(self.nodes) for k, year in enumerate(x.inflows.index)
        }
        starts, paths = [], []
        for start in self.history.years:
            years = start + (self.settings.first_month - 1 + np.arange(len(self.layers))) // 12
            if np.isin(years, self.history.years).all():
                starts.append(int(start))
                paths += [
                    (n, where[n, y])
                    for layer, year in zip(self.layers, years, strict=True)
                    for n in layer
                    for y in (year, GIVEN)
                    if (n, y) in where
                ]
        return starts, np.array(paths, dtype=int).reshape(len(starts), len(self.layers), 2)
