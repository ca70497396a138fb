"""What a release has stored must open in every later one. Never regenerate anything in `stored`.

`format_1` was written by 12c8a53, and `format_1_more_tables` by d720c5f.
"""

from pathlib import Path

import pytest
from pytest import approx

import gridwright
from gridwright.config.file import read_config
from gridwright.config.parse import parse_config

STORED = Path(__file__).parent / "stored"


def keys_of(summary, path=()):
    nested = (keys_of(x, (*path, key)) for key, x in summary.items() if isinstance(x, dict))
    return {(*path, key) for key in summary}.union(*nested)


@pytest.mark.parametrize("release", ["format_1", "format_1_more_tables"])
def test_stored_case_and_config_still_give_the_stored_result(release):
    study = parse_config(read_config(STORED / release / "config.yaml")).studies["plan"]
    stored = gridwright.load_result(STORED / release / "results/studies/plan")
    as_given, cleaned = (
        gridwright.load_case(STORED / release / folder) for folder in ("main", "results/cases/main")
    )
    assert cleaned.view("expansion").digests() == as_given.view("expansion").digests()
    fresh = gridwright.run_study(cleaned, study.analysis, **stored.provenance["settings"])
    old, new = (result.summary["formulations"]["convex"] for result in (stored, fresh))
    assert new["validated_cost"] == approx(old["validated_cost"], rel=0.005)
    assert keys_of(old) <= keys_of(new)
    tables = {name: rows for name, rows in stored.tables.items() if not name.startswith("what_if")}
    assert all({*table} <= {*fresh[name]} for name, table in tables.items())


@pytest.mark.parametrize(
    ("release", "standing"),
    [
        ("format_1", ["coal", "firm"]),  # the gas candidate was not built
        ("format_1_more_tables", ["dam", "gas", "solar"]),  # coal was closed
    ],
)
def test_stored_plan_can_still_be_written_as_a_case(release, standing):
    result = gridwright.load_result(STORED / release / "results/studies/plan")
    for folder in ("main", "results/cases/main"):
        planned = gridwright.planned_case(gridwright.load_case(STORED / release / folder), result)
        assert sorted(planned["generators"].index) == standing


def test_stored_adequacy_result_opens():
    result = gridwright.load_result(STORED / "format_1_more_tables/results/studies/outages")
    assert result.summary["lolh"] == approx(result["by_month_and_hour"]["lolh"].sum())
