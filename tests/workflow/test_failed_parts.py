"""An optional part that fails costs the study only that part, and the run ends with an error."""

import json

from openpyxl import load_workbook

from tests.workflow.project import STUDIES, Project


def first_screen(project):
    return (project.folder / "results/report.html").read_text().partition("<section")[0]


def test_study_is_published_without_the_variant_that_failed(tmp_path):
    what_if = {"dear": {"scale": {"fuels.price": 2}}, "odd": {"demand_growth": {"west": 0.1}}}
    project = Project(tmp_path, {"plan": STUDIES["plan"] | {"what_if": what_if}})
    for _ in range(2):
        assert "failed: what_if.odd" in project.run(succeeds=False)
        summary = project.summary("plan")
        assert "'west' is not a zone" in summary["failed_parts"]["what_if.odd"]
        assert list(summary["what_if"]) == ["dear"]
        assert summary["what_if"]["dear"]["regret"] is not None
        assert "failed: what_if.odd" in summary["warnings"][0]
        assert "failed: what_if.odd" in first_screen(project)
    sheet = load_workbook(tmp_path / "results/studies/plan/plan.xlsx")["Findings"]
    assert dict(sheet.values)["Failed"].startswith("what_if.odd: ")

    del project.config["studies"]["plan"]["what_if"]["odd"]
    project.run()
    assert "failed_parts" not in project.summary("plan")


def test_stored_result_with_a_failed_part_fails_every_run(tmp_path):
    project = Project(tmp_path, {"worth": STUDIES["worth"]})
    project.run("results/work/worth/result/summary.json")
    stored = tmp_path / "results/work/worth/result/summary.json"
    failed = {"failed_parts": {"siting": "No <b>dispatch</b> was found."}}
    stored.write_text(json.dumps(json.loads(stored.read_text()) | failed))
    for arguments in ([], ["--show-log"], []):
        assert "these parts failed: siting of worth" in project.run(*arguments, succeeds=False)
        assert "No &lt;b&gt;dispatch" in first_screen(project)
