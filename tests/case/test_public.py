"""Retrieving pinned public files, and the recipes that clean them."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.case.load import load_case
from gridwright.case.public.retrieve import retrieve
from gridwright.case.public.sources import PUBLIC_FILES, PublicFile
from gridwright.case.settings import CaseSettings
from gridwright.common.files import file_digest
from gridwright.scenarios.fuel_prices import fuel_scenarios
from gridwright.scenarios.hydrology import hydrology_classes
from gridwright.scenarios.settings import FuelStatistics, Hydrology
from tests.helpers import mirror


@pytest.fixture
def served(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "f.csv").write_text("content")
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield (
            server,
            PublicFile(
                "f.csv",
                f"http://127.0.0.1:{server.server_port}/f.csv",
                hashlib.sha256(b"content").hexdigest(),
            ),
        )
        server.shutdown()


@pytest.mark.parametrize("mirrored", [False, True])
def test_file_is_fetched_only_if_its_hash_holds(served, tmp_path, mirrored):
    source = tmp_path if mirrored else None
    retrieve(served[1], tmp_path / "out" / "good", source)
    (tmp_path / "f.csv").write_text("changed")
    with pytest.raises(GridwrightError, match="is not the pinned file"):
        retrieve(served[1], tmp_path / "out" / "bad", source)
    assert [(f.name, f.read_text()) for f in (tmp_path / "out").iterdir()] == [("good", "content")]


def test_being_offline_points_to_the_mirror(served, tmp_path):
    served[0].shutdown()
    served[0].server_close()
    with pytest.raises(GridwrightError, match="set data_mirror"):
        retrieve(served[1], tmp_path / "out")
    with pytest.raises(GridwrightError, match="data_mirror has no file"):
        retrieve(served[1], tmp_path / "out", tmp_path / "empty")


def test_pinned_hashes_are_those_of_the_mirror():
    assert [
        name for name, f in PUBLIC_FILES.items() if file_digest(mirror() / name) != f.sha256
    ] == []


def shipped(name, recipe):
    return load_case(CaseSettings(path=f"shipped:{name}", recipe=recipe), mirror())


def test_isone_is_the_papers_system():
    case = shipped("isone", "isone_series")
    assert case["generators"]["status"].value_counts().to_dict() == {
        "existing": 76,
        "candidate": 61,
        "expandable": 16,
    }
    assert len(case["demand"]) == 90 * 96
    assert (case["demand"].mean().idxmax(), case["demand"].mean().idxmin()) == ("CT", "VT")
    assert case["availability"]["wind ME"].head(96).mean() == approx(0.38, abs=0.005)


def test_chile_has_its_assumed_demand():
    assert shipped("chile", "chile_series")["demand"].sum(axis=1).mean() * 8760 == approx(67e6)


def test_chilean_history_finds_the_known_droughts_and_price_statistics():
    case = shipped("chile_portfolio", "chile_history")
    driest = " ".join(hydrology_classes(case, Hydrology())["classes"]["years"].head(2))
    assert {"1968", "1998", "2021"} <= {*driest.split()}
    fuels = fuel_scenarios(case, FuelStatistics(years=(1984, 2014)), 10, 10, 1)
    assert list(fuels["statistics"]["volatility"]) == approx([0.237, 0.174, 0.248, 0], abs=6e-4)
    assert list(fuels["correlations"]["correlation"][[1, 2, 6]]) == approx(
        [0.511, 0.375, 0.727], abs=6e-4
    )
