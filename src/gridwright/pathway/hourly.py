"""The last year's fleet, run through every hour of the series to see what the load blocks hid."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.case.periods import hour_weights
from gridwright.case.series import hours
from gridwright.operation.components.demand import add_balance, add_demand
from gridwright.operation.ledger import COST, Ledger
from gridwright.operation.network.one_way import add_way_switches, loops_of
from gridwright.operation.network.transport import Link, add_transport, corridors_of
from gridwright.operation.plant import add_plant, mean_output, plants_of
from gridwright.operation.time import TimeAxis
from gridwright.pathway.model import Caps, add_emission_caps
from gridwright.pathway.system import System
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.program import compile_model
from gridwright.solve.settings import SolverSettings


def run_hourly(
    system: System, policy: str, capacity: np.ndarray, caps: Caps, settings: SolverSettings
) -> Result:
    """The tax is paid. A cap is kept as far as the fleet can keep it without shedding load."""
    units, rules = system.units, system.settings
    weights = hour_weights(system.case)
    counted = np.flatnonzero(weights)
    time_index, relative = hours(system.case)[counted], weights[counted] / weights[counted].mean()
    available = system.shares(system.case["availability"].reindex(time_index)) * capacity[:, None]
    plants, pool = _pooled(system, policy, capacity)
    most = pd.DataFrame(available).groupby(pool).sum().reindex(plants.index).to_numpy()
    demand = system.growth[-1][:, None] * system.hourly_demand[:, counted]
    links, weight = _corridors(system.links(rules.years)), system.hours.sum() / len(time_index)

    m, time, ledger = pyo.ConcreteModel(), TimeAxis(relative), Ledger()
    with PauseGC():
        add_plant(m, time, ledger, plants_of(plants), most.tolist())
        m.capacity_factor = pyo.ConstraintList()
        for p in np.flatnonzero((most * relative).mean(axis=1) > plants["mean_mw"] + 1e-9).tolist():
            m.capacity_factor.add(mean_output(m, time, p) <= plants["mean_mw"].iat[p])
        add_transport(m, time, ledger, links)
        add_way_switches(m, links)
        by_zone = dict(zip(system.zones, demand.tolist(), strict=True))
        add_demand(m, ledger, by_zone, rules.lost_load_cost)
        add_balance(m, time, ledger, {zone: [zone] for zone in system.zones})
        # Even the dirtiest plant, with its excess paid for, is then cheaper than lost load.
        price = rules.lost_load_cost / 2 / max(units["co2_t_per_mwh"].max(), 1.0)
        excess = add_emission_caps(m, time, ledger, caps, weight)
        m.objective = pyo.Objective(expr=time.total(ledger.terms(COST)) + price * excess)
    program = compile_model(m)
    loops = loops_of(program, [m], links, np.abs(demand).sum(axis=0))
    solution = loops.solve(open_solver(program, settings)).require("the last year, hour by hour")

    def read(variable: Any) -> np.ndarray:
        return solution.values[program.columns(variable)].reshape(-1, len(time_index)).clip(min=0)

    used = np.divide(read(m.output), most, out=np.zeros_like(most), where=most > 0)
    output = available * pd.DataFrame(used).reindex(pool, fill_value=0.0).to_numpy()
    energy, unserved = weight * output @ relative, read(m.unserved).sum(axis=0)
    arriving = np.repeat([link.efficiency for link in links], 2)
    tables = {
        "hourly_energy": tidy({"generator": units.index}, energy_mwh=energy),
        "hourly_balance": tidy(
            {"hour": counted},
            demand_mw=demand.sum(axis=0),
            output_mw=output.sum(axis=0),
            losses_mw=(1 - arriving) @ read(m.sent),
            unserved_mw=unserved,
        ),
    }
    figures = {
        "emissions_t": float(energy @ units["co2_t_per_mwh"]),
        "unserved_mwh": weight * unserved @ relative,
        "running_cost": float(energy @ system.running_cost[-1]),
        "status": solution.status,
    }
    return Result(figures, tables)


def _pooled(system: System, policy: str, capacity: np.ndarray) -> tuple[pd.DataFrame, np.ndarray]:
    """Plants that differ only in what is available, as one. Also each generator's pool, or −1."""
    units = system.units.reset_index()
    plants = pd.DataFrame(
        {
            "place": units["zone"],
            "marginal_cost": system.running_cost[-1]
            + system.settings.taxes(policy)[-1] * units["co2_t_per_mwh"],
            "co2_t_per_mwh": units["co2_t_per_mwh"],
            "alone": (units.index + 1) * (units["max_capacity_factor"] < 1),
            "mean_mw": units["max_capacity_factor"] * capacity,
        }
    )[capacity > 1e-9]
    pools = plants.groupby(["place", "marginal_cost", "co2_t_per_mwh", "alone"])
    return pools.sum().reset_index(), pools.ngroup().reindex(units.index, fill_value=-1).to_numpy()


def _corridors(links: list[Link]) -> list[Link]:
    """Parallel lines of one efficiency, as one."""
    merged = []
    for corridor in corridors_of({k: link[:3] for k, link in enumerate(links)}):
        ratings = [links[k][3:5][:: 1 if along else -1] for k, along in corridor.lines.items()]
        merged.append(Link(*corridor[:3], *np.sum(ratings, axis=0).tolist()))
    return merged
