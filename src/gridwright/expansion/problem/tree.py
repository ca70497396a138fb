"""A study's stages and nodes."""

import numpy as np

from gridwright.case.case import Case
from gridwright.case.outlook import demand_factors
from gridwright.case.periods import yearly_demand_mwh
from gridwright.case.series import zone_demand
from gridwright.expansion.settings import ExpansionSettings, in_stage
from gridwright.scenarios.tree import Node, Stage


def stages_of(settings: ExpansionSettings, case: Case) -> list[Stage]:
    """`case` counts its years from 0."""
    lengths, demand = np.array(settings.stages), zone_demand(case)
    firsts, years = lengths.cumsum() - lengths, np.array(settings.standing_years)
    energy_mwh = yearly_demand_mwh(case, weighted=settings.periods is None)
    factors = demand_factors(case, settings.demand_growth, years, energy_mwh)
    discount = (1 + settings.discount_rate) ** -np.arange(lengths.sum(), dtype=float)
    return [
        Stage(
            number,
            first,
            length,
            year,
            discount=float(discount[first]),
            present_worth=float(discount[first : first + length].sum()),
            demand_factor=factors.loc[year],
            peak_mw=float((demand @ factors.loc[year]).max()),
            carbon_tax=in_stage(settings.carbon_tax, number, 0.0),
        )
        for number, (first, length, year) in enumerate(np.c_[firsts, lengths, years].tolist(), 1)
    ]


def one_branch(stages: list[Stage]) -> list[Node]:
    """The tree in which nothing is ever learnt."""
    node = None
    for stage in stages:
        node = Node(f"stage {stage.number}", stage, node)
    return node.path if node else []
