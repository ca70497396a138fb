"""Solve one policy: year 0 on its own, then the years after it."""

import time
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.pathway.model import UNIT, build_model, cap_areas
from gridwright.pathway.settings import PathwaySettings
from gridwright.pathway.system import System
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.solve.backends import open_solver
from gridwright.solve.program import Program, compile_model
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import Solution


def solve_policy(
    case: Case, settings: PathwaySettings, solver: SolverSettings, policy: str
) -> Result:
    system, solved = System(case, settings), _Solved(solver)
    solved.add(system, policy, None)
    first = solved.read("output", len(system.units), len(system.blocks))[0] @ system.hours
    emitted = (system.units["co2_t_per_mwh"] * first).groupby(system.units["zone"]).sum()
    baseline = emitted.reindex(system.zones, fill_value=0.0)
    solved.add(system, policy, baseline.to_dict())

    tables = _plant(system, solved) | _network(system, solved)
    tables["emissions"] = _emissions(system, policy, solved, tables["capacity"], baseline)
    tables["years"] = years = _years(system, policy, solved, tables)
    present = years.drop(columns="year").mul(system.discount, axis=0).sum()
    final = tables["capacity"][tables["capacity"]["year"] == settings.years]
    summary = {
        "total_cost": solved.objective + _existing_retirement_cost(system),
        "investment_cost": present["investment_cost"],
        "undiscounted_investment_cost": years["investment_cost"].sum(),
        "carbon_tax_paid": present["carbon_tax_paid"],
        "salvage_value": present["salvage_value"],
        "emissions_t": years["emissions_t"].tolist(),
        "capacity_mw": years["capacity_mw"].tolist(),
        "final_capacity_mw": final.groupby("technology")["capacity_mw"].sum().to_dict(),
        "unserved_mwh": years["unserved_mwh"].sum(),
        "status": "optimal",
        "gap": 0.0,
        "build_s": solved.build_s,
        "solve_s": solved.solve_s,
        "variables": sum(len(program.cost) for program, _ in solved.parts),
    }
    return Result(summary, tables)


class _Solved:
    """The two LPs, read as one along the years."""

    def __init__(self, solver: SolverSettings) -> None:
        self.solver, self.objective, self.build_s, self.solve_s = solver, 0.0, 0.0, 0.0
        self.parts: list[tuple[Program, Solution]] = []

    def add(self, system: System, policy: str, baseline: dict[str, float] | None) -> None:
        began = time.perf_counter()
        program = compile_model(build_model(system, policy, baseline))
        self.build_s += time.perf_counter() - began
        solver = open_solver(program, self.solver)
        solver.interior = True
        solution = solver.solve().require(f"the policy '{policy}'")
        self.solve_s += solution.seconds
        self.objective += solution.objective * UNIT
        self.parts.append((program, solution))

    def read(self, name: str, *shape: int, what: str = "values") -> np.ndarray:
        arrays = []
        for program, solution in self.parts:
            find = program.rows if what == "duals" else program.columns
            for year in program.model.year.values():
                arrays.append(getattr(solution, what)[find(getattr(year, name))])
        return np.reshape(arrays, (len(arrays), *shape)) + 0.0

    def additions(self) -> dict[Any, float]:
        program, solution = self.parts[1]
        return dict(
            zip(
                program.model.added,
                solution.values[program.columns(program.model.added)],
                strict=True,
            )
        )

    def cap_duals(self) -> dict[tuple[int, str], float]:
        program, solution = self.parts[1]
        caps = {
            (t, area): row for t, b in program.model.year.items() for area, row in b.cap.items()
        }
        return dict(zip(caps, solution.duals[program.rows([*caps.values()])], strict=True))


def _plant(system: System, solved: _Solved) -> dict[str, pd.DataFrame]:
    units = system.units
    output = solved.read("output", len(units), len(system.blocks))
    capacity, added = system.existing.copy(), np.zeros_like(system.existing)
    for (t, g), mw in solved.additions().items():
        added[t, g] = max(mw, 0.0)
        capacity[t + 1 : t + 1 + int(min(system.life[g], len(added))), g] += added[t, g]
    retired = np.zeros_like(capacity)
    retired[1:] = (capacity[:-1] + added[:-1] - capacity[1:]).round(7).clip(min=0)
    energy, most = output @ system.hours, capacity * system.hours.sum()
    index = {"year": system.years, "generator": units.index}
    table = tidy(
        index,
        capacity_mw=capacity,
        added_mw=added,
        retired_mw=retired,
        energy_mwh=energy,
        capacity_factor=np.divide(energy, most, out=np.full_like(most, np.nan), where=most > 1e-3),
        emissions_t=energy * units["co2_t_per_mwh"].to_numpy(),
    )
    for place, column in enumerate(("zone", "technology"), 2):
        table.insert(place, column, table["generator"].map(units[column]))
    return {"capacity": table, "dispatch": tidy(index | {"block": system.blocks}, output_mw=output)}


def _network(system: System, solved: _Solved) -> dict[str, pd.DataFrame]:
    """Duals are turned into money of their own year."""
    zones = (len(system.zones), len(system.blocks))
    lines = (len(system.lines), 2, len(system.blocks))
    then = UNIT / system.discount[:, None, None]
    forward, backward = np.moveaxis(solved.read("sent", *lines), 2, 0)
    saving = -solved.read("sent", *lines, what="reduced_costs").clip(max=0).sum(axis=2) * then
    lossless = np.minimum(forward, backward) * (system.lines[["efficiency"]].to_numpy() == 1)
    forward, backward = forward - lossless, backward - lossless
    flows = tidy(
        {"year": system.years, "line": system.lines.index, "block": system.blocks},
        forward_mw=forward,
        backward_mw=backward,
        congested=saving > 1e-3,
        value_per_mw=saving + 0.0,
    )
    worth = (saving * system.discount[:, None, None]).sum(axis=(0, 2))
    return {
        "zones": tidy(
            {"year": system.years, "zone": system.zones, "block": system.blocks},
            hours=np.broadcast_to(system.hours, system.demand.shape),
            demand_mw=system.demand,
            unserved_mw=solved.read("unserved", *zones),
            price=solved.read("balance", *zones, what="duals") * then / system.hours,
        ),
        "flows": flows,
        "line_values": tidy(
            {"line": system.lines.index},
            from_zone=system.lines["from_zone"],
            to_zone=system.lines["to_zone"],
            congested_share=((saving > 1e-3) @ system.hours).mean(axis=0) / system.hours.sum(),
            present_value_per_mw=worth + 0.0,
        ),
    }


def _emissions(
    system: System, policy: str, solved: _Solved, plant: pd.DataFrame, baseline: pd.Series
) -> pd.DataFrame:
    """By year and capped area; by zone where there is no cap."""
    cut = system.settings.policies[policy].emission_cut
    areas = cap_areas(system, policy) or {zone: [zone] for zone in system.zones}
    by_zone = plant.pivot_table("emissions_t", "year", "zone", "sum").reindex(
        columns=system.zones, fill_value=0.0
    )
    duals, rows = solved.cap_duals(), []
    for area, zones in areas.items():
        for t, emitted in by_zone[zones].sum(axis=1).items():
            capped = cut is not None and t > 0
            cap = max(baseline[zones].sum(), 0.0) * (1 - (cut or 0)) ** t if capped else np.nan
            price = abs(duals.get((t, area), 0.0)) / system.discount[t]
            rows.append((t, area, emitted, cap, price if capped else np.nan))
    return pd.DataFrame(rows, columns=["year", "area", "emissions_t", "cap_t", "carbon_price"])


def _years(
    system: System, policy: str, solved: _Solved, tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """Totals, and costs in the money of their own year."""
    settings = system.settings

    def plant(column: str) -> np.ndarray:
        return tables["capacity"][column].to_numpy().reshape(len(system.years), -1)

    invested, emitted = plant("added_mw") * system.capital_cost, plant("emissions_t").sum(axis=1)
    unserved = (
        (tables["zones"]["unserved_mw"] * tables["zones"]["hours"])
        .groupby(tables["zones"]["year"])
        .sum()
    )
    short = solved.read("margin_shortfall")
    retiring = plant("retired_mw") @ (1e3 * system.units["retirement_cost_per_kw"].to_numpy())
    return pd.DataFrame(
        {
            "year": system.years,
            "peak_demand_mw": system.peak,
            "capacity_mw": plant("capacity_mw").sum(axis=1),
            "emissions_t": emitted,
            "unserved_mwh": unserved,
            "reserve_shortfall_mw": short,
            "investment_cost": invested.sum(axis=1),
            "retirement_cost": np.append(retiring[1:], 0.0),
            "running_cost": (plant("energy_mwh") * system.running_cost).sum(axis=1),
            "carbon_tax_paid": emitted * settings.taxes(policy),
            "shortfall_cost": unserved * settings.lost_load_cost + short * settings.reserve_penalty,
            "salvage_value": (system.years == settings.years)
            * (invested * system.salvage_share()).sum(),
        }
    )


def _existing_retirement_cost(system: System) -> float:
    leaving = system.existing[:-1] - system.existing[1:]
    return float(system.discount[:-1] @ leaving @ system.units["retirement_cost_per_kw"] * 1e3)
