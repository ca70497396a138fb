"""How much a MWh moves a yearly or hourly constraint, and so what a miss must cost."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import OF_DEMAND, StatedTerm, span_of, stated_terms
from gridwright.case.requirements import Requirements
from gridwright.case.tables.constraints import SPAN_OF, STAGE

TIMES_LOST_LOAD = 10  # what a miss costs by default, for the MWh that moves it least
WIDEST_RATIO = 100  # a coefficient that is smaller than the largest by more is taken as that


def effects_of_a_mwh(case: Case, terms: Sequence[StatedTerm]) -> pd.Series:
    """On the constraint's value, by kind and name. Those of 0 are left out."""
    units, effects = case["generators"], defaultdict[tuple[str, str], float](float)
    rates = {"emissions_t": units["co2_t_per_mwh"], "inertia_mws": units["inertia_s"]}
    of_curves = case["cost_curves"].groupby("generator")["heat_rate"].mean()
    rates["fuel"] = of_curves.reindex(units.index).fillna(units["heat_rate"])
    for term in (term for term in terms if SPAN_OF[term.quantity] != STAGE):
        picked = {"demand": term.zones} if term.quantity in OF_DEMAND else term.assets
        for kind, names in picked.items():
            label = "online" if term.quantity in ("online_mw", "inertia_mws") else kind
            for name in names:
                rate = rates[term.quantity][name] if term.quantity in rates else 1.0
                effects[label, name] += term.coefficient * rate
    sums = pd.Series(effects, dtype=float)
    return sums[sums.abs() > 1e-12 * sums.abs().max()]


def default_penalty(effects: pd.Series, rules: Requirements) -> float:
    """Well above what a MWh that is shed costs, since shedding load is one way to meet it."""
    sizes = effects.abs() if len(effects) else pd.Series([1.0])
    return TIMES_LOST_LOAD * dearest_mwh(rules) / max(sizes.min(), sizes.max() / WIDEST_RATIO)


def dearest_mwh(rules: Requirements) -> float:
    return rules.lost_load_cost + rules.reserve_penalty * (rules.reserve_margin is not None)


def with_levels_kept(rules: Requirements, case: Case) -> Requirements:
    """A constraint that asks for more output could be met with water that is not there, or by
    dumping energy in a store. So a missed level costs more than that would save."""
    saved = 0.0
    for name, terms in stated_terms(case).items():
        if span_of(terms) == STAGE or not len(effects := effects_of_a_mwh(case, terms)):
            continue
        kind = effects.index.get_level_values(0)
        rows = case["constraints"][case["constraints"]["constraint"] == name]
        penalty = rows["penalty"].fillna(default_penalty(effects, rules))
        for side, sign in (("min", 1), ("max", -1)):
            helps = np.where(kind == "storage", effects.abs(), sign * effects * (kind != "demand"))
            saved = max(saved, helps.max() * penalty[rows[side].notna()].to_numpy().max(initial=0))
    saved += case["reserves"]["penalty"].fillna(rules.reserve_penalty).sum()
    saved += rules.reserve_penalty * (rules.frequency_response is not None)
    # A MWh may also be worth more than lost load to a load or a market.
    worth = np.r_[case["loads"]["value"].dropna(), case["market_prices"].abs().max()]
    saved += max(worth.max(initial=0.0) - rules.lost_load_cost, 0.0)
    return replace(rules, level_penalty=rules.level_penalty + 1.1 * float(saved))
