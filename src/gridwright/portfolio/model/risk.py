"""The choice of capacity and its risk, (5)–(7): as a master problem, and as one extensive LP."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.portfolio.model.operation import add_operation, operating_cost
from gridwright.portfolio.settings import Policy
from gridwright.portfolio.system import System
from gridwright.solve.lp.cvar import add_cvar


def master_model(system: System, policy: Policy, draws: int, money_unit: float) -> Any:
    """`class_cost` and `scenario_cost` are estimates of operating cost, for cuts to bound.

    The expectation needs only a mean for each class, and CVaR only the dearest scenarios.
    """
    m = _choices(system, policy)
    m.class_cost = pyo.Var(range(len(system.classes)))
    m.scenario_cost = pyo.Var(range(len(system.classes)), range(draws))
    mean = sum(p * m.class_cost[k] for k, p in enumerate(system.probability.tolist()))
    _add_risk(m, system, system.investment(m.steps) / money_unit, mean, draws)
    return m


def extensive_model(
    system: System, policy: Policy, prices: np.ndarray, money_unit: float, relaxed: bool
) -> Any:
    m = _choices(system, policy)
    scenarios = range(len(system.classes)), range(len(prices))
    m.operation, m.scenario_cost = pyo.Block(*scenarios), pyo.Var(*scenarios)
    m.costing = pyo.ConstraintList()
    with PauseGC():
        for (k, d), block in m.operation.items():
            quota = m.quota[k] if policy.renewable_share else None
            add_operation(block, system, system.profiles[k], m.steps, quota, relaxed)
            cost = operating_cost(block, prices[d].tolist(), policy.carbon_tax)
            m.costing.add(m.scenario_cost[k, d] * (money_unit / system.money_unit) == cost)
    mean = sum(
        system.probability[k] / len(prices) * cost for (k, _), cost in m.scenario_cost.items()
    )
    _add_risk(m, system, system.investment(m.steps) / money_unit, mean, len(prices))
    return m


def _choices(system: System, policy: Policy) -> Any:
    """Capacity, and each class's renewable quota: the target, or any that meet it on average."""
    m, plant = pyo.ConcreteModel(), system.plant.iloc[system.open]
    m.steps = pyo.Var(
        range(len(plant)),
        bounds=lambda _, i: (0, plant["most_steps"].iat[i]),
        domain=lambda _, i: pyo.Binary if plant["whole"].iat[i] else pyo.Reals,
    )
    share = policy.renewable_share or 0.0
    free = policy.renewable_share is not None and policy.renewable_scope == "average"
    m.quota = pyo.Var(range(len(system.classes)), bounds=(0, 1) if free else (share, share))
    if free:
        m.on_average = pyo.Constraint(
            expr=sum(p * m.quota[k] for k, p in enumerate(system.probability.tolist())) >= share
        )
    return m


def _add_risk(m: Any, system: System, investment: Any, mean: Any, draws: int) -> None:
    """(6), (7): CVaR ≥ investment + threshold + E[cost beyond the threshold] / (1 − confidence)."""
    m.expected, m.cvar, likely = pyo.Var(), pyo.Var(), (system.probability / draws).tolist()
    costs = [(likely[k], cost) for (k, _), cost in m.scenario_cost.items()]
    tail = add_cvar(m, costs, system.settings.confidence)
    m.risk = pyo.Constraint(expr=m.cvar >= investment + tail)
    m.mean = pyo.Constraint(expr=m.expected == investment + mean)
    m.tail_above_mean = pyo.Constraint(expr=m.cvar >= m.expected)
    m.objective = pyo.Objective(expr=m.expected)
