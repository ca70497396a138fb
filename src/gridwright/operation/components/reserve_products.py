"""Reserve products, and the response that holds the frequency after the largest loss."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.case.case import Case
from gridwright.case.constraints.terms import items_in
from gridwright.case.requirements import FrequencyResponse
from gridwright.case.reserves import may_give
from gridwright.case.units import is_committed, unit_sizes
from gridwright.common.errors import CaseError, GridwrightError, suggest
from gridwright.operation.component import Component, Given, Setup, Solved, Yearly
from gridwright.operation.ledger import (
    COST,
    DEMAND,
    GENERATION,
    ONLINE,
    RESERVE,
    RESERVE_SHORTFALL,
    Ledger,
)
from gridwright.operation.nadir import Nadir
from gridwright.operation.reserve_offers import Product, add_provision
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

FREQUENCY, PRIMARY, FAST = "frequency response", "primary response", "fast response"
MOST_INERTIA_S = 8  # sets the range of the chords, which must not differ between plans
KINDS = {"generators": "generator", "storage": "storage"}


def responders(case: Case, rules: FrequencyResponse) -> pd.Series:
    """By generator: whether its governor gives primary response."""
    units = case["generators"]
    able = (units["governor_ramp_mw_per_s"] > 0) & is_committed(units) & ~units["steady"]
    return able & (units["technology"] == rules.provider) if rules.provider else able


def require_one_provider(case: Case, rules: FrequencyResponse) -> None:
    """The nadir limit holds only if all that responds ramps alike."""
    anyone = responders(case, rules.model_copy(update={"provider": None}))
    able = sorted(set(case["generators"]["technology"][anyone]))
    if rules.provider and rules.provider not in able:
        raise GridwrightError(
            f"frequency_response.provider: no committed unit of '{rules.provider}' has a "
            f"governor_ramp_mw_per_s. {suggest(rules.provider, able)}"
        )
    if not rules.provider and len(able) > 1:
        raise GridwrightError(f"frequency_response.provider: name one of {', '.join(able)}.")
    if not able and not case["storage"]["fast_response"].any():
        raise GridwrightError(
            "frequency_response: nothing can respond. Give committed units a "
            "governor_ramp_mw_per_s and an inertia_s, or add storage."
        )
    taken = case["reserves"].index.to_series().isin([FREQUENCY, PRIMARY, FAST])
    problem = "is a name that frequency_response uses"
    if faults := case.faults("reserves", taken, "reserve", problem, "Rename it."):
        raise CaseError(faults)


def _givers(**allowed: pd.Series) -> frozenset[tuple[str, str]]:
    return frozenset((table, name) for table, may in allowed.items() for name in may.index[may])


class ReserveProducts(Component):
    name, reads_ledger = "reserve_products", True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        case, rules = setup.case, setup.requirements
        self.rows = case["reserves"].fillna(
            {"penalty": rules.reserve_penalty, "within_min": np.inf}
        )
        self.shaped, self.penalty = self.rows["profile"].dropna(), self.rows["penalty"].to_dict()
        self.products = [
            Product(
                row.Index,
                row.direction == "up",
                _givers(**{table: may_give(case, table, row) for table in KINDS}),
                row.within_min / 60,
                row.duration_h,
                row.spinning,
            )
            for row in self.rows.itertuples()
        ]
        if frequency := rules.frequency_response:
            self.penalty[FREQUENCY] = rules.reserve_penalty
            self.products += [
                Product(PRIMARY, True, _givers(generators=responders(case, frequency))),
                Product(FAST, True, _givers(storage=case["storage"]["fast_response"])),
            ]

    @classmethod
    def is_in(cls, setup: Setup) -> bool:
        return setup.holds_reserves

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {"profiles": year.profiles_named(self.shaped)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """held + shortfall ≥ the requirement, for each product and step."""
        units, zone = self.setup.generators, self.setup.places.zone
        slow = set(units.index[~units["fast_start"]])
        ledger.offers = [x._replace(idle_mw=()) if x.name in slow else x for x in ledger.offers]
        # Results name who holds what, and a least output limits what a plant holds.
        pooled = units["min_profile"].isna() & (self.setup.formulation != "binary")
        add_provision(block, time, ledger, self.products, _givers(generators=pooled))
        index = range(len(self.penalty)), time.steps
        block.shortfall, block.required = pyo.Var(*index, bounds=(0, None)), pyo.Var(*index)
        block.enough, block.requirement = pyo.Constraint(pyo.Any), pyo.ConstraintList()
        shapes = dict(zip(self.shaped.index, given.inputs["profiles"], strict=True))
        variable = set(units.index[units["profile"].notna() & ~units["reservoir"]])
        for r, row in enumerate(self.rows.itertuples()):
            places = zone.index[zone.isin(items_in(row.zone) or zone)]
            demand, made = ledger.terms(DEMAND, places), ledger.terms(GENERATION, places, variable)
            held = ledger.terms(RESERVE, [row.Index])
            for t, shape in enumerate(shapes.get(row.Index, [1] * len(time.steps))):
                needed = row.mw * shape + row.demand_share * sum(demand[t])
                needed += row.variable_share * sum(made[t])
                self._require(block, r, t, held[t], needed)
        if rules := self.setup.requirements.frequency_response:
            self._add_frequency(block, time, ledger, rules)
        for (r, t), short in block.shortfall.items():
            name = list(self.penalty)[r]
            ledger.account(RESERVE_SHORTFALL, self.name, name)[t].append(short)
            ledger.account(COST, self.name, name)[t].append(self.penalty[name] * short)

    def _require(self, b: Any, r: int, t: int, held: list, needed: Any) -> None:
        b.requirement.add(b.required[r, t] - needed == 0)
        b.enough[r, t] = pyo.quicksum(held) + b.shortfall[r, t] - b.required[r, t] >= 0

    def _add_frequency(
        self, b: Any, time: TimeAxis, ledger: Ledger, rules: FrequencyResponse
    ) -> None:
        """deficit + fast response + shortfall ≥ the loss. Primary response covers the deficit,
        within the limit of `Nadir`. Plant with no commitment spins for what it gives."""
        units, r = self.setup.generators, len(self.rows)
        nadir = Nadir(rules, MOST_INERTIA_S, self.setup.peak_mw)
        for name in ("deficit", "governor_ramp", "kinetic_energy"):
            b.add_component(name, pyo.Var(time.steps, bounds=(0, None)))
        per_mw = (units["governor_ramp_mw_per_s"] / unit_sizes(units))[
            responders(self.setup.case, rules)
        ]
        committed, inertia = is_committed(units), units["inertia_s"]
        ramp = _weighted(ledger, time, ONLINE, per_mw)
        online = _weighted(ledger, time, ONLINE, inertia[committed])
        others = _weighted(ledger, time, GENERATION, inertia[~committed])
        primary, fast = (ledger.terms(RESERVE, [name]) for name in (PRIMARY, FAST))
        b.frequency = rows = pyo.ConstraintList()
        for t in time.steps:
            short, deficit, energy = b.shortfall[r, t], b.deficit[t], b.kinetic_energy[t]
            short.setub(nadir.loss_mw)
            self._require(b, r, t, [deficit, *fast[t]], nadir.loss_mw)
            rows.add(deficit - sum(primary[t]) <= 0)
            rows.add(b.governor_ramp[t] - ramp[t] <= 0)
            rows.add(energy - online[t] - others[t] + nadir.lost_energy(short) <= 0)
            nadir.add(rows, b.governor_ramp[t], energy, deficit)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        b, program, shape = solved.block, solved.solver.program, (len(self.penalty), -1)
        prices = solved.solution.duals[program.rows(b.enough)].reshape(shape) / solved.time.weight
        needs = {"required_mw": solved.read(b.required), "shortfall_mw": solved.read(b.shortfall)}
        held = solved.read([mw for *_, by_step in b.holdings for mw in by_step])
        provision = solved.table("reserve", [x[0] for x in b.holdings], held_mw=held)
        for at, (column, labels) in enumerate(
            {"kind": [KINDS[x[1]] for x in b.holdings], "name": [x[2] for x in b.holdings]}.items(),
            3,
        ):
            provision.insert(
                at,
                column,
                pd.array(np.repeat(np.array(labels, dtype=object), len(solved.hours)), dtype="str"),
            )
        return {
            "reserves": solved.table("reserve", list(self.penalty), **needs, price=prices + 0.0),
            "reserve_provision": provision[provision["held_mw"] > 0],
        }

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        rows = tables["reserves"]
        paid = yearly("reserves", rows["shortfall_mw"] * rows["reserve"].map(self.penalty))
        return {"reserve_shortfall_mwh": yearly("reserves", "shortfall_mw"), "penalty_cost": paid}


def _weighted(ledger: Ledger, time: TimeAxis, quantity: str, rates: pd.Series) -> list[Any]:
    """By step: Σ rate × quantity over generators."""
    rates = rates[rates > 0]
    parts = [(rate, ledger.terms(quantity, None, set(x.index))) for rate, x in rates.groupby(rates)]
    return [sum(rate * pyo.quicksum(terms[t]) for rate, terms in parts) for t in time.steps]
