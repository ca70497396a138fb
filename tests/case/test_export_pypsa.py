"""Writing a plan for PyPSA."""

import pandas as pd
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.case.export_pypsa import Terms, write_pypsa
from gridwright.cli.commands import main
from tests.helpers import make_case
from tests.test_stored import STORED

LOST_LOAD = 900


def test_a_curve_becomes_steps_that_share_its_no_load_cost(tmp_path):
    curves = {"generator": ["g", "g"], "no_load_cost": [300, -400], "marginal_cost": [20, 40]}
    case = make_case({"g": {"capacity_mw": 90, "co2_t_per_mwh": 0.5}}, [10], cost_curves=curves)
    write_pypsa(case, tmp_path, Terms(LOST_LOAD, carbon_tax=10))
    units = pd.read_csv(tmp_path / "generators.csv", index_col=0)[["p_nom", "marginal_cost"]]
    # The lines cross at 35 MW, which cost 1,000 an hour.
    assert units.T.to_dict("list") == {
        "g": approx([35, 1000 / 35 + 5]),
        "g step 2": [55, 45],
        "a lost load": [10, LOST_LOAD],
    }
    with pytest.raises(GridwrightError, match="not empty"):
        write_pypsa(case, tmp_path, Terms(LOST_LOAD))


def test_a_stage_has_its_own_terms():
    settings = {"lost_load_cost": 9, "carbon_tax": [1, 2], "emission_cap_t": [None, 5]}
    settings |= {"network": "dc", "security": "none", "reserve_margin": 0.1}
    assert Terms.of(settings, 1) == Terms(9, True, 1, None, False, ("reserve_margin",))
    assert Terms.of(settings, None).emission_cap_t == 5


def test_the_command_writes_a_stored_plan(tmp_path):
    command = ["export-plan", "plan", "--results", str(STORED / "results")]
    assert main([*command, str(tmp_path / "tables")]) == 0
    assert main([*command, str(tmp_path / "pypsa"), "--format", "pypsa"]) == 0
    ours, theirs = (load_case(tmp_path / form, format=form) for form in ("tables", "pypsa"))
    plants = theirs["generators"].query("technology != 'lost load'")
    assert plants["capacity_mw"].sum() == approx(ours["generators"]["capacity_mw"].sum())
    assert theirs["demand"].to_numpy().sum() == approx(ours["demand"].to_numpy().sum())
