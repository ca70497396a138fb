"""A component from the planner's own file, held to what every method needs of it."""

import re
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from gridwright.case.own_components import PLAIN_NAME, declared_in
from gridwright.case.schema import OWN_PREFIX
from gridwright.common.user_code import CodeFile
from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import COST, EMISSIONS, FIRM, SUPPLY, ByStep, Ledger
from gridwright.operation.levels import State
from gridwright.operation.sizes import FIXED
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

# The quantities that it may add to, with their columns in the table `component_ledger`.
ENTERED = {SUPPLY: "supply_mw", FIRM: "firm_mw", COST: "cost", EMISSIONS: "emissions_t"}


class _Entries(Ledger):
    """Keeps what one component adds apart from the `shared` ledger, which is what it reads."""

    def __init__(self, shared: Ledger) -> None:
        super().__init__()
        self.shared = shared

    def terms(
        self, quantity: str, places: Iterable | None = None, assets: Container | None = None
    ) -> ByStep:
        return self.shared.terms(quantity, places, assets)

    def added(self) -> Iterator[tuple[str, Hashable, ByStep]]:
        for quantity in list(self._accounts):
            for place in self.places(quantity):
                yield quantity, place, super().terms(quantity, [place])


class OwnComponent(Component):
    """An error in the file is told by its line. If the file has no check, the results say what the
    component gave and took, so that the rest can still be audited."""

    def __init__(self, setup: Setup, file: CodeFile) -> None:
        super().__init__(setup)
        self.file, declared = file, declared_in(file)
        self.given_name, self.has_check = declared.name, declared.check is not None
        if declared.table:
            setup.case.require(declared.table.name, f"{file.path} reads it")
        with file.blamed():
            self.inner: Component = declared.kind(setup)
            self._states = list(self.inner.states())
            self._sizes_mwh = [float(state.size_mwh[FIXED]) for state in self._states]
        self.name = OWN_PREFIX + declared.name  # type: ignore[misc]
        self.reads_ledger = self.inner.reads_ledger  # type: ignore[misc]
        self.size = self.inner.size

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker runs the file's text for itself."""
        return type(self), (self.setup, self.file)

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        with self.file.blamed():
            inputs = {key: np.asarray(x, dtype=float) for key, x in self.inner.inputs(year).items()}
        for key in (key for key, values in inputs.items() if not np.isfinite(values).all()):
            raise self.file.fault(f"its input '{key}' has a blank or infinite value. Fill it in.")
        return inputs

    def states(self) -> Sequence[State]:
        return self._states

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        block.own, entries = pyo.Block(concrete=True), _Entries(ledger)
        with self.file.blamed():
            self.inner.build(block.own, time, entries, given)
            added = list(entries.added())
            self._require_linear(block.own, added, given)
        for quantity, place, terms in added:
            self._require_known(quantity, place, terms, time)
            for t, parts in terms.items():  # under a name that no asset has
                ledger.account(quantity, (OWN_PREFIX, self.name), place)[t] += parts
        for key in (state.key for state in self._states):
            if len(entries.levels.get(key, ())) != len(time.steps) or key in ledger.levels:
                raise self.file.fault(
                    f"its state {key} needs a key of its own, and in ledger.levels a variable for "
                    "each step."
                )
            ledger.levels[key] = entries.levels[key]
        if not self.has_check and self.setup.formulation == "binary":  # which gives the tables
            block.levels = [entries.levels[state.key] for state in self._states]
            block.accounts = [(quantity, place) for quantity, place, _ in added]
            block.entered = pyo.Var(range(len(added)), time.steps)
            block.sums = pyo.ConstraintList()
            for (a, t), entered in block.entered.items():
                block.sums.add(entered - pyo.quicksum(added[a][2][t]) == 0)

    def _require_known(self, quantity: str, place: Hashable, terms: ByStep, time: TimeAxis) -> None:
        """Any other term would be passed over."""
        if quantity not in ENTERED:
            problem = f"it adds to '{quantity}'. Add only to SUPPLY, FIRM, COST and EMISSIONS."
        elif quantity in (SUPPLY, FIRM) and place not in self.setup.places.names:
            problem = f"'{place}' is not a place. Take places from self.setup.places.of(table)."
        elif any(t not in time.steps for t in terms):
            problem = "it adds a term outside time.steps. Use those."
        else:
            return
        raise self.file.fault(problem)

    def _require_linear(self, block: Any, added: list, given: Given) -> None:
        """Decomposition rests on an LP's duals."""
        for variable in block.component_data_objects(pyo.Var):
            if not variable.is_continuous():
                raise self.file.fault(f"{variable.local_name} is integer. Make it continuous.")
        if next(block.component_data_objects(pyo.Objective), None) is not None:
            raise self.file.fault("it has an objective. Add its terms to the ledger's COST.")
        inputs = [*given.inputs.values(), *given.fuel_price.values()]
        data = {id(x) for group in inputs for x in np.array(group, dtype=object).flat}
        rows = [(row.local_name, row.body) for row in block.component_data_objects(pyo.Constraint)]
        sums = [(q, pyo.quicksum(parts)) for q, _, terms in added for parts in terms.values()]
        for name, body in rows + sums:
            terms = generate_standard_repn(body)
            factors = [sum(id(x) in data for x in pair) for pair in terms.quadratic_vars]
            if terms.nonlinear_expr is not None or any(count != 1 for count in factors):
                raise self.file.fault(
                    f"{name} is not linear. Multiply a variable only by a number or by one input."
                )
            fixed = terms.constant or any(id(x) in data for x in terms.linear_vars)
            if (name in (COST, EMISSIONS) and fixed) or (name == EMISSIONS and factors):
                by = "a number" if name == EMISSIONS else "a number or an input"
                raise self.file.fault(f"each term of {name} must be a variable times {by}.")

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        with self.file.blamed():
            tables = dict(self.inner.tables(replace(solved, block=solved.block.own)))
            for name, table in tables.items():
                if not re.fullmatch(OWN_PREFIX + PLAIN_NAME, name):
                    raise self.file.fault(
                        f"its result '{name}' needs a name such as '{self.name}', which starts "
                        f"with {OWN_PREFIX} and has only small letters, digits and '_'."
                    )
                if not {"period", "hour"} <= {*table.columns}:
                    raise self.file.fault(f"its result '{name}' must be made by solved.table.")
        return tables if self.has_check else tables | self._as_entered(solved)

    def _as_entered(self, solved: Solved) -> dict[str, pd.DataFrame]:
        block, program = solved.block, solved.solver.program
        values = solved.solution.values[program.columns(block.entered)]
        names = ["" if place is None else str(place) for _, place in block.accounts]
        places = list(dict.fromkeys(names))
        columns = {column: solved.zeros(len(places)) for column in ENTERED.values()}
        by_account = values.reshape(-1, len(solved.hours))
        for (quantity, _), place, hourly in zip(block.accounts, names, by_account, strict=True):
            columns[ENTERED[quantity]][places.index(place)] += hourly
        levels = solved.read([level for levels in block.levels for level in levels])
        stores = solved.table("name", [state.name for state in self._states], level_mwh=levels)
        about = {
            "kind": pd.Series([state.kind for state in self._states], dtype="str"),
            "size_mwh": pd.Series(self._sizes_mwh, dtype=float),
            "retention": pd.Series([state.retention for state in self._states], dtype=float),
        }
        stores = stores.assign(**{c: x.repeat(len(solved.hours)).array for c, x in about.items()})
        tables = {"component_ledger": solved.table("place", places, **columns)}
        tables["component_levels"] = stores
        return {name: table.assign(component=self.given_name) for name, table in tables.items()}
