"""The analysis hydrothermal: answers by hand, whole trees, limits, the audit and bad input."""

from copy import deepcopy

import numpy as np
import pytest

from gridwright import load_case
from gridwright.common.errors import GridwrightError
from gridwright.figures.charts import save_charts
from gridwright.figures.settings import FigureSettings
from gridwright.hydrothermal import study
from gridwright.hydrothermal.audit import audit
from gridwright.hydrothermal.figures import draw
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.report.headlines import headline_of
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.settings import SolverSettings
from tests.expansion.studies import expandable, line, near, plant, store
from tests.helpers import EXACT, local_data, make_case, run
from tests.hydrothermal.trees import LOST, MONTH_H, Tree, dam, history

SHORT = {"months": 2, "discount_rate": 0, "end_value": "none", "simulations": 20}
THERMAL = {"gas": plant(60, 50), "oil": plant(100, 200)}
WET_OR_DRY = history(river=[[0, 0], [0, 1]])


def keep_some_back(flows=WET_OR_DRY, units=THERMAL, **tables):
    """The dam holds one month of demand."""
    plants = {"dam": dam(100, 1, 100 * MONTH_H)} | units
    return make_case(plants, [100], inflow_history=flows, **tables)


def policy(case, solver=EXACT, **settings):
    return run(case, "hydrothermal", solver, **SHORT | settings)


@pytest.fixture(scope="module")
def kept_back():
    return policy(keep_some_back())


def test_some_water_is_kept_for_a_dry_month(kept_back):
    """Using 60% now keeps oil out of a dry February: 2,000 + 3,000 / 2 an hour. Foresight pays
    nothing in a wet year and 5,000 in a dry one."""
    summary = kept_back.summary
    assert summary["lower_bound"] == near(MONTH_H * 3500)
    assert summary["expected_cost"] == near(MONTH_H * 3500)
    assert summary["cost_with_foresight"] == near(MONTH_H * 2500)
    assert (summary["status"], summary["deficit_probability"]) == ("optimal", [0])
    january = kept_back["water_values"].query("month == 1").set_index("share_full")
    assert january.at[0.35, "value_per_mwh"] == near(200 / 2)
    assert january.at[0.45, "value_per_mwh"] == near(50 / 2)
    assert kept_back["storage_mwh"]["median"][0] == near(40 * MONTH_H)
    assert kept_back["prices"]["mean"][0] == near(50)
    real = kept_back["history"].groupby("first_year")["cost"].sum()
    assert list(real) == near([MONTH_H * 5000, MONTH_H * 2000])


def test_it_has_figures_and_a_headline(kept_back, tmp_path):
    save_charts(lambda: draw(kept_back, "$"), tmp_path / "figures", FigureSettings(dpi=30))
    assert len(list(tmp_path.glob("figures/*.png"))) == 4
    assert "2.56 million" in headline_of(kept_back).cost


@pytest.mark.parametrize(
    ("table", "column", "check"),
    [
        ("replay_dispatch", "output_mw", "power balance"),
        ("replay_stores", "end_mwh", "water from month to month"),
        ("replay_reservoirs", "water_mwh", "water balance"),
        ("replay_months", "cost", "costs of replayed paths"),
        ("paths", "cost_with_foresight", "stated cost_with_foresight"),
        (None, "lower_bound", "bound within the interval"),
    ],
)
def test_the_audit_finds_a_wrong_figure(kept_back, table, column, check):
    wrong = deepcopy(kept_back)
    (wrong[table] if table else wrong.summary)[column] *= 2
    if table == "replay_reservoirs":
        wrong[table][column] += 1000
    view, settings = keep_some_back().view("hydrothermal"), HydrothermalSettings.parse(SHORT)
    assert check in audit(view, settings, wrong).failures


@pytest.mark.parametrize("seed", [0, 2])
@pytest.mark.parametrize("risk", [{}, {"risk_weight": 0.5, "confidence": 0.6}])
def test_the_bound_is_the_optimum_of_the_whole_tree(seed, risk):
    """The last tree has more outcomes than a backward step solves."""
    tree = Tree(seed, 2, 20) if seed == 2 else Tree(seed)
    given = {"discount_rate": 0.3, **risk}
    found = policy(tree.case(), months=tree.months, lost_load_cost=LOST, **given)
    assert found.summary["lower_bound"] == pytest.approx(tree.optimum(**given), rel=1e-6)


def test_with_markov_inflows_a_dry_month_warns_of_the_next():
    """Each February is like its January, so the operator knows all: 5,000 or nothing."""
    case = keep_some_back(history(river=[[0, 0], [0.01, 1]]))
    assert policy(case, inflows="markov").summary["lower_bound"] == near(MONTH_H * 2500)


def test_the_first_month_and_its_inflow_can_be_given():
    """February brings 30 MW and March none, so gas gives 70 MW between them."""
    found = policy(keep_some_back(), first_month=2, first_inflow={"river": 0.3})
    assert found.summary["lower_bound"] == near(MONTH_H * 70 * 50)


def test_a_cyclic_end_is_a_perpetuity():
    """An empty dam with 70 MW of inflow leaves 30 to gas for ever."""
    case = make_case(
        {"dam": dam(100, 1, 0)} | THERMAL, [100], inflow_history=history(river=[[0.7] * 12])
    )
    found = policy(case, end_value="cyclic", discount_rate=1).summary
    assert found["lower_bound"] == near(MONTH_H * 30 * 50 / (1 - 2 ** (-1 / 12)))
    assert found["end_value"] == near(found["lower_bound"] * 2 ** (-2 / 12))


def test_deficits_are_counted_by_year_at_the_cost_of_their_step():
    """With no other plant, a dry February leaves 100 MW unserved between the two months."""
    steps = [{"share": 0.1, "cost": 100}, {"share": 0.9, "cost": 1000}]
    found = policy(keep_some_back(units={}), lost_load_cost=steps).summary
    assert found["lower_bound"] == near(MONTH_H * (10 * 100 + (10 * 100 + 80 * 1000) / 2))
    assert found["deficit_probability"] == [1]
    assert found["expected_deficit_mwh"] == near([MONTH_H * (10 + 90 / 2)])
    assert found["deficit_with_foresight_mwh"] == near([MONTH_H * 100 / 2])


def test_each_month_has_its_own_demand_and_blocks():
    """February's water, 20 MW on average, all goes to its 120 MW hours, in place of oil."""
    demand = np.r_[np.full(730, 10), np.tile([40, 120], 365), np.full(7300, 500)]
    plants = {"dam": dam(100, 1, 0)} | THERMAL
    case = make_case(plants, demand, inflow_history=history(river=[[0, 0.2]]))
    found = policy(case, months=1, first_month=2)
    assert found.summary["lower_bound"] == near(MONTH_H * (40 * 50 + 60 * 50 + 20 * 200) / 2)


@pytest.mark.parametrize(
    ("settings", "hourly"),
    [({"periods": {"count": 1, "hours": 2}}, 100 * 50 / 2), ({}, (80 * 50 + 20 * 200) / 2)],
)
def test_a_battery_works_in_periods_and_is_named_as_unused_in_blocks(settings, hourly):
    battery, flows = [store(capacity_mw=30, hours=1)], history(river=[[0]])
    case = make_case(
        {"dam": dam(1, 1, 0)} | THERMAL, [20, 80], storage=battery, inflow_history=flows
    )
    found = policy(case, months=1, **settings)
    assert found.summary["lower_bound"] == near(MONTH_H * hourly)
    assert ("storage" in {entry["table"] for entry in found.summary["unused"]}) == (not settings)


@pytest.mark.parametrize("settings", [{"periods": {"count": 2, "hours": 4}}, {"inflows": "markov"}])
def test_a_system_with_every_component_passes_the_audit(settings):
    rng = np.random.default_rng(1)
    coal = {"min_output_mw": 20, "startup_cost": 300, "min_up_h": 3, "ramp_mw_per_h": 10}
    units = {
        "dam": dam(60, 1) | {"reservoir_loss": 1e-4, "min_profile": "least"},
        "mill": plant(30, 0, profile="brook", bus="b"),
        "coal": plant(100, 20, unit_size_mw=40, co2_t_per_mwh=1, forced_outage_rate=0.1, **coal),
        "nuclear": plant(30, 5, must_run=True, min_output_mw=25),
        "gas": plant(50, 2, fuel="gas", heat_rate=7, max_capacity_factor=0.3, bus="b"),
        "new": expandable(1, 10),
    }
    case = make_case(
        units,
        {zone: rng.integers(20, 140, 12) for zone in "ab"},
        availability={"least": [0.05] * 12, "brook": rng.random(12)},
        storage=[
            store(capacity_mw=20, hours=2, charge_efficiency=0.9),
            store(storage="salt", capacity_mw=5, hours=500),
        ],
        lines=[line(capacity_mw=40, efficiency=0.95)],
        fuels=[{"fuel": "gas", "price": 6}],
        loads=[{"load": "pumps", "bus": "a", "capacity_mw": 10, "energy_mwh": 20, "window_h": 4}],
        markets=[{"market": "abroad", "bus": "b", "import_mw": 10, "export_mw": 20}],
        market_prices={"time": range(12), "abroad": rng.integers(-10, 300, 12)},
        inflow_history=history(
            **{name: rng.uniform(0.1, 1.2, (4, 12)) for name in ("river", "brook")}
        ),
    )
    found = policy(
        case, {"mip_gap": 0.01, "threads": 1}, months=3, carbon_tax=10, derate=True, **settings
    )
    assert found.summary["cost_with_foresight"] <= found.summary["expected_cost"]
    assert found.summary["lower_bound"] <= found.summary["expected_cost_high"]


@pytest.mark.parametrize(
    "place", [{"threads": 2}, pytest.param({"workers": 2}, marks=pytest.mark.slow)]
)
def test_the_answer_does_not_depend_on_where_it_is_solved(place):
    if "workers" in place:
        pytest.importorskip("distributed")
    case = Tree(4, years=8).case()
    one, two = (policy(case, EXACT | x, months=4, max_rounds=3) for x in ({}, place))
    assert one["paths"].equals(two["paths"])
    assert one["bounds"].equals(two["bounds"])


def test_a_time_limit_gives_the_policy_so_far_and_a_second_run_goes_on_from_it(tmp_path):
    tree, journal = Tree(0), Journal(tmp_path, "key")
    settings = HydrothermalSettings.parse(SHORT | {"months": 4, "lost_load_cost": LOST})
    hurried = SolverSettings(**EXACT, time_limit_s=1e-6)
    first, second = (study.run(tree.case(), settings, hurried, journal).summary for _ in range(2))
    assert (first["status"], first["rounds"], second["rounds"]) == ("time_limit", 1, 2)
    assert any("time limit" in line and "%" in line for line in first["warnings"])
    last = study.run(tree.case(), settings, SolverSettings(**EXACT), journal).summary
    assert first["lower_bound"] < last["lower_bound"] == near(tree.optimum())


def test_a_year_with_gaps_is_left_out_with_a_warning():
    found = policy(keep_some_back([*WET_OR_DRY, {"year": 2002, "month": 2, "river": 1}])).summary
    assert found["lower_bound"] == near(MONTH_H * 3500)
    assert any("2002" in line for line in found["warnings"])


@pytest.mark.parametrize(
    ("flows", "settings", "message"),
    [
        (WET_OR_DRY[:11], {}, "row 2.*no year has all its months"),
        ([], {}, "not a column|missing"),
        (WET_OR_DRY, {"first_inflow": {"rivr": 1}}, "Did you mean 'river'"),
        (WET_OR_DRY, {"end_value": "cyclic"}, "discount_rate above 0"),
        (WET_OR_DRY, {"blocks": {"count": 1}, "periods": {"count": 1}}, "Keep one"),
    ],
)
def test_bad_input_is_refused(flows, settings, message):
    with pytest.raises(GridwrightError, match=message):
        policy(keep_some_back(flows), **settings)


def test_it_checks_each_stage_of_a_plan():
    """With a tax of 10 on gas, the second stage pays 60 for it. A year is six times two months."""
    case = keep_some_back(
        units=THERMAL | {"gas": plant(60, 50, co2_t_per_mwh=1)}, availability={"river": [0.5]}
    )
    found = run(case, "expansion", stages=[1, 1], carbon_tax=[0, 10], hydrothermal=SHORT)
    checked = found.summary["hydrothermal"]
    assert checked["lower_bound"] == near([MONTH_H * 3500, MONTH_H * 4200])
    assert checked["cost_with_foresight"] == near([MONTH_H * 2500, MONTH_H * 3000])
    assert any("flatters that cost by 4.38 million" in line for line in found.summary["findings"])
    assert set(found["hydrothermal_water_values"]["stage"]) == {1, 2}
    assert not found.summary["unused"]


@pytest.mark.slow
def test_brazil_over_three_months_has_the_published_optimum():
    from benchmarks.hydrothermal import BRAZIL

    case = load_case(local_data("GRIDWRIGHT_REFERENCE") / "brazil")
    found = run(case, "hydrothermal", {"threads": 1}, **BRAZIL, months=3, simulations=200)
    assert found.summary["lower_bound"] == pytest.approx(782_309.19 * MONTH_H, rel=5e-4)
