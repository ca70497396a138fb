"""What a release has stored must open in every later one. Never regenerate `stored/format_1`."""

from pathlib import Path

from pytest import approx

import gridwright
from gridwright.config.file import read_config
from gridwright.config.parse import parse_config

STORED = Path(__file__).parent / "stored" / "format_1"


def test_stored_case_and_config_still_give_the_stored_result():
    study = parse_config(read_config(STORED / "config.yaml")).studies["plan"]
    stored = gridwright.load_result(STORED / "results/studies/plan")
    for folder in ("main", "results/cases/main"):
        case = gridwright.load_case(STORED / folder)
        fresh = gridwright.run_study(case, study.analysis, **stored.provenance["settings"])
        old, new = (result.summary["formulations"]["convex"] for result in (stored, fresh))
        assert new["validated_cost"] == approx(old["validated_cost"], rel=0.005)
        assert {*old} <= {*new}
        assert all({*table} <= {*fresh[name]} for name, table in stored.tables.items())


def test_stored_plan_can_still_be_written_as_a_case():
    case = gridwright.load_case(STORED / "results/cases/main")
    planned = gridwright.planned_case(case, gridwright.load_result(STORED / "results/studies/plan"))
    assert list(planned["generators"].index) == ["coal", "firm"]  # the gas candidate was not built
