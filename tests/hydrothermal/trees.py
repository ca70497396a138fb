"""Seeded systems of two dams, and their tree of inflows solved as one LP by hand."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from tests.helpers import make_case

MONTH_H, LOST = 730, 1000


def history(**rivers):
    """Each river is a list by year of its first months' inflows. Later months are dry."""
    years = len(next(iter(rivers.values())))
    rows = product(range(years), range(12))
    return [
        {"year": 2000 + y, "month": m + 1}
        | {x: [*flows[y], *[0] * 12][m] for x, flows in rivers.items()}
        for y, m in rows
    ]


def dam(mw, months, initial=None, river="river"):
    sizes = {"reservoir_mwh": months * mw * MONTH_H, "initial_mwh": initial}
    return {"capacity_mw": mw, "profile": river, "reservoir": True, **sizes}


class Tree:
    """A dam of 60 MW, and a lake whose plants of 40 and 20 MW lie in series."""

    def __init__(self, seed, months=4, years=3):
        rng = np.random.default_rng(seed)
        self.months, self.years, self.demand = months, years, int(rng.integers(90, 130))
        self.thermal = [(30, int(rng.integers(20, 60))), (25, int(rng.integers(100, 300)))]
        self.river = rng.uniform(0, 0.9, (years, months)).round(2)
        self.lake = rng.uniform(0, 25, (years, months)).round(1)

    def case(self):
        units = {
            "dam": dam(60, 1),
            "upper": {
                "capacity_mw": 40,
                "from_reservoir": "lake",
                "to_reservoir": "weir",
                "mw_per_m3s": 2,
            },
            "lower": {"capacity_mw": 20, "from_reservoir": "weir", "mw_per_m3s": 1},
        } | {f"unit {c}": {"capacity_mw": mw, "marginal_cost": c} for mw, c in self.thermal}
        lakes = {
            "reservoir": ["lake", "weir"],
            "max_hm3": [70, 0],
            "min_hm3": [10, 0],
            "spills_to": ["weir", None],
        }
        flows = history(river=self.river, lake=self.lake)
        return make_case(units, [self.demand], reservoirs=lakes, inflow_history=flows)

    def optimum(self, discount_rate=0.0, risk_weight=0.0, confidence=0.95):
        m = pyo.ConcreteModel()
        m.x, m.rows = pyo.VarList(), pyo.ConstraintList()

        def variable(low=0, high=None):
            x = m.x.add()
            x.bounds = low, high
            return x

        def from_month(t, stored, volume):
            costs = []
            for y in range(self.years if t < self.months else 0):
                made, upper, lower, spill, shed = (variable(0, x) for x in (60, 20, 20, None, None))
                burnt = [variable(0, mw) for mw, _ in self.thermal]
                left, kept = variable(0, 60), variable(10, 70)
                m.rows.add(made + 2 * upper + lower + sum(burnt) + shed == self.demand)
                m.rows.add(left <= stored + 60 * self.river[y, t] - made)
                m.rows.add(kept == volume + 0.0036 * MONTH_H * (self.lake[y, t] - upper - spill))
                m.rows.add(lower <= upper + spill)
                now = LOST * shed + sum(
                    c * x for (_, c), x in zip(self.thermal, burnt, strict=True)
                )
                costs.append(now + (1 + discount_rate) ** (-1 / 12) * from_month(t + 1, left, kept))
            if not costs:
                return 0
            threshold, excesses = variable(None), [variable() for _ in costs]
            for cost, excess in zip(costs, excesses, strict=True):
                m.rows.add(excess >= cost - threshold)
            tail = threshold + sum(excesses) / len(costs) / (1 - confidence)
            return (1 - risk_weight) * sum(costs) / len(costs) + risk_weight * tail

        m.objective = pyo.Objective(expr=from_month(0, 30, 40))
        pyo.SolverFactory("highs").solve(m)
        return pyo.value(m.objective) * MONTH_H
