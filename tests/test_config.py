"""Configs as people type them, checked before any job starts."""

import pytest

from gridwright import GridwrightError
from gridwright.common.files import WORKFLOW, slug
from gridwright.config.file import read_config
from gridwright.config.parse import parse_config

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


def test_papers_config_is_valid(tmp_path):
    assert "isone_high" in parse(tmp_path, (WORKFLOW / "config/papers.yaml").read_text()).run


def test_any_name_makes_a_distinct_harmless_file_name():
    names = ["../../x", "a/b", "a b", "A b", "a_b", "", "$(x)", "稅"]
    assert len({slug(name) for name in names}) == len(names)
    assert all(slug(name).replace("-", "_").isidentifier() for name in names)
