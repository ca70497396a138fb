"""A series of many linked periods: cuts on demand, the interior-point master, and workers."""

import numpy as np
import pytest
from pytest import approx

from gridwright.solve.decomposition import interior_master
from tests.expansion.studies import USUAL, convex, expandable, line, plan_of, plant, store
from tests.helpers import make_case, run

PERIODS, HOURS = 14, 4
SETTINGS = {"periods": {"count": "all", "hours": HOURS}, "emission_cap_t": 1.2e5}


def seasons(seed):
    rng, hours = np.random.default_rng(seed), PERIODS * HOURS
    season = np.cos(np.linspace(0, 2 * np.pi, hours))
    units = {
        "gas": expandable(70, 40, co2_t_per_mwh=0.4),
        "wind": expandable(0, rng.uniform(90, 140), profile="wind", bus="b"),
        "dam": plant(40, 0, profile="inflow", reservoir=True, reservoir_mwh=rng.uniform(200, 500)),
    }
    long = {"hours": 20, "charge_efficiency": 0.8, "standing_loss": 0.001, "annual_cost_per_kw": 60}
    return make_case(
        units,
        {zone: rng.uniform(40, 90, hours) + 15 * season for zone in "ab"},
        availability={"wind": rng.random(hours) ** 2, "inflow": 0.4 - 0.35 * season},
        storage=[store(status="expandable", bus="b", **long)],
        lines=[line(capacity_mw=10, status="expandable", annual_cost_per_kw=15, efficiency=0.97)],
    )


@pytest.mark.parametrize(
    ("seed", "gap", "large"), [(0, 1e-3, 0), (1, 0.01, 1e9), (2, 1e-6, 1e9), (3, 1e-6, 0)]
)
def test_benders_brackets_the_extensive_form(seed, gap, large, monkeypatch):
    monkeypatch.setattr(interior_master, "LARGE", large)
    exact = plan_of(seasons(seed), method="milp", **SETTINGS)["objective"]
    found = plan_of(seasons(seed), gap=gap, method="benders", **SETTINGS)
    assert found["status"] == "optimal" and found["gap"] <= gap
    assert found["lower_bound"] * (1 - 1e-7) <= exact <= found["objective"] * (1 + 1e-7)


def studied(**solver):
    return convex(run(seasons(4), "expansion", solver, method="benders", **USUAL | SETTINGS))


@pytest.mark.slow
def test_one_year_is_shared_among_workers_as_among_threads(caplog):
    pytest.importorskip("distributed")
    caplog.set_level("INFO", "gridwright")
    assert studied(workers=2)["objective"] == approx(studied(threads=2)["objective"], rel=1e-9)
    assert "Dask workers: 2," in caplog.text


def test_a_time_limit_gives_a_plan_that_was_costed_in_full():
    plan = studied(time_limit_s=1e-3)
    assert plan["status"] == "time_limit"
    assert plan["validated_cost"] <= plan["objective"] * (1 + 1e-6)
