"""Seeded studies that mix reserves, must-run plant, loads and trade with the older features."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridwright.case.raw import Source
from gridwright.case.vary import overlaid
from tests.expansion.studies import USUAL, convex, plan_of
from tests.expansion.test_mixes import GAP, QUICK, drawn_mix
from tests.helpers import run


def drawn_operation(seed):
    """Seed 0 has every part, and the others most of them."""
    (case, settings), rng = drawn_mix(seed), np.random.default_rng([seed, 30])

    def some(*rows):
        return [row for row in rows if seed == 0 or rng.random() < 0.7]

    time = {"time": range(8)}
    primary = {"inertia_s": 6, "governor_ramp_mw_per_s": 5}
    tables = {
        "availability": time | {"works": rng.choice([0.3, 0.8, 1], 8), "heat": rng.random(8) / 4},
        "market_prices": time | {"abroad": rng.integers(-10, 90, 8), "hub": rng.integers(3, 12, 8)},
        "generators": some(
            {"generator": "coal", "capacity_profile": "works", "min_kept_mw": 30, "must_run": True},
            {"generator": "oil", "min_profile": "heat", "cost_profile": "abroad"},
            {"generator": "bio", "steady": True},
            {"generator": "dam", "capacity_profile": "works"},
            {"generator": "gt", "startup_fuel": 9, "shutdown_cost": 20, "fast_start": True}
            | primary,
        ),
        "storage": some(
            {"storage": "store", "min_hours": 1, "max_hours": 3, "charge_cost": 1},
            {"storage": "old", "capacity_profile": "works", "forced_outage_rate": 0.1},
        ),
        "lines": some(*({"line": name, "capacity_profile": "works"} for name in ("ab", "ac"))),
        "fuels": some({"fuel": "gas", "price_profile": "hub"}),
        "reserves": some(
            {"reserve": "spin", "demand_share": 0.05, "variable_share": 0.1, "within_min": 10},
            {"reserve": "standing", "mw": 10, "profile": "works", "spinning": False, "zone": "a"},
            {"reserve": "down", "direction": "down", "mw": 5, "duration_h": 0.5, "penalty": 300},
        ),
        "loads": some(
            {"load": "cars", "bus": "a", "capacity_mw": 10, "energy_mwh": 12, "window_h": 3},
            {"load": "smelter", "bus": "b", "capacity_mw": 8, "value": 70, "last_year": 2031},
            {"load": "hydrogen", "bus": "a", "energy_mwh": 4e4, "value": 150}
            | {"status": "expandable", "annual_cost_per_kw": 40},
        ),
        "markets": some(
            {"market": "abroad", "bus": "b", "import_mw": 15, "export_mw": 10, "co2_t_per_mwh": 0.3}
        ),
    }
    steps = [{"share": 0.05, "cost": 120}, {"share": 0.95, "cost": 4000}]
    settings |= dict(some(("lost_load_cost", steps), ("demand_shifting", {})))
    settings |= dict(some(("frequency_response", {"contingency_mw": 8, "chords": 4})))
    layer = Source.of({name: pd.DataFrame(rows) for name, rows in tables.items() if rows})
    return overlaid(case, [layer]), settings


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_benders_equals_the_extensive_form_and_passes_the_audit(seed):
    case, settings = drawn_operation(seed)
    solver = {"mip_gap": GAP, "threads": 1}
    result = run(case, "expansion", solver, **USUAL | settings | QUICK, method="benders")
    parts, best = convex(result), plan_of(case, gap=0, method="milp", **settings)["objective"]
    assert (parts["method"], result.summary.get("failed_parts")) == ("benders", None)
    assert result.summary["audit"]["passed"]
    assert parts["lower_bound"] <= best * (1 + 1e-6)
    assert parts["objective"] == approx(best, rel=1.01 * GAP)


@pytest.mark.slow
def test_every_formulation_and_side_study_takes_them_at_the_default_gaps(tmp_path):
    case, _ = drawn_operation(0)
    summary = run(
        case,
        "expansion",
        {"threads": 1},
        start_year=2030,
        formulations=["convex", "binary", "dispatch"],
        periods={"count": 1, "hours": 4},
        demand_shifting={},
        adequacy={"max_years": 4},
        stress_test={"hours": 4, "jobs": 1},
        alternatives={"technologies": ["load"]},
        what_if={"dearer": {"scale": {"market_prices.abroad": 2}, "formulations": ["convex"]}},
    ).summary
    assert (summary["audit"]["passed"], summary.get("failed_parts")) == (True, None)
    assert {"what_if", "stress_test", "alternatives"} <= set(summary)
