"""RTS-GMLC."""

import shutil
from importlib import resources
from pathlib import Path

from pytest import approx

from gridwright import load_case
from gridwright.case.costs import cost_lines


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


def test_rts_gmlc_folders_may_be_spelt_in_another_case(tmp_path):
    installed = Path(str(resources.files("dispatches_data.packages.rts_gmlc")))
    shutil.copytree(installed, tmp_path / "rts", ignore=shutil.ignore_patterns("REAL_*", "origin"))
    series = tmp_path / "rts" / "timeseries_data_files"
    (series / "Hydro").rename(series / "HYDRO")
    assert "122_HYDRO_1" in load_case(tmp_path / "rts", format="rts-gmlc")["availability"]
