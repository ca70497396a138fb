"""Audit a year's annual limits, from the settings and the case."""

import numpy as np
import pandas as pd

from gridwright.checks.books import Books
from gridwright.expansion.settings import ExpansionSettings, in_stage


def check_limits(books: Books, settings: ExpansionSettings, stage: int, stated: pd.Series) -> float:
    """Gives what the `stated` misses cost."""
    checks, units, weight = books.checks, books.case["generators"], books.given.hours["weight"]
    energy, missed = weight @ books.output, stated["renewable_shortfall_mwh"]
    load = weight @ books.given.demand.clip(lower=0).sum(axis=1)
    basis = load if settings.renewable_basis == "demand" else energy.sum()
    if settings.renewable_share is not None:
        most = (1 - in_stage(settings.renewable_share, stage, 0.0) + 1e-6) * basis
        checks.at_most("renewable share", energy[~units["renewable"]].sum(), most + missed)
    allowed = stated["emission_allowance_t"] if settings.limits_emissions else np.inf
    checks.at_most(
        "emission cap", min(allowed, 1e30), in_stage(settings.emission_cap_t, stage, np.inf)
    )
    emitted, excess = books.totals["emissions_t"], stated["excess_emissions_t"]
    checks.at_most("emission cap", emitted - 1e-2, allowed + excess)
    beyond = energy - 8760 * units["max_capacity_factor"] * units["capacity_mw"] * (1 + 1e-6)
    over = beyond.groupby(units["plant"]).sum().clip(lower=0).sum()
    checks.at_most("capacity factors", over, stated["excess_energy_mwh"], tolerance=1e-2)
    paid = settings.renewable_penalty * missed + settings.emission_penalty * excess
    return float(paid + books.rules.level_penalty * stated["excess_energy_mwh"])
