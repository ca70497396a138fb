"""A month's LP, from the components that expansion uses, and the graph of those LPs.

Money and stored energy are divided by the month's 730 hours, to keep the LP scaled.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse

from gridwright.case import series
from gridwright.case.case import Case
from gridwright.case.outlook import fuel_prices_by_year
from gridwright.case.requirements import Requirements
from gridwright.hydrothermal.inflows import Inflows
from gridwright.hydrothermal.months import Month, months_of
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.hydrothermal.standing import stores_of
from gridwright.operation import ledger as q
from gridwright.operation.apart import rules_of_assets
from gridwright.operation.component import Given, Setup, Solved
from gridwright.operation.ledger import Ledger
from gridwright.operation.levels import Ends
from gridwright.operation.places import Places
from gridwright.operation.registry import components_of
from gridwright.operation.sizes import FIXED, Sizes
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear
from gridwright.results.result import Result
from gridwright.scenarios.tree import Node as TreeNode
from gridwright.scenarios.tree import Stage
from gridwright.scenarios.water_settings import MONTH_H
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.lp.template import Template
from gridwright.solve.sddp.graph import Graph, Node, StageProgram
from gridwright.solve.settings import SolverSettings

LEAST_CYCLIC_STEPS = 36  # of a path that is trained on, so that it meets the levels of later years


class System:
    """`case` has only what stands. Its readings are mean MW unserved, mean MW of thermal output,
    and then each zone's mean price."""

    def __init__(
        self, case: Case, rules: Requirements, settings: HydrothermalSettings, inflows: Inflows
    ) -> None:
        self.case, self.settings, self.inflows = case, settings, inflows
        months, units = months_of(case, settings), case["generators"]
        demand = pd.concat(month.demand for month in months.values())
        self.peak_mw = max(float(demand.sum(axis=1).max()), 1.0)
        places = Places(case, Result({}, {"demand": demand}), by_bus=False)
        apart = {**rules_of_assets(case, rules), **{name: name for name in units.index}}
        formulation = "convex" if settings.periods else "dispatch"
        setup = Setup(case, rules, formulation, places, _sizes(case), self.peak_mw, apart)
        self.components, self.stores = components_of(setup), stores_of(case, rules)
        self.retention = {x.key: x.retention for c in self.components for x in c.states()}
        bought = pd.DataFrame({"fuel": units["fuel"], "zone": case.zone_of("generators")})
        bought = bought.dropna().drop_duplicates()
        prices = fuel_prices_by_year(case, bought, np.array([0]))[0].tolist()
        self.fuel_price = dict(zip(bought.itertuples(index=False, name=None), prices, strict=True))
        self.months = {}
        for number, month in months.items():
            flows = pd.concat(node.inflows for node in inflows.nodes if node.month == number)
            self.months[number] = MonthModel(self, month, flows[~flows.index.duplicated()])

    def graph(self, solver: SolverSettings) -> Graph:
        settings, nodes = self.settings, []
        for node in self.inflows.nodes:
            month = self.months[node.month]
            nodes.append(
                Node(month.stage, month.noise.loc[node.inflows.index].to_numpy(), node.children)
            )
        cyclic = settings.end_value == "cyclic"
        cheapest = min(
            open_solver(month.stage.program, solver)
            .solve(time_limit_s=np.inf)
            .require(f"month {number}")
            .objective
            for number, month in self.months.items()
        )
        worth = settings.discount ** np.arange(settings.months)
        return Graph(
            nodes,
            self.inflows.first,
            self.stores["initial_mwh"].to_numpy() / MONTH_H,
            settings.discount,
            steps=max(settings.months, LEAST_CYCLIC_STEPS * cyclic),
            least_future=min(cheapest, 0.0)
            * (1 / (1 - settings.discount) if cyclic else worth.sum()),
        )


class MonthModel:
    """The inputs that differ with the inflow are columns. `noise` has their values, by year."""

    def __init__(self, system: System, month: Month, inflows: pd.DataFrame) -> None:
        self.system, self.month, self.inflows = system, month, inflows
        self.time = TimeAxis(month.hours["weight"] / MONTH_H, month.hours["period"])
        m = self.model = pyo.ConcreteModel()
        m.data, m.noise, m.future = pyo.VarList(), pyo.VarList(), pyo.Var(bounds=(0, None))
        ledger, data = Ledger(), list[float]()
        ends = self._add_starts(m)
        for component, inputs in zip(system.components, self._inputs(m, data), strict=True):
            m.add_component(component.name, block := pyo.Block(concrete=True))
            component.build(block, self.time, ledger, Given(inputs, [], system.fuel_price, ends))
        self._add_carry_over(m, ledger, ends)
        self._add_capacity_factors(m, ledger)
        m.objective = pyo.Objective(expr=self._cost(ledger))
        units = system.case["generators"]
        thermal = set(units.index[units["profile"].isna() & units["from_reservoir"].isna()])
        sums = ledger.terms(q.UNSERVED), ledger.terms(q.GENERATION, assets=thermal)
        template = Template(m, list(m.data.values()), [], list(map(self.time.total, sums)))
        instance = template.fill(np.array(data))
        program = self.program = instance.at(np.empty(0))
        prices = np.zeros((len(system.case.zones), len(program.row_lower)))
        for (zone, _), row in zip(m.demand.balance, program.rows(m.demand.balance), strict=True):
            prices[system.case.zones.index(zone), row] = 1.0
        self.stage = StageProgram(
            replace(program, model=None, column_of={}, row_of={}),  # it may travel to workers
            program.columns(m.incoming),
            program.columns(m.outgoing),
            program.columns(m.noise),
            int(program.columns([m.future])[0]),
            instance.reports[:, : len(program.cost)],
            sparse.csr_array(prices),
        )

    def _years(self, inflows: pd.DataFrame) -> list[OperatingYear]:
        """One for each row."""
        system, month = self.system, self.month
        weather = month.weather(system.case, inflows)
        unchanged = pd.Series(1.0, system.case.zones)
        stage = Stage(1, 0, 1, 0, 1.0, 1.0, unchanged, system.peak_mw, system.settings.carbon_tax)
        position = series.hours(system.case).get_indexer(month.hours["time"])
        first = OperatingYear(
            TreeNode("month", stage, None),
            scenario="",
            group="",
            probability=1.0,
            demand_factor=unchanged,
            demand_today=month.demand,
            shares=weather[0].shares,
            profiles=weather[0].profiles,
            market_prices=month.market_prices,
            calendar=month.hours[["period"]].assign(position=position),
            usual_price=system.fuel_price,
        )
        return [replace(first, shares=x.shares, profiles=x.profiles) for x in weather]

    def _inputs(self, m: Any, data: list[float]) -> list[dict[str, Any]]:
        """Each component's, as variables. Adds to `data`, and sets `years` and `noise`."""
        extremes = self.inflows.agg(["min", "max"])
        driest, wettest, *years = self._years(pd.concat([extremes, self.inflows]))
        self.years = dict(zip(self.inflows.index, years, strict=True))
        given, noise = [], [np.empty((len(years), 0))]
        for component in self.system.components:
            low, high, inputs = component.inputs(driest), component.inputs(wettest), {}
            varies = {key: np.asarray(low[key] != high[key]) for key in low}
            each = [component.inputs(x) for x in years if any(map(np.any, varies.values()))]
            for key, mask in varies.items():
                cells = [(m.noise if x else m.data).add() for x in mask.ravel()]
                inputs[key] = np.array(cells, dtype=object).reshape(mask.shape).tolist()
                data += np.asarray(low[key], dtype=float)[~mask].tolist()
                noise += [np.array([x[key][mask] for x in each])] if mask.any() else []
            given.append(inputs)
        self.noise = pd.DataFrame(np.hstack(noise), self.inflows.index)
        for variable, (_, values) in zip(m.noise.values(), self.noise.items(), strict=True):
            variable.bounds = values.min(), values.max()
        return given

    def _add_starts(self, m: Any) -> dict[Any, list[Ends]]:
        """Only what a period gains or loses counts, so it starts at a level of its own choice. That
        is kept to what the period could use, for the solver's precision."""
        sizes, periods = self.system.stores["size_mwh"], self.time.periods
        m.start = pyo.Var(range(len(sizes)), range(len(periods)))
        for (s, p), start in m.start.items():
            passes = self.time.weight[periods[p][0]] * MONTH_H
            usable = max(sizes.iloc[s] / passes, 2 * self.system.peak_mw * len(periods[p]))
            start.bounds = 0, min(sizes.iloc[s], usable)
        return {
            key: [Ends(m.start[s, p], None, 0.0) for p in range(len(periods))]
            for s, key in enumerate(sizes.index)
        }

    def _add_carry_over(self, m: Any, ledger: Ledger, ends: dict[Any, list[Ends]]) -> None:
        """A store ends with what is left of its start + Σ passes × each period's gain."""
        sizes, time = (self.system.stores["size_mwh"] / MONTH_H).tolist(), self.time
        m.incoming, m.outgoing = (
            pyo.Var(range(len(sizes)), bounds=lambda _, s: (0, sizes[s])) for _ in range(2)
        )
        m.carry_over = pyo.ConstraintList()
        for s, (key, starts) in enumerate(ends.items()):
            kept = self.system.retention[key]
            gain = sum(
                time.weight[steps[0]]
                * (ledger.levels[key][steps[-1]] - kept ** len(steps) * x.start)
                for steps, x in zip(time.periods, starts, strict=True)
            )
            m.carry_over.add(m.outgoing[s] - round(kept**MONTH_H, 10) * m.incoming[s] - gain == 0)

    def _add_capacity_factors(self, m: Any, ledger: Ledger) -> None:
        """In each month, a plant's mean output ≤ `max_capacity_factor` × its capacity."""
        m.capacity_factor = pyo.ConstraintList()
        limited = self.system.case["generators"].query("max_capacity_factor < 1")
        for _, units in limited.groupby("plant"):
            if output := ledger.terms(q.GENERATION, assets=set(units.index)):
                most = float(units["max_capacity_factor"] @ units["capacity_mw"])
                m.capacity_factor.add(self.time.total(output) <= most)

    def _cost(self, ledger: Ledger) -> Any:
        total, prices = self.time.total, self.system.fuel_price
        fuel = sum(price * total(ledger.terms(q.FUEL, [key])) for key, price in prices.items())
        tax = self.system.settings.carbon_tax * total(ledger.terms(q.EMISSIONS))
        return total(ledger.terms(q.COST)) + fuel + tax

    def tables(self, year: int, solver: Solver, found: Solution) -> dict[str, pd.DataFrame]:
        """The components' hourly results, and the `levels` that the periods start with."""
        hours, inputs = self.month.hours, self.years[year]
        parts: dict[str, list[pd.DataFrame]] = {}
        for component in self.system.components:
            block = self.model.component(component.name)
            for name, table in component.tables(
                Solved(block, hours, self.time, inputs, solver, found)
            ).items():
                parts.setdefault(name, []).append(table)
        periods = pd.DataFrame({"period": hours["period"].unique()})
        levels = self.system.stores.index.to_frame(index=False).merge(periods, how="cross")
        parts["levels"] = [
            levels.assign(start_mwh=found.values[self.program.columns(self.model.start)])
        ]
        return {name: pd.concat(several, ignore_index=True) for name, several in parts.items()}


def _sizes(case: Case) -> Sizes:
    stores, lines = case["storage"], case["lines"]
    parts = {
        ("generator", "power"): case["generators"]["capacity_mw"],
        ("load", "power"): case["loads"]["capacity_mw"],
        ("storage", "power"): stores["capacity_mw"],
        ("storage", "energy"): stores["capacity_mw"] * stores["hours"],
        ("storage", "charger"): stores["charge_capacity_mw"].fillna(stores["capacity_mw"]),
        ("line", "power"): lines["capacity_mw"],
        ("line", "reverse"): lines["reverse_capacity_mw"].fillna(lines["capacity_mw"]),
    }
    by_part = {
        (kind, name, part): {FIXED: size}
        for (kind, part), sizes in parts.items()
        for name, size in sizes.items()
    }
    return Sizes(by_part, 0, frozenset(stores["charge_capacity_mw"].dropna().index))
