"""RTS-GMLC, MATPOWER and PyPSA."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.case.costs import cost_lines
from tests.helpers import YEAR, mirror, run


def test_rts_gmlc():
    case = load_case(format="rts-gmlc")
    assert [len(case[t]) for t in ("buses", "lines", "storage", "demand")] == [73, 121, 1, 8784]
    assert list(case["demand"].max()) == [2850] * 3
    assert list(case["lines"].index[case["lines"]["reactance_pu"].isna()]) == ["DC1"]
    # Its source row: 13,114 Btu/kWh at 8 MW, then 9,456, 9,476 and 10,352 for each 4 MW more.
    lines = cost_lines(case).query("generator == '101_CT_1'")
    for mw, mmbtu in ((8, 104.912), (12, 142.736), (20, 222.048)):
        assert (lines["no_load_cost"] + mw * lines["marginal_cost"]).max() == approx(
            mmbtu * 10.3494
        )


def test_rts_gmlc_has_outages_and_places():
    case = load_case(format="rts-gmlc")
    outages = ["forced_outage_rate", "repair_h"]
    assert list(case["generators"].loc["121_NUCLEAR_1", outages]) == [0.12, 150]
    # 0.24 outages a year, of 16 hours each.
    assert list(case["lines"].loc["A1", outages]) == approx([3.84 / 8763.84, 16], rel=1e-5)
    assert list(case["buses"].loc["101", ["latitude", "longitude"]]) == approx([33.3961, -113.8356])


def test_rts_gmlc_prices_every_thermal_start():
    units = load_case(format="rts-gmlc")["generators"]
    assert units.at["121_NUCLEAR_1", "startup_cost"] == approx(63_999.82, abs=0.01)
    assert units.at["101_STEAM_3", "startup_cost"] == approx(4861.4 * 2.11399)


MATPOWER = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 50;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
  2 1 90 0 10 0 1 1 0 230 1 1.1 0.9;  % with a shunt
  3 1 -20 0 0 0 2 1 0 230 1 1.1 0.9;
  4 4 50 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 0 0 1 100 1 160 0;
  2 0 0 0 0 1 100 1 100 0;
  2 0 0 0 0 1 100 0 100 0;
  4 0 0 0 0 1 100 1 100 0;
  3 0 0 0 0 1 100 1 0 -30;
];
mpc.branch = [
  1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1; 2 3 0 0.1 0 80 0 0 1.05 -3 1;
  1 3 0 0.1 0 80 0 0 0 0 0;
  3 4 0 0.1 0 80 0 0 0 0 1;
];
mpc.gencost = [
  2 7 0 3 0.1 10 5 0 0 0;
  1 0 0 3 0 0 50 1000 100 3000;
  2 0 0 2 1 0 0 0 0 0;
  2 0 0 2 1 0 0 0 0 0;
  2 0 0 2 15 0 0 0 0 0;
];
mpc.dcline = [
  1 3 1 0 0 0 0 1 1 -40 40 0 0 0 0 0 0.02;
];
"""


def matpower(tmp_path, text=MATPOWER):
    (tmp_path / "case.m").write_text(text)
    return load_case(tmp_path / "case.m", format="matpower")


def test_matpower_elements(tmp_path):
    case = matpower(tmp_path)
    assert case["buses"]["demand_mw"].to_dict() == {"1": 0, "2": 100, "3": -20 + 30}
    assert list(case["generators"].index) == ["g1", "g2", "g5"]
    lines = case["lines"][["capacity_mw", "reactance_pu", "phase_shift_deg", "efficiency"]]
    assert lines.fillna(-1).T.to_dict("list") == {
        "l1": [float("inf"), 0.2, 0, 1],
        "l2": approx([80, 0.21, -3, 1]),
        "dc1": [40, -1, 0, 0.98],
    }
    costs = cost_lines(case).set_index("generator")
    for name, mw, money in (("g1", 50, 755), ("g2", 75, 2000), ("g5", 10, -300)):
        assert (costs.loc[[name]] @ [1, mw]).max() == approx(money)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 160 0;", "1 1x0 0;", "mpc.gen, row 1"),
        ("100 3000", "100 1500", "not convex"),
        ("mpc.gencost", "mpc.other", "no mpc.gencost"),
        ("mpc.version", "mpc.bus(:, 3) = 0;", "MATLAB statements"),
    ],
)
def test_matpower_faults(tmp_path, old, new, message):
    with pytest.raises(GridwrightError, match=message):
        matpower(tmp_path, MATPOWER.replace(old, new))


@pytest.mark.parametrize(
    "name",
    [
        "5_pjm",
        "14_ieee",
        "24_ieee_rts",
        "30_ieee",
        "57_ieee",
        "73_ieee_rts",
        "118_ieee",
        "300_ieee",
        "1354_pegase",
        "2869_pegase",
    ],
)
def test_pglib_costs_are_near_the_published_dc_figures(name):
    folder = mirror() / "pglib_opf"
    published = re.search(
        rf"case{name} \| \d+ \| \d+ \| (\S+)", (folder / "BASELINE.md").read_text()
    )[1]
    case = load_case(folder / f"pglib_opf_case{name}.m", format="matpower")
    units = case["generators"]
    # The published model keeps every unit on, so minimum outputs become fixed injections.
    lines = cost_lines(case)
    lines["no_load_cost"] += lines["marginal_cost"] * lines["generator"].map(units["min_output_mw"])
    at_minimum = lines.groupby("generator")["no_load_cost"].max()
    lines["no_load_cost"] -= lines["generator"].map(at_minimum)
    buses = case["buses"]["demand_mw"].sub(
        units.groupby("bus")["min_output_mw"].sum(), fill_value=0
    )
    above = units[["bus"]].assign(capacity_mw=units["capacity_mw"] - units["min_output_mw"])
    tables = {
        "buses": buses.rename("demand_mw").reset_index(),
        "generators": above.reset_index(),
        "lines": case["lines"].reset_index(),
        "cost_curves": lines,
    }
    result = run(
        load_case(tables), "valuation", security="none", commitment="relaxed", lost_load_cost=1e5
    )
    assert result.summary["base_cost"] / YEAR + at_minimum.sum() == approx(
        float(published), rel=0.005
    )


PYPSA = Path(__file__).parent / "pypsa"


def test_pypsa_export_gives_pypsas_own_cost():
    """`pypsa/make.py` wrote the folders and solved them with PyPSA."""
    costs = json.loads((PYPSA / "objectives.json").read_text())
    meshed = load_case(PYPSA / "meshed", format="pypsa")
    assert meshed.warnings == []
    ours = run(meshed, "valuation", security="none", blocks={"count": 4}).summary["base_cost"]
    assert ours / YEAR * 4 == approx(costs["meshed"])
    plan = run(load_case(PYPSA / "radial", format="pypsa"), "expansion").summary["formulations"]
    assert plan["convex"]["validated_cost"] / YEAR * 4 == approx(costs["radial"])


def test_pypsa_lists_what_it_leaves_behind():
    warnings = " ".join(load_case(PYPSA / "unsupported", format="pypsa").warnings)
    for lost in (
        "stores.csv",
        "marginal_cost_quadratic",
        "p_min_pu",
        "direction of links",
        "weightings",
    ):
        assert lost in warnings
