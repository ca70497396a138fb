"""NetCDF files, and the examples that PyPSA publishes as such."""

import sys

import numpy as np
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from tests.case.pypsa.oracle import cost, study
from tests.helpers import local_data


def test_netcdf_says_what_it_needs(tmp_path, monkeypatch):
    (tmp_path / "text.nc").write_text("name\na\n")
    with pytest.raises(GridwrightError, match="export_to_netcdf"):
        load_case(tmp_path / "text.nc", format="pypsa")
    monkeypatch.setitem(sys.modules, "h5netcdf", None)
    with pytest.raises(GridwrightError, match=r"gridwright\[netcdf\]"):
        load_case(tmp_path / "text.nc", format="pypsa")


def test_scigrid_is_one_network():
    case = load_case(local_data("GRIDWRIGHT_REFERENCE") / "pypsa/scigrid-de.nc", format="pypsa")
    lines = case["lines"]
    assert len(lines) == 852 + 96
    assert np.all(lines[["reactance_pu", "capacity_mw"]] > 0)


@pytest.mark.parametrize(
    ("name", "settings", "yearly"),
    [
        ("model-energy", {"periods": {"count": "all", "hours": 168}}, 8_078_135_675),
        ("scigrid-de", {"network": "dc"}, 6_683_856 * 365),  # with its storage made cyclic
    ],
)
@pytest.mark.slow
def test_pypsas_examples(name, settings, yearly):
    file = local_data("GRIDWRIGHT_REFERENCE") / "pypsa" / f"{name}.nc"
    assert cost(study(load_case(file, format="pypsa"), gap=5e-4, **settings)) == approx(
        yearly, rel=1e-3
    )
