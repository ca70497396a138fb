"""Seeded studies with a random mix of features: each passes its audit and equals one MILP."""

import os

import numpy as np
import pytest
from pytest import approx

from tests.expansion.drawn import SETTINGS, full_case
from tests.expansion.own_constraints import constrained, drawn_constraints
from tests.expansion.studies import USUAL, convex, line, near, plan_of, plant, store, study
from tests.helpers import YEAR, make_case, run

GAP = 1e-3
QUICK = {"validation": {"mip_gap": 0.01}}
SEEDS = range(int(os.environ.get("GRIDWRIGHT_TEST_SEEDS", 4)))
OPTIONAL = "carbon_tax", "emission_cap_t", "reserve_margin", "capacity_margin", "derate"


def drawn_mix(seed):
    rng = np.random.default_rng([seed, 21])

    def some(**options):
        return {key: value for key, value in options.items() if rng.random() < 0.5}

    settings = {key: value for key, value in SETTINGS.items() if key not in OPTIONAL}
    settings |= some(**{key: SETTINGS[key] for key in OPTIONAL})
    settings |= some(emission_budget_t=2e6, link_from_hours=3, stage_demand="middle")
    settings["periods"] = {"count": [2, 2, "all", 2][seed % 4], "hours": 2}
    settings["link_periods"] = seed % 4 != 1
    dry = {"weight": 0.3, "availability_factor": {"dam": 0.4}, "demand_factor": 1.1}
    if futures := some(
        scenarios={"usual": {"weight": 0.7}, "dry": dry}, fuel_draws=2, hydrology={}
    ):
        settings["uncertainty"] = futures | some(risk_weight=0.5) | {"validate": 2, "replicates": 2}
    if grid := some(network="dc"):
        settings |= grid | some(security="n-1")
    settings |= some(adequacy={"max_years": 20})
    case = full_case(seed, rich=True)
    return constrained(case, **drawn_constraints(seed)) if rng.random() < 0.5 else case, settings


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_mix_passes_its_audit_and_equals_one_milp(seed):
    case, settings = drawn_mix(seed)
    solver = {"mip_gap": GAP, "threads": 1}
    result = run(case, "expansion", solver, **USUAL | settings | QUICK, method="benders")
    parts, best = convex(result), plan_of(case, gap=0, method="milp", **settings)["objective"]
    assert parts["method"] == "benders"
    assert result.summary["audit"]["passed"]
    assert parts["lower_bound"] <= best * (1 + 1e-6)
    assert parts["objective"] == approx(best, rel=1.01 * GAP)


def drawn_study(seed):
    """One stage or two of four hours, with what a client would ask on top."""
    rng, (_, mixed) = np.random.default_rng([seed, 25]), drawn_mix(seed)
    kept = {"start_year", "discount_rate", "wacc", "reserve_margin", "capacity_margin", "derate"}
    settings = {
        k: v for k, v in mixed.items() if k in kept | {"network", "security", "stage_demand"}
    }
    stages = [[7], [7], [3, 4]][seed % 3]
    scale = [{"demand": 1.1}, {"fuels.price": {"gas": 2}}, {"availability.inflow": 0.5}][
        seed % 3 - 1
    ]
    dry = {"weight": 0.3, "availability_factor": {"dam": 0.4}, "demand_factor": 1.1}
    options = {
        "what_if": {"other": {"scale": scale, "alternatives": None, "adequacy": None}},
        "alternatives": {"slack": 0.02, "technologies": [["wind"], ["gt"]][seed % 2]},
        "adequacy": {"max_years": 4} | ({"max_lolh": 24} if seed % 2 else {}),
        "uncertainty": {"scenarios": {"usual": {"weight": 0.7}, "dry": dry}, "validate": 1},
        "emission_cap_t": 3e5,
        "renewable_share": 0.3,
        "periods": {"count": [1, "all"][seed % 2], "hours": 2},
        "method": "benders",
    }
    odds = {"what_if": 0.2, "uncertainty": 0.25, "adequacy": 0.3, "periods": 0.3, "method": 0.3}
    settings |= {key: x for key, x in options.items() if rng.random() < odds.get(key, 0.5)}
    case = full_case(seed, 4, rich=True)
    if seed % 2 == 0:
        case = constrained(case, **drawn_constraints(seed))
    return case, settings | {"stages": stages}


@pytest.mark.parametrize("seed", sorted({*SEEDS, 89}))  # 89 misses a level by a solver's dust
def test_a_random_study_at_the_default_gaps_has_no_part_that_fails(seed):
    case, settings = drawn_study(seed)
    summary = run(case, "expansion", {"threads": 1}, **settings).summary
    assert (summary["audit"]["passed"], summary.get("failed_parts")) == (True, None)
    assert all(part in summary for part in ("what_if", "alternatives") if part in settings)
    assert summary["lower_bound"] <= summary["best"]["validated_objective"] * (1 + 1e-6)


def test_small_stores_shift_energy_within_a_period_but_not_between():
    """Linked, they would also fill up in the sunny first period for the dark second."""
    units = {"sun": plant(200, 0, profile="sun"), "gas": plant(100, 50)}
    stores = [store(storage=name, capacity_mw=mw, hours=2) for name, mw in (("s", 10), ("t", 30))]
    case = make_case(units, [60] * 4, availability={"sun": [1, 0, 0, 0]}, storage=stores)
    result = study(case, periods={"count": "all", "hours": 2}, link_from_hours=3)
    assert convex(result)["validated_cost"] == near((20 + 120) * 50 * YEAR / 4)
    given = (
        result["storage"].query("period == 1 and hour == 1").set_index("storage")["discharge_mw"]
    )
    assert given.to_dict() == near({"s": 10, "t": 30})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_pricing_water_equals_one_lp_of_the_whole_series(seed):
    rng, hours = np.random.default_rng(seed), 24 * 12
    water = {"profile": "rain", "reservoir": True}
    units = {
        "coal": plant(60, 20, co2_t_per_mwh=1, min_output_mw=20, startup_cost=300),
        "gas": plant(80, 60, co2_t_per_mwh=0.4, bus="b"),
        "lake": plant(40, 0, reservoir_mwh=1e6, **water),
        "pond": plant(30, 0, reservoir_mwh=1500, bus="b", **water),
    }
    rain = np.repeat([0.9, 0.1, rng.random()], hours // 3)
    case = make_case(
        units,
        {zone: rng.integers(20, 80, hours) for zone in "ab"},
        availability={"rain": rain},
        lines=[line(capacity_mw=25, efficiency=0.97)],
        storage=[store(capacity_mw=10, hours=2, charge_efficiency=0.9)],
    )
    settings = {"periods": {"count": 2}, "link_from_hours": 3, "emission_cap_t": 3e5 + 1e5 * seed}
    settings |= {"validation": {"mip_gap": 0.001}, "link_periods": True}
    exact = convex(study(case, **settings))["whole_series"]
    result = study(case, **settings, whole_series_method="dantzig_wolfe")
    priced, levels = convex(result)["whole_series"], result["series_storage"]
    assert (priced["method"], exact["method"]) == ("dantzig_wolfe", "milp")
    assert (priced["status"], exact["gap"]) == ("optimal", approx(0, abs=1e-9))
    assert exact["cost"] * (1 - 1e-6) <= priced["cost"] <= exact["cost"] * 1.003
    assert levels.query("name == 'pond'")["level_mwh"].max() <= 1500.001
