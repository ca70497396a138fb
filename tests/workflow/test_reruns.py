"""An edit reruns what depends on it, and nothing else."""

import copy
import os
import shutil

import pandas as pd
import pytest
from pytest import approx

import gridwright
from gridwright.common.files import PACKAGE, WORKFLOW
from tests.helpers import write_tables
from tests.workflow.project import STUDIES, Project
from tests.workflow.slurm import one_node_slurm


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"))
    project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    own = copy.deepcopy(finished)
    own.folder = shutil.copytree(finished.folder, tmp_path / "project")
    return own


def studies_in(jobs):
    return {job.split("/")[0] for job in jobs} - {"cases", "report"}


def test_every_job_leaves_a_log_and_a_benchmark(finished):
    results = finished.folder / "results"
    logs, times = (
        {f.relative_to(results / k).with_suffix("") for f in (results / k).rglob("*.*")}
        for k in ("logs", "benchmarks")
    )
    assert logs == times
    assert len(logs) == 2 + 4 + 7 + 7 + 4 + 4 + 1
    for study in STUDIES:
        assert finished.summary(study)["audit"]["passed"]


@pytest.mark.parametrize("study", STUDIES)
def test_notebook_takes_the_steps_that_the_workflow_takes(finished, study):
    settings = {k: v for k, v in STUDIES[study].items() if k != "case"}
    case = gridwright.load_case(finished.folder / STUDIES[study]["case"])
    ours = gridwright.run_study(case, **settings)
    stored = gridwright.load_result(finished.folder / "results/studies" / study)
    assert ours.summary["findings"] == stored.summary["findings"]
    assert ours.summary["unused"] == stored.summary["unused"] != []
    assert ours.tables.keys() == stored.tables.keys()
    for name, table in stored.tables.items():
        timed = [c for c in table if c.endswith(("_s", "(s)")) or c == "seconds"]
        pd.testing.assert_frame_equal(
            *(t.drop(columns=timed).reset_index(drop=True) for t in (ours[name], table)),
            check_dtype=False,
            atol=1e-6,
        )


def test_nothing_changed_runs_nothing(project):
    os.utime(project.folder / "main/demand.csv")
    project.config["solver"] = {"threads": 1, "workers": 2}
    assert project.would_run() == set()


def test_figure_setting_solves_nothing(project):
    project.config["figures"] = {"dpi": 60}
    assert project.would_run() == {f"{study}/figures" for study in STUDIES} | {"report"}


@pytest.mark.parametrize(
    ("study", "first", "job"), [("risk", "none", "frontier-tax"), ("carbon", "base", "policy-tax")]
)
def test_added_policy_runs_alone(project, study, first, job):
    project.config["studies"][study]["policies"] = {first: {}, "tax": {"carbon_tax": 9}}
    assert project.would_run() == {"report"} | {
        f"{study}/{step}" for step in (job, "collect", "publish", "figures")
    }


def test_volatility_reruns_the_portfolio_study_only(project):
    before = project.headlines()
    project.edit("main/fuels.csv", "coal,30,0.1", "coal,30,0.3")
    assert studies_in(project.would_run()) == {"risk"}
    assert "study=plan" not in project.run("--show-log")
    assert [old == new for old, new in zip(before, project.headlines(), strict=True)] == [
        True,
        False,
        False,
        True,
        True,
    ]
    assert project.would_run() == set()


def test_demand_reruns_that_cases_studies_only(project):
    project.edit("main/demand.csv", "30,120", "30,125")
    os.utime(project.folder / "main/demand.csv", (0, 0))  # as when an old copy is put back
    assert studies_in(project.would_run()) == {"plan", "risk", "carbon"}


def test_setting_changed_along_with_an_unrelated_edit_is_not_missed(project):
    project.edit("main/fuels.csv", "coal,30,0.1", "coal,30,0.3")
    project.config["studies"]["plan"]["lost_load_cost"] = 99
    assert studies_in(project.would_run()) == {"plan", "risk"}


def test_table_added_or_removed(project):
    write_tables(project.folder / "main", fuel_prices="fuel,year,price\ncoal,1,40\n")
    (project.folder / "other/lines.csv").unlink()
    jobs = project.would_run()
    assert "risk/publish" in jobs  # it has one more table to list as unused
    assert studies_in(jobs - {"risk/publish"}) == {"plan", "carbon", "worth"}


def test_change_to_the_library_reruns_the_jobs_that_use_it(project, tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "library/gridwright")
    for part in ("rules", "scripts", "config", "resources", "profiles"):
        shutil.copytree(WORKFLOW / part, package / "_workflow" / part, dirs_exist_ok=True)
    shutil.copy2(WORKFLOW / "Snakefile", package / "_workflow")
    project.environment["PYTHONPATH"] = str(package.parent)
    for module in ("pathway/model.py", "valuation/figures.py"):
        project.edit(package / module, "import numpy", "import os\nimport numpy")
    assert project.would_run() == {
        "carbon/policy-base",
        "carbon/collect",
        "carbon/publish",
        "carbon/figures",
        "worth/figures",
        "report",
    }


def test_one_failed_study_costs_the_others_nothing_and_is_not_shown_as_new(project):
    project.edit("other/generators.csv", "coal,north", "coal,nort")
    project.config["studies"]["carbon"]["years"] = 3
    output = project.run(succeeds=False)
    assert "generators.csv, row 2, column 'bus': 'nort' is not in the buses table" in output
    assert len(project.summary("carbon")["policies"]["base"]["emissions_t"]) == 4
    assert project.summary("worth")  # the earlier result is not lost
    page = (project.folder / "results/report.html").read_text()
    assert "left out: <strong>worth</strong>" in page
    assert page.count("<section") == 3
    assert "&#39;nort&#39; is not in the buses table" in page
    assert "is not in the buses table" in output.splitlines()[-1]


def test_page_of_a_failed_run_does_not_outlive_it(project):
    page, good = project.folder / "results/report.html", copy.deepcopy(project.config)
    project.config["cases"]["lost"] = {"path": "nowhere"}
    project.config["studies"] = {"broken": {"analysis": "pathway", "case": "lost"}}
    assert "'nowhere' does not exist" in project.run(succeeds=False).splitlines()[-1]
    assert "left out: <strong>broken</strong>" in page.read_text()
    project.config = good
    assert project.would_run() == {"report"}
    assert "Report: results/report.html" in project.run()
    assert page.read_text().count("<section") == 4
    again = project.run()
    assert "Nothing to be done" in again
    assert project.summary("plan")["findings"][0] in again


def test_coordinates_solve_nothing(project):
    write_tables(project.folder / "main", buses="bus,latitude,longitude\nnorth,50,8\nsouth,48,9\n")
    listed_as_unused = {"risk/publish", "carbon/publish"}
    assert project.would_run() == {"cases/main", "plan/figures", "report"} | listed_as_unused


def test_faulty_config_stops_before_any_job(project):
    project.config["studies"]["plan"]["stage"] = [5]
    output = project.run(succeeds=False)
    assert "Did you mean 'stages'" in output
    assert "rule " not in output
    assert "This page is out of date" in (project.folder / "results/report.html").read_text()


def test_slurm_run_from_scratch_agrees_with_the_local_one(finished, tmp_path):
    cluster = Project(tmp_path / "project", {"plan": STUDIES["plan"]})
    with one_node_slurm() as accounting_free:
        output = cluster.run("--show-log", "--profile", "profiles/slurm", *accounting_free)
    assert output.count("has been submitted with SLURM jobid") >= 3
    costs = [project.summary("plan")["best"]["validated_cost"] for project in (cluster, finished)]
    assert costs[0] == approx(costs[1], rel=1e-9)


def test_second_run_from_scratch_gives_the_same_scenarios_and_results(finished, tmp_path):
    again = Project(tmp_path, {"risk": STUDIES["risk"]})
    again.run("results/studies/risk/summary.json")
    first, second = (
        gridwright.load_result(p.folder / "results/studies/risk") for p in (finished, again)
    )
    for table in ("fuel_prices", "hydrology_classes", "hours", "frontier"):
        pd.testing.assert_frame_equal(first[table], second[table])


def test_lint_has_only_the_documented_exceptions(project):
    found = {
        line.strip(" *:")
        for line in project.run("--lint", succeeds=False).splitlines()
        if line.startswith("    * ")
    }
    documented = (WORKFLOW / "docs/running.md").read_text()
    assert found
    assert {lint for lint in found if f"`{lint}`" not in documented} == set()
