"""The annual limits that settings and cases can ask for. Lists are by stage."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridwright.operation.ledger import EMISSIONS, GENERATION
from gridwright.operation.limits.annual import CAPACITY, LOAD, AnnualLimit, Term


def emission_limit(
    caps_t: Sequence[float],
    budget_t: float | None,
    penalty: float,
    zones: Sequence[str] | None = None,
) -> AnnualLimit:
    """A year's emissions ≤ the cap, and those of all years ≤ the budget."""
    keys = {"missed": "excess_emissions_t", "allowance": "emission_allowance_t"}
    terms = (Term(EMISSIONS, [1.0] * len(caps_t), places=zones),)
    return AnnualLimit(
        "emissions", terms, caps_t, penalty, budget_t, keys | {"price": "carbon_price"}
    )


def renewable_share(
    generators: pd.DataFrame, shares: Sequence[float], basis: str, penalty: float
) -> AnnualLimit:
    """(2e): other plant's energy ≤ (1 − share) × all generation, or × demand."""
    other = frozenset(generators.index[~generators["renewable"]])
    terms = (
        Term(GENERATION, [1.0] * len(shares), other),
        Term(LOAD if basis == "demand" else GENERATION, [share - 1 for share in shares]),
    )
    keys = {"missed": "renewable_shortfall_mwh"}
    return AnnualLimit("renewable share", terms, [0.0] * len(shares), penalty, reported_as=keys)


def capacity_factors(generators: pd.DataFrame, stages: int, penalty: float) -> list[AnnualLimit]:
    """A plant's energy ≤ `max_capacity_factor` × its capacity × the year's hours."""
    limited, ones, limits = generators.query("max_capacity_factor < 1"), np.ones(stages), []
    for name, rows in limited.groupby(limited.get("plant", limited.index), sort=False):
        units, factor = frozenset(rows.index), rows["max_capacity_factor"].iloc[0]
        terms = Term(GENERATION, [*ones], units), Term(CAPACITY, [*(-factor * ones)], units)
        keys = {"missed": "excess_energy_mwh"}
        limits.append(AnnualLimit(f"energy of {name}", terms, [0.0] * stages, penalty, None, keys))
    return limits
