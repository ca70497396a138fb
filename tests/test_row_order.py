"""The order of rows changes no cost and no decision, in cases that are full of ties."""

from functools import reduce
from operator import getitem

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridwright import load_case
from tests.corrupting import numbers_in
from tests.helpers import run

STUDIES = {
    "expansion": {"stages": [1, 1], "demand_growth": 0.5, "emission_cap_t": [None, 1.5e6]},
    "pathway": {
        "years": 2,
        "demand_growth": 0.2,
        "blocks": {"count": 3},
        "policies": {"base": {}, "cap": {"emission_cut": 0.1}},
    },
    "valuation": {"commitment": "per_block", "blocks": {"count": 2}, "project_jobs": 2},
    "portfolio": {"frontier_points": 2, "fuel_draws": 5, "replicates": 0},
}


def tied_tables(rng):
    def plant(name, **columns):
        own = {"generator": name, "technology": name, "capacity_mw": 40, "lifetime_years": 20}
        return own | {"bus": rng.choice(list("abc"))} | columns

    new = {"status": "expandable", "capacity_mw": 0, "annual_cost_per_kw": 60, "profile": "sun"}
    project = {"status": "candidate", "annual_cost_per_kw": 50}
    generators = [
        *(plant(f"coal {n}", fuel="coal", co2_t_per_mwh=n, min_output_mw=10) for n in (1, 2)),
        *(plant(f"gas {n}", fuel="gas", co2_t_per_mwh=0.5) for n in (1, 2)),
        *(plant(f"solar {n}", **new, renewable=n == 1) for n in (1, 2)),
        plant("hydro"),
        plant("wind project", **project, profile="sun"),
        plant("gas project", **project, fuel="gas"),
    ]
    line = {"reactance_pu": 0.1, "capacity_mw": 50}
    return {
        "buses": [{"bus": bus} for bus in "abc"],
        "generators": generators,
        "lines": [
            line | {"line": a + b, "from_bus": a, "to_bus": b} for a, b in ("ab", "bc", "ca")
        ],
        "fuels": [{"fuel": fuel, "price": 30, "volatility": 0.1} for fuel in ("coal", "gas")],
    }


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("analysis", STUDIES)
@pytest.mark.slow
def test_order_of_rows_changes_nothing(analysis, seed):
    rng = np.random.default_rng(seed)
    tables = {name: pd.DataFrame(rows) for name, rows in tied_tables(rng).items()}
    series = {
        "demand": {"time": range(4)} | {bus: 10 * rng.integers(1, 6, 4) for bus in "abc"},
        "availability": {"time": range(4), "sun": [0, 0.5, 1, 0]},
    }
    shuffled = {
        n: t.sample(frac=1, random_state=seed) if seed else t[::-1] for n, t in tables.items()
    }
    results = [
        run(load_case(own | series), analysis, {"mip_gap": 0.01}, **STUDIES[analysis])
        for own in (tables, shuffled)
    ]
    first, second = (
        {
            path: reduce(getitem, path, result.summary)
            for path in numbers_in(result.summary)
            if path[0] != "audit" and path[-1] not in ("build_s", "solve_s", "validation_s")
        }
        for result in results
    )
    assert second == approx(first, rel=1e-9, abs=1e-6)
    table = "displaced" if analysis == "valuation" else "capacity"
    pd.testing.assert_frame_equal(*(result[table].reset_index(drop=True) for result in results))
