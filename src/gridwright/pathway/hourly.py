"""The last year's fleet, run through every hour of the series to see what the load blocks hid."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.case.series import hours
from gridwright.operation.balance import add_balance, add_shedding
from gridwright.operation.ledger import Ledger
from gridwright.operation.one_way import add_way_switches, loops_of
from gridwright.operation.plant import add_plant, plants_of
from gridwright.operation.policy import emissions, mean_output
from gridwright.operation.time import TimeAxis
from gridwright.operation.transport import Link, add_transport
from gridwright.pathway.model import Caps
from gridwright.pathway.system import System
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.solve.backends import open_solver
from gridwright.solve.program import compile_model
from gridwright.solve.settings import SolverSettings


def run_hourly(
    system: System, policy: str, capacity: np.ndarray, caps: Caps, settings: SolverSettings
) -> Result:
    """The tax is paid. A cap is kept as far as the fleet can keep it without shedding load."""
    units, rules = system.units, system.settings
    time_index = hours(system.case)
    available = system.shares(system.case["availability"].reindex(time_index)) * capacity[:, None]
    plants, pool = _pooled(system, policy, capacity)
    most = pd.DataFrame(available).groupby(pool).sum().reindex(plants.index).to_numpy()
    demand = system.growth[-1][:, None] * system.hourly_demand
    links, weight = _corridors(system.links(rules.years)), system.hours.sum() / len(time_index)

    m, time, ledger = pyo.ConcreteModel(), TimeAxis(np.ones(len(time_index))), Ledger()
    with PauseGC():
        add_plant(m, time, ledger, plants_of(plants), most.tolist())
        m.capacity_factor = pyo.ConstraintList()
        for p in np.flatnonzero(most.mean(axis=1) > plants["mean_mw"] + 1e-9).tolist():
            m.capacity_factor.add(mean_output(m, time, p) <= plants["mean_mw"].iat[p])
        add_transport(m, time, ledger, links)
        add_way_switches(m, links)
        by_zone = dict(zip(system.zones, demand.tolist(), strict=True))
        add_shedding(m, time, ledger, by_zone, rules.lost_load_cost)
        add_balance(m, time, ledger, by_zone, {zone: [zone] for zone in system.zones})
        # Even the dirtiest plant, with its excess paid for, is then cheaper than lost load.
        price = rules.lost_load_cost / 2 / max(units["co2_t_per_mwh"].max(), 1.0)
        excess = _add_soft_caps(m, time, ledger, caps, weight)
        m.objective = pyo.Objective(expr=time.total(ledger.cost) + price * excess)
    program = compile_model(m)
    loops = loops_of(program, [m], links, np.abs(demand).sum(axis=0))
    solution = loops.solve(open_solver(program, settings)).require("the last year, hour by hour")

    def read(variable: Any) -> np.ndarray:
        return solution.values[program.columns(variable)].reshape(-1, len(time_index)).clip(min=0)

    used = np.divide(read(m.output), most, out=np.zeros_like(most), where=most > 0)
    output = available * pd.DataFrame(used).reindex(pool, fill_value=0.0).to_numpy()
    energy, unserved = weight * output.sum(axis=1), read(m.unserved).sum(axis=0)
    arriving = np.repeat([link.efficiency for link in links], 2)
    tables = {
        "hourly_energy": tidy({"generator": units.index}, energy_mwh=energy),
        "hourly_balance": tidy(
            {"hour": range(len(time_index))},
            demand_mw=demand.sum(axis=0),
            output_mw=output.sum(axis=0),
            losses_mw=(1 - arriving) @ read(m.sent),
            unserved_mw=unserved,
        ),
    }
    figures = {
        "emissions_t": float(energy @ units["co2_t_per_mwh"]),
        "unserved_mwh": weight * unserved.sum(),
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
    ratings: dict[tuple[str, str, float], np.ndarray] = {}
    for link in links:
        way = 1 if link.start < link.end else -1
        start, end = (link.start, link.end)[::way]
        own = ratings.setdefault((start, end, link.efficiency), np.zeros(2))
        own += (link.capacity_mw, link.reverse_mw)[::way]
    return [Link(*key, *mw.tolist()) for key, mw in ratings.items()]


def _add_soft_caps(m: Any, time: TimeAxis, ledger: Ledger, caps: Caps, weight: float) -> Any:
    """Gives the tonnes above the caps."""
    m.excess, m.cap = pyo.Var(list(caps), bounds=(0, None)), pyo.ConstraintList()
    for area, (zones, tonnes) in caps.items():
        m.cap.add(emissions(time, ledger, zones) - m.excess[area] <= tonnes / weight)
    return sum(m.excess.values())
