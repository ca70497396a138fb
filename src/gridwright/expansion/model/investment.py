"""The investment decisions, and the two models built on them: the whole, and the master."""

from typing import Any

import pyomo.environ as pyo

from gridwright.expansion.model.operation import add_operation
from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.solve.stabilise import add_distance


def investment_model(system: System, stages: list[Stage]) -> Any:
    """`steps[stage, asset]` stand in each stage, and never fewer than in the one before (2a)–(2d).

    `investment_cost` is (1a).
    """
    m = pyo.ConcreteModel()
    assets = system.assets
    m.stages = pyo.RangeSet(0, len(stages) - 1)
    m.steps = pyo.Var(
        m.stages,
        range(len(assets)),
        bounds=lambda _, y, a: (0, assets[a].most_steps),
        domain=lambda _, y, a: pyo.Integers if assets[a].whole else pyo.Reals,
    )
    m.stays_built = pyo.ConstraintList()
    for (y, a), steps in m.steps.items():
        if y > 0:
            m.stays_built.add(m.steps[y - 1, a] <= steps)
    m.investment_cost = pyo.Expression(
        expr=sum(
            stages[y].present_worth * assets[a].annual_cost * n for (y, a), n in m.steps.items()
        )
    )
    return m


def whole_model(system: System, stages: list[Stage]) -> Any:
    """Investment and every stage's operation together, in units of `system.money_unit`."""
    m = investment_model(system, stages)
    m.operation = pyo.Block(m.stages)
    for y, stage in enumerate(stages):
        steps = [m.steps[y, a] for a in range(len(system.assets))]
        add_operation(m.operation[y], system, stage, steps)
    operating = sum(stage.present_worth * m.operation[y].cost for y, stage in enumerate(stages))
    m.objective = pyo.Objective(expr=m.investment_cost / system.money_unit + operating)
    return m


def master_model(system: System, stages: list[Stage], money_unit: float) -> Any:
    """Investment, with an estimate in place of each stage's yearly operating cost."""
    m = investment_model(system, stages)
    m.estimate = pyo.Var(m.stages)
    operating = sum(stage.present_worth * m.estimate[y] for y, stage in enumerate(stages))
    m.objective = pyo.Objective(expr=m.investment_cost / money_unit + operating)
    add_distance(m, m.steps, m.objective.expr)
    return m
