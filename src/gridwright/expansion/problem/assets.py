"""What a plan decides: capacity that can be built, and today's capacity that can or must close."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import TABLE_OF as OF_SUPPLY
from gridwright.case.costs import (
    KW_PER_MW,
    annual_cost_per_mw,
    annual_cost_per_mwh,
    recovery_factors,
)
from gridwright.case.lives import birth_year, existing_mw, life_years, may_run
from gridwright.case.outlook import built_in
from gridwright.case.units import in_units, is_committed, smaller_unit_mw, unit_sizes
from gridwright.common.errors import CaseError
from gridwright.scenarios.tree import Stage

TABLE_OF = OF_SUPPLY | {"load": "loads"}
STEPS_TO_PEAK = 100  # capacity of any size is counted in steps, to keep the model scaled
SMALLER_UNIT = "smaller unit"
STEP_H = 4.0  # a step of energy is this many hours of a step of power


@dataclass(frozen=True)
class Asset:
    """How many steps of `step` stand in each stage. Arrays are by stage, and costs for one step.

    Identical plants share one decision, and stand in the order of `names`.
    """

    kind: str  # generator, storage, line or load
    names: tuple[str, ...]
    part: str  # power, a plant's smaller unit, steady level or charger, in MW; energy, in MWh
    integer: bool
    step: float
    most_steps: np.ndarray
    closure_cost: float

    @property
    def is_constant(self) -> bool:
        return False


@dataclass(frozen=True)
class New(Asset):
    """What is added in a stage is a vintage, which keeps its costs for life."""

    most_added: np.ndarray
    alive: np.ndarray  # by vintage and stage
    annual_cost: np.ndarray  # by vintage
    fixed_cost: np.ndarray


@dataclass(frozen=True)
class Old(Asset):
    """Today's capacity, or a committed project. `most_steps` is what its dates let stand."""

    can_retire: bool
    fixed_cost: float
    unit_mw: float  # of a whole unit of its plant

    def steps_in(self, existing_mw: np.ndarray) -> np.ndarray:
        """Its steps, where so much of the plant stands."""
        if not self.integer:
            return existing_mw / self.step
        count, left_mw = in_units(existing_mw, self.unit_mw)
        return 1.0 * (left_mw > 0) if self.part == SMALLER_UNIT else count

    @property
    def is_constant(self) -> bool:
        return not self.can_retire and np.ptp(self.most_steps) == 0

    @property
    def arrivals(self) -> np.ndarray:
        return np.diff(self.most_steps, prepend=0).clip(min=0)


def assets_of(case: Case, stages: list[Stage], wacc: float, peak_mw: float) -> list[Asset]:
    """Today's capacity is left out where it stands throughout and costs nothing."""
    assets: list[Asset] = []
    step_mw = peak_mw / STEPS_TO_PEAK
    for kind, name in TABLE_OF.items():
        if (case[name]["status"] != "existing").any():
            assets += _new(case, kind, stages, wacc, step_mw)
        if case.has(name):
            assets += _old(case, kind, stages, step_mw)
    return assets + list(_steady_levels(case, len(stages), step_mw))


def _steady_levels(case: Case, stages: int, step_mw: float) -> Iterator[New]:
    """The output of steady plant is decided as capacity is, but costs nothing and lasts a stage."""
    for plant in case["generators"][case["generators"]["steady"]].itertuples():
        most_mw = plant.max_capacity_mw if plant.status == "expandable" else plant.capacity_mw
        most, free = np.full(stages, most_mw / step_mw), np.zeros(stages)
        own_stage = np.eye(stages, dtype=bool)
        yield New(
            "generator",
            (plant.Index,),
            "steady",
            False,
            step_mw,
            most,
            0.0,
            most,
            own_stage,
            free,
            free,
        )


def _old(case: Case, kind: str, stages: list[Stage], step_mw: float) -> Iterator[Old]:
    table = built_in(case, TABLE_OF[kind], birth_year(case[TABLE_OF[kind]]))
    standing = existing_mw(table, np.array([stage.year for stage in stages]))
    integer = is_committed(table) if kind == "generator" else pd.Series(False, table.index)
    steps, smaller = integer + step_mw, 0.0 * integer
    if kind == "generator":
        steps, smaller = unit_sizes(table).where(integer, step_mw), smaller_unit_mw(table)
    for (label, row), mw in zip(table.iterrows(), standing.T, strict=True):
        size, fixed = row["capacity_mw"], np.nan_to_num(row["fixed_cost_per_kw"]) * KW_PER_MW
        can_retire, unit_mw = bool(row.get("can_retire", False)), float(steps[label])
        if (
            row["status"] != "candidate"
            and size > 0
            and (can_retire or fixed or (mw != size).any())
        ):
            closure = row.get("retirement_cost_per_kw", 0.0) * KW_PER_MW
            parts = {"power": unit_mw} if smaller[label] < size else {}
            parts |= {SMALLER_UNIT: float(smaller[label])} if smaller[label] else {}
            for part, step in parts.items():
                old = Old(
                    kind,
                    (label,),
                    part,
                    bool(integer[label]),
                    step,
                    mw,
                    closure * step,
                    can_retire,
                    fixed * step,
                    unit_mw,
                )
                yield replace(old, most_steps=old.steps_in(mw))


def _new(case: Case, kind: str, stages: list[Stage], wacc: float, step_mw: float) -> Iterator[New]:
    name = TABLE_OF[kind]
    table = case[name]
    firsts, lengths, years = np.array([(s.first_year, s.years, s.year) for s in stages]).T
    built = np.maximum(firsts[:, None], table["first_year"].fillna(0).to_numpy())
    vintages = [built_in(case, name, pd.Series(year, table.index)) for year in built]
    costs = [_annual_costs(vintage, wacc) for vintage in vintages]
    _require_costs(case, name, costs[0])
    allowed, life, today = may_run(table, years), life_years(table), existing_mw(table, years)
    for n, (label, row) in enumerate(table.iterrows()):
        size, candidate = row["capacity_mw"], row["status"] == "candidate"
        if row["status"] == "existing" or (candidate and size == 0):
            continue
        integer = candidate or not np.isnan(row.get("unit_size_mw", np.nan))
        step = size if candidate else row["unit_size_mw"] if integer else step_mw
        room = (
            size
            if candidate
            else row["max_capacity_mw"] - today[:, n] * (not row.get("can_retire"))
        )
        most, added = (
            np.broadcast_to(mw / step, len(stages))
            for mw in (room, row["max_build_mw_per_year"] * lengths)
        )
        most, added = (np.floor(most + 1e-9), np.floor(added + 1e-9)) if integer else (most, added)
        within_life = (years - built[:, [n]] < life[n]) | np.eye(len(stages), dtype=bool)
        alive = np.triu(within_life & allowed[:, n] & allowed[:, [n]])
        parts: dict[str, tuple] = {"power": (integer, step, most, added)}
        for part, any_step in (("energy", STEP_H * step_mw), ("charger", step_mw)):
            if part in costs[0] and not np.isnan(costs[0].at[label, part]):
                parts[part] = (False, any_step, *np.full((2, len(stages)), np.inf))
        for part, (integer, step, most, added) in parts.items():
            per_kw = KW_PER_MW * step * (part == "power")
            most = np.where(allowed[:, n], most, 0.0)
            added = np.where(row["build_once"] & (allowed[:, n].cumsum() > 1), 0.0, added)
            yield New(
                kind,
                (label,),
                part,
                integer,
                step,
                most,
                row.get("retirement_cost_per_kw", 0.0) * per_kw,
                np.minimum(added, most),
                alive,
                step * np.array([cost.at[label, part] for cost in costs]),
                per_kw * np.nan_to_num([v.at[label, "fixed_cost_per_kw"] for v in vintages]),
            )


def capital_costs(
    case: Case, kind: str, stages: Sequence[Stage], wacc: float
) -> list[pd.DataFrame]:
    """By stage of building, as `_annual_costs` but paid once. Infinite where it has no life."""
    name, costs = TABLE_OF[kind], []
    for stage in stages:
        table = built_in(case, name, case[name]["first_year"].fillna(0).clip(stage.first_year))
        repaid = recovery_factors(table, wacc).fillna(0.0)
        costs.append(_annual_costs(table, wacc).div(repaid, axis=0))
    return costs


def _annual_costs(table: pd.DataFrame, wacc: float) -> pd.DataFrame:
    """For a MW or MWh of each part. NaN where a part is not sized on its own, or has no cost."""
    costs = pd.DataFrame({"power": annual_cost_per_mw(table, wacc)})
    if "hours" in table:
        per_mwh = annual_cost_per_mwh(table, wacc)
        costs["power"] = costs["power"].add((per_mwh * table["hours"].fillna(0.0)), fill_value=0.0)
        costs["energy"] = per_mwh.where(table["hours"].isna())
        costs["charger"] = KW_PER_MW * table["charge_cost_per_kw"]
        costs.loc[table["hours"].isna() & per_mwh.isna(), "power"] = np.nan
    return costs


def _require_costs(case: Case, name: str, costs: pd.DataFrame) -> None:
    """Taken as free, what has no cost would always be built."""
    unpriced = costs["power"].isna() & (case[name]["status"] != "existing")
    column = "annual_cost" if name == "lines" else "annual_cost_per_kw"
    remedy = "Give an annual cost, or a capital cost with lifetime_years; 0 if it is free."
    if faults := case.faults(name, unpriced, column, "can be built but has no cost", remedy):
        raise CaseError(faults)
