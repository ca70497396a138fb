"""Short of the time limit, neither the machine's speed nor its cores change a result."""

import time
from itertools import count

import numpy as np
import pandas as pd
import pytest

from gridwright import load_case
from tests.helpers import run
from tests.test_row_order import STUDIES, tied_tables

SETTINGS = {name: STUDIES[name] for name in ("portfolio", "pathway", "valuation")}
SETTINGS["adequacy"] = {"max_years": 400, "credits": ["hydro"]}


@pytest.mark.parametrize("analysis", SETTINGS)
def test_a_slow_clock_and_more_threads_change_no_table(analysis, monkeypatch):
    tables = {n: pd.DataFrame(rows) for n, rows in tied_tables(np.random.default_rng(0)).items()}
    tables["generators"]["forced_outage_rate"] = 0.1
    tables["demand"] = pd.DataFrame({"time": range(4)} | {bus: [20, 50, 40, 10] for bus in "abc"})
    tables["availability"] = pd.DataFrame({"time": range(4), "sun": [0, 1, 0.5, 0]})
    case = load_case(tables)

    def solved(threads):
        solver = {"threads": threads, "time_limit_s": 1e9}
        return run(case, analysis, solver=solver, **SETTINGS[analysis]).tables

    quick = solved(1)
    minutes = count(time.perf_counter(), 60)  # one passes at every look at the clock
    with monkeypatch.context() as patch:
        patch.setattr(time, "perf_counter", lambda: next(minutes))
        patch.setattr(time, "monotonic", lambda: next(minutes))
        slow = solved(4)
    assert quick.keys() == slow.keys()
    for name in quick:
        both = (t[name].drop(columns="seconds", errors="ignore") for t in (quick, slow))
        pd.testing.assert_frame_equal(*both, check_exact=True, obj=name)
