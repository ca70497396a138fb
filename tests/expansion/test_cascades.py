"""River cascades: answers by hand, the methods against each other, and bad input."""

import numpy as np
import pytest

from gridwright.common.errors import CaseError
from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from tests.expansion.studies import USUAL, candidate, convex, cost, near, plan_of, plant, study
from tests.helpers import YEAR, make_case, run

GAS = {"gas": plant(200, 50)}
HALF = YEAR / 2


def turbine(mw, start, end=None, rate=1, **columns):
    return plant(mw, 0, from_reservoir=start, to_reservoir=end, mw_per_m3s=rate) | columns


def lake(name, hm3, **columns):
    return {"reservoir": name, "max_hm3": hm3, **columns}


def way(start, end=None, **columns):
    return {"waterway": "river", "from_reservoir": start, "to_reservoir": end, **columns}


def river(plants, demand, lakes, inflows, **tables):
    inflows = {"time": range(len(demand)), **inflows}
    return make_case(GAS | plants, demand, reservoirs=lakes, inflows=inflows, **tables)


def two_plants(**lower):
    plants = {"upper": turbine(100, "lake", "weir", 2), "lower": turbine(30, "weir") | lower}
    lakes = [lake("lake", 100, spills_to="weir"), lake("weir", 0)]
    return river(plants, [15, 200], lakes, {"lake": 20})


def with_least_flow(inflow=50, availability=None, **columns):
    lakes = [lake("lake", 100, spills_to="tail"), lake("tail", 0)]
    tables = {"waterways": [way("tail", min_m3s=30, **columns)], "availability": availability}
    plants = {"dam": turbine(200, "lake", "tail")}
    return river(plants, [10, 200], lakes, {"lake": inflow}, **tables)


def test_water_passes_both_plants_and_is_worth_what_the_last_drop_saves():
    """5 m³/s serve the night. The day's 35 give 70 MW above and 30 below, where 5 are spilled."""
    case = two_plants()
    result = study(case)
    assert convex(result)["validated_cost"] == near(100 * 50 * HALF)
    volumes = result["volumes"].set_index(["reservoir", "hour"])
    assert volumes.at[("weir", 1), "spill_m3s"] == near(5)
    assert volumes.at[("lake", 1), "value_per_hm3"] == near(2 * 50 / 0.0036)
    assert volumes.at[("lake", 1), "value_per_mwh"] == near(2 * 50 / 3)
    result["volumes"].loc[0, "volume_hm3"] += 0.01
    checks = audit(case.view("expansion"), ExpansionSettings.parse(USUAL), result)
    assert "water balance of cascades" in checks.failures


def test_a_full_lake_spills():
    """1.296 hm³ are 30 m³/s for twelve hours, so the day has 50 + 30."""
    lakes = [lake("lake", 2.296, min_hm3=1)]
    case = river({"dam": turbine(200, "lake")}, [10] * 12 + [200] * 12, lakes, {"lake": 50})
    assert cost(case) == near(26_280_000)


@pytest.mark.parametrize(
    ("columns", "gas_mw"),
    [({}, 130), ({"min_profile": "season", "availability": {"season": [0.5, 1]}}, 115)],
)
def test_a_least_flow_holds_at_night_too(columns, gas_mw):
    assert cost(with_least_flow(**columns)) == near(gas_mw * 50 * HALF)


@pytest.mark.parametrize("periods", [{"count": "all", "hours": 1}, None])
def test_a_missed_least_flow_is_priced_and_warned_of(periods):
    """20 of the 30 m³/s come. No water is made up by missing a level, dear though the flow is."""
    result = study(with_least_flow(inflow=20, penalty=20_000), periods=periods)
    assert convex(result)["validated_cost"] == near(10 * 20_000 * YEAR + 170 * 50 * HALF)
    assert result["stages"]["level_missed_mwh"].sum() == near(0)
    assert any("least flow of 'river'" in line for line in result.summary["warnings"])


@pytest.mark.parametrize(("delay_h", "gas_mw"), [(1, 60), (2, 100)])
def test_water_arrives_after_its_travel_time(delay_h, gas_mw):
    lakes, reach = [lake("source", 0), lake("weir", 0)], way("source", "weir", delay_h=delay_h)
    plants = {"mill": turbine(100, "weir")}
    case = river(plants, [0, 100, 0], lakes, {"source": [40, 0, 0]}, waterways=[reach])
    assert cost(case) == near(gas_mw * 50 * YEAR / 3)


@pytest.mark.parametrize(("per_kw", "built"), [(100, True), (400, False)])
def test_a_candidate_may_lie_in_a_cascade(per_kw, built):
    """Without it the night takes 7.5 m³/s, and the day's 32.5 give 65 MW."""
    case = two_plants(**candidate(30, 0, per_kw))
    assert cost(case) == near(100 * 50 * HALF + 30e3 * per_kw if built else 135 * 50 * HALF)


def drawn_cascade(seed):
    rng = np.random.default_rng(seed)
    new = {"status": "expandable", "annual_cost_per_kw": rng.integers(20, 200)}
    plants = {
        "top": turbine(60, "high", "mid", rng.uniform(0.5, 2), min_output_mw=10),
        "twin": turbine(60, "mid", "low", 0.7, min_output_mw=10),
        "foot": turbine(0, "low", None, rng.uniform(0.5, 2), **new),
    }
    lakes = [
        lake("high", rng.uniform(1.1, 2), min_hm3=1, spills_to="mid", loss=0.01),
        lake("mid", rng.uniform(0, 0.3)),
        lake("low", 0),
    ]
    ways = [
        way("mid", "low", min_m3s=rng.integers(0, 30), max_m3s=40, delay_h=1),
        way("high", waterway="canal", min_m3s=5, penalty=rng.integers(10, 200)),
    ]
    inflows = {name: rng.integers(0, 60, 12) for name in ("high", "mid")}
    classes = {"class": ["dry", "wet"], "probability": [0.5, 0.5], "high": [10, 45]}
    demand = rng.integers(40, 220, 12)
    return river(plants, demand, lakes, inflows, waterways=ways, hydrology_classes=classes)


@pytest.mark.parametrize("seed", range(3))
def test_benders_equals_the_extensive_form(seed):
    case, linked = drawn_cascade(seed), {"periods": {"count": "all", "hours": 4}}
    whole = plan_of(case, method="milp", **linked)["objective"]
    assert plan_of(case, method="benders", **linked)["objective"] == pytest.approx(whole, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"uncertainty": {"hydrology": {}}, "reserve_margin": 0.1, "adequacy": {"max_years": 100}},
        {"periods": {"count": 2, "hours": 3}, "link_periods": True, "stress_test": {"hours": 6}},
    ],
)
def test_cascades_pass_the_audit_with_other_features(settings):
    assert study(drawn_cascade(5), **settings).summary["audit"]["passed"]


def test_other_analyses_see_an_equivalent_store_and_say_so():
    """20 m³/s give 40 MW above and 20 below, and the lake is 100 hm³ for each."""
    case = two_plants()
    seen = case.view("adequacy")
    assert list(seen["generators"]["reservoir_mwh"][1:]) == near([200 / 0.0036, 100 / 0.0036])
    assert list(seen["availability"].iloc[0]) == near([40 / 100, 20 / 30])
    result = run(case, "pathway", years=1, discount_rate=0)
    assert result.summary["policies"]["base"]["total_cost"] == near(
        2 * 140 * 50 * HALF
    )  # years 0, 1
    assert any("no cascades" in line for line in result.summary["warnings"])


@pytest.mark.parametrize(
    ("dam", "upper", "lower", "message"),
    [
        ({}, {}, {"spills_to": "up"}, r"row \d.*circle: (up to down to up|down to up to down)"),
        ({"to_reservoir": "dwon"}, {}, {}, "row 3.*to_reservoir.*Did you mean 'down'"),
        ({"profile": "sun"}, {}, {}, "row 3.*both a profile and a from_reservoir"),
        ({"mw_per_m3s": None}, {}, {}, "row 3.*mw_per_m3s"),
        ({}, {"initial_hm3": 11}, {}, "row 2.*initial_hm3.*outside its bounds"),
        ({}, {"reservoir": "sun"}, {}, "also the name of a profile"),
    ],
)
def test_bad_input_is_refused_with_its_row(dam, upper, lower, message):
    lakes = [lake("up", 10) | upper, lake("down", 0) | lower]
    plants = {"dam": turbine(10, "up", "down") | dam}
    with pytest.raises(CaseError, match=message):
        river(plants, [1], lakes, {"up": 1}, availability={"sun": [1]})
