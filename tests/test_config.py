"""Configs as people type them, checked before any job starts."""

import pytest

from gridwright import GridwrightError
from gridwright.common.files import WORKFLOW, slug
from gridwright.config.file import read_config
from gridwright.config.parse import parse_config, parse_settings, runs_shipped_studies

GOOD = """cases:
  año: {path: data}
studies:
  2030:
    analysis: pathway
    case: año
    years: 010
    lost_load_cost: 5e3
    solver: {mip_gap: 0.01}
    policies:
      no:
      tax: {carbon_tax: 5}
"""


def parse(tmp_path, text, encoding="utf-8"):
    (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
    return parse_config(
        read_config(tmp_path / "c.yaml"), read_config(WORKFLOW / "config/config.yaml")
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_saved_forms_and_yamls_traps(tmp_path, encoding):
    config = parse(tmp_path, GOOD.replace("\n", "\r\n"), encoding)
    study = config.studies["2030"]
    assert (config.run, study.case, list(study.settings.policies)) == (
        ["2030"],
        "año",
        ["no", "tax"],
    )
    assert (study.settings.years, study.settings.lost_load_cost) == (10, 5000)
    assert (study.solver.mip_gap, study.solver.time_limit_s) == (0.01, 14400)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("years", "yeers", "studies.2030: unknown key 'yeers'. Did you mean 'years'"),
        (
            "carbon_tax",
            "carbontax",
            "policies.tax: unknown key 'carbontax'. Did you mean 'carbon_tax'",
        ),
        ("mip_gap: 0.01", "mip_gap: 0,01", "unknown key '01'"),
        ("years: 010", "discount_rate: 7", "discount_rate: .* less than or equal to 1; it is 7"),
        ("years: 010", "years: yes", "years: .*True"),
        ("carbon_tax: 5", "carbon_tax: -5", "carbon_tax: .*greater than or equal to 0"),
        ("years: 010", "blocks: {peak: {hours: 9}}", "blocks.peak: give hours and demand_factor"),
        ("years: 010", "years: 2050", "years: 2050 looks like a calendar year.*start_year"),
        ("years: 010", "years: 100000", "years: .*less than or equal to 500"),
        ("years: 010", "what_if: {a: {yeers: 3}}", "what_if.a: unknown key 'yeers'"),
        ("years: 010", "what_if: {a: }", "what_if.a: give a scale, an overlay or settings"),
        ("years: 010", "what_if: [a]", "what_if: give up to 200 variants by name"),
        ("years: 010", "what_if: {a: {analysis: portfolio}}", "cannot have its own analysis"),
        ("years: 010", "what_if: {a: {scale: {fuels.price: -1}}}", "what_if.a.scale.fuels.price"),
        ("path: data", "from_study: 2030", "'2030' is not an expansion study"),
        ("path: data", "from_study: rts_expansion, stage: 4", "stage must be from 1 to 3"),
        ("path: data", "from_study: rts_expansion, path: x", "takes the place of path"),
        ("path: data", "path: data, stage: 1", "need from_study"),
        ("pathway", "pathways", "Did you mean 'pathway'"),
        ("case: año", "case: ano", "Did you mean 'año'"),
        ("cases:", "run: [203]\ncases:", "Did you mean '2030'"),
        ("studies:", "study:", "Did you mean 'studies'"),
        ("      no:", "      tax:", "line 12: the key 'tax' is given twice"),
        ("    years", "\tyears", "line 7: .* not tabs"),
        ("  2030:", "  ../x:", "cannot be a folder's"),
        ("  año: {", "  ..: {", "cannot be a folder's"),
        ("path: data", "path: 'public:nothing'", "unknown public file"),
    ],
)
def test_faults_name_the_key_and_the_remedy(tmp_path, old, new, message):
    with pytest.raises(GridwrightError, match=message):
        parse(tmp_path, GOOD.replace(old, new))


def test_shipped_study_is_adjusted_by_a_part_and_replaced_by_a_whole(tmp_path):
    adjusted = parse(tmp_path, "studies: {four_regions: {years: 3}}")
    assert len(adjusted.run) > 1
    assert len(adjusted.studies["four_regions"].settings.policies) == 4
    replaced = parse(tmp_path, "studies: {four_regions: {analysis: pathway, case: four_regions}}")
    assert list(replaced.studies["four_regions"].settings.policies) == ["base"]


@pytest.mark.parametrize(
    ("analysis", "given", "message"),
    [
        ("expansion", {"stages": [2030, 2035]}, "stages.0: 2030 looks like a calendar year"),
        ("expansion", {"stages": [1] * 10_000}, "at most 200 items"),
        ("expansion", {"stress_test": {"jobs": 10**9}}, "less than or equal to 1000"),
        ("portfolio", {"fuel_draws": 10**9}, "less than or equal to 100000"),
        ("portfolio", {"horizon_years": 2035}, "looks like a calendar year"),
        ("portfolio", {"frontier_points": 10**6}, "less than or equal to 1000"),
        ("valuation", {"project_jobs": 10**9}, "less than or equal to 1000"),
    ],
)
def test_settings_past_their_limits_are_refused_briefly(analysis, given, message):
    with pytest.raises(GridwrightError, match=message) as refusal:
        parse_settings(analysis, given, "study")
    assert len(str(refusal.value)) < 500


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 5000 + "]" * 5000,
        "a: &a [*a]",
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40)),
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
    ],
    ids=["deep", "circular", "deep by aliases", "wide by aliases"],
)
def test_yaml_that_would_exhaust_memory_is_refused(tmp_path, text):
    with pytest.raises(GridwrightError, match=r"line \d+: .*200,000 values in 30 levels"):
        parse(tmp_path, text)


def test_shipped_studies_run_only_where_the_config_names_none():
    assert runs_shipped_studies({"cases": {"mine": {"path": "x"}}})
    assert not runs_shipped_studies({"run": ["four_regions"]})
    assert not runs_shipped_studies({"studies": {"mine": {"analysis": "pathway"}}})


def test_case_cannot_come_from_a_study_of_itself(tmp_path):
    text = "cases: {c: {from_study: s}}\nstudies: {s: {analysis: expansion, case: c}}"
    with pytest.raises(GridwrightError, match="which needs it first"):
        parse(tmp_path, text)


def test_papers_config_is_valid(tmp_path):
    assert "isone_high" in parse(tmp_path, (WORKFLOW / "config/papers.yaml").read_text()).run


def test_any_name_makes_a_distinct_harmless_file_name():
    names = ["../../x", "a/b", "a b", "A b", "a_b", "", "$(x)", "稅"]
    assert len({slug(name) for name in names}) == len(names)
    assert all(slug(name).replace("-", "_").isidentifier() for name in names)
