"""The report in a real browser, with the most awkward names that a user could choose."""

import copy
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import gridwright
from gridwright.figures.colours import colour
from tests.workflow.project import STUDIES, TABLES, Project

HTML, MATHS, FORMULA, PATH = (
    "<img src=x onerror=alert(1)>",
    "$\\frac{$ 5",
    "=cmd|'/c calc'!A1",
    "../../../up",
)
SCRIPT = "</script><a href='//x'>%{y}</a>"
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    tables = {name: text.replace("south", HTML) for name, text in TABLES.items()}
    tables["generators"] = (
        tables["generators"]
        .replace("\ngas,", f"\n{FORMULA},")
        .replace("geothermal", MATHS)
        .replace("north,coal,", f"north,{SCRIPT},")
    )
    studies = {
        "año 1": STUDIES["plan"]
        | {"demand_growth": 1, "stages": [3, 1]}
        | {"what_if": {HTML: {"scale": {"fuels.price": {"coal": 2}}}}},
        "risk": STUDIES["risk"]
        | {"case": "planned"}
        | {"policies": {HTML: {}, MATHS: {"carbon_tax": 5}}},
        "carbon": STUDIES["carbon"] | {"policies": {PATH: {}, FORMULA: {"emission_cut": 0.1}}},
        "worth": STUDIES["worth"]
        | {"case": "main", "scenarios": {PATH: {}}, "siting": {"project": FORMULA}},
    }
    made = Project(tmp_path_factory.mktemp("names") / "project", studies, tables)
    shutil.rmtree(made.folder / "planned")
    made.config["cases"]["planned"] = {"from_study": "año 1", "stage": 1}
    made.output = made.run()
    return made


def test_terminal_has_findings_and_the_log_has_snakemakes_lines(project):
    assert project.summary("año 1")["findings"][0] in project.output
    assert project.output.splitlines()[-1] == "Report: results/report.html"
    assert "jobid" not in project.output
    assert "jobid" in (project.folder / "results/snakemake.log").read_text()


def test_workflow_and_notebook_agree_on_variants_and_planned_cases(project):
    case, entry = gridwright.load_case(project.folder / "main"), project.config["studies"]["año 1"]
    ours = gridwright.run_study(case, **{k: v for k, v in entry.items() if k != "case"})
    stored = gridwright.load_result(project.folder / "results/studies/año 1")
    for table in ("what_if", "what_if_built"):
        pd.testing.assert_frame_equal(ours[table], stored[table])
    assert ours.summary["what_if"][HTML].keys() == stored.summary["what_if"][HTML].keys()
    planned = gridwright.load_case(project.folder / "results/cases/planned")
    expected = gridwright.planned_case(case, ours, 1)
    pd.testing.assert_frame_equal(planned["generators"], expected["generators"])


def test_added_variant_solves_nothing_else(project):
    more = copy.deepcopy(project)
    more.config["studies"]["año 1"]["what_if"]["slow"] = {"demand_growth": 0}
    jobs = more.would_run()
    assert "año 1@slow/plan-convex" in jobs
    assert {job for job in jobs if "@slow/" not in job} == {"año 1/publish", "report"}


def test_names_write_nothing_outside_results(project):
    assert [entry.name for entry in project.folder.parent.iterdir()] == ["project"]
    assert {entry.name for entry in project.folder.iterdir()} == {
        ".snakemake",
        "config.yaml",
        "main",
        "results",
    }


def test_names_are_text_in_csv_and_unchanged_in_parquet(project):
    table = project.folder / "results/studies/worth/tables/projects"
    assert pd.read_csv(table.with_suffix(".csv"))["project"][0] == f"'{FORMULA}"
    assert pd.read_parquet(table.with_suffix(".parquet"))["project"][0] == FORMULA


def work_the_controls(page):
    maps = page.locator(".maps")
    for stage in (0, 1):
        maps.locator("select").select_option(index=stage)
        assert maps.locator("figure:visible").inner_text().startswith(f"Stage {stage + 1}")

    dispatch = page.locator(".explorer").first
    chart = dispatch.locator(".chart")
    assert SCRIPT in chart.locator(".legendtext").all_text_contents()
    for stage, demand_mw in enumerate(("150", "1,200")):  # doubled in each of three years
        dispatch.get_by_label("Stage").select_option(index=stage)
        chart.locator(".nsewdrag").hover(force=True)
        expect(chart.locator(".hoverlayer")).to_contain_text(f"demand : {demand_mw}")

    def span():
        return chart.evaluate("c => c.layout.xaxis.range[1] - c.layout.xaxis.range[0]")

    whole, area = span(), chart.locator(".nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 0.2 * area["width"], area["y"] + 100)
    page.mouse.down()
    page.mouse.move(area["x"] + 0.7 * area["width"], area["y"] + 100, steps=4)
    page.mouse.up()
    assert span() == pytest.approx(whole / 2, rel=0.05)
    for picker in page.locator(".explorer select").all():
        picker.select_option(index=picker.locator("option").count() - 1)
    assert page.locator(".chart a").count() == 0


def test_page_in_a_browser(project, tmp_path):
    chromium = shutil.which("chromium") or pytest.skip("needs Chromium on the PATH")
    alone = shutil.copy(project.folder / "results/report.html", tmp_path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, outside = browser.new_page(), []
        page.on("dialog", lambda dialog: outside.append(dialog.dismiss()))
        page.on("pageerror", outside.append)
        page.on("console", lambda line: line.type == "error" and outside.append(line.text))
        page.on(
            "request",
            lambda r: r.url.startswith(("data:", f"file://{alone}")) or outside.append(r.url),
        )
        page.goto(f"file://{alone}")
        assert page.inner_text("h1") == "Findings"
        for name in (HTML, MATHS, FORMULA, PATH):
            assert name in page.inner_text("body")
        widths = page.eval_on_selector_all("img", "images => images.map(i => i.naturalWidth)")
        assert len(widths) > 15
        assert min(widths) > 500
        work_the_controls(page)
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            page.wait_for_function(f"document.documentElement.scrollWidth <= {width}", timeout=9000)
        with page.expect_download() as download:
            page.click("text=lace_split.csv")
        assert "lace_part" in download.value.path().read_text()
        browser.close()
    assert outside == []


def test_technologies_keep_their_own_colours():
    names = [
        "coal",
        "oil",
        "gas turbine",
        "combined cycle",
        "hydro",
        "run of river",
        "wind",
        "offshore wind",
        "solar",
        "csp",
        "other",
    ]
    assert len({colour(name) for name in names}) == len(names)
    assert colour("Run_of_River") == colour("run of river")
