"""The report in a real browser, with the most awkward names that a user could choose."""

import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from gridwright.figures.colours import colour
from tests.workflow.project import STUDIES, TABLES, Project

HTML, MATHS, FORMULA, PATH = (
    "<img src=x onerror=alert(1)>",
    "$\\frac{$ 5",
    "=cmd|'/c calc'!A1",
    "../../../up",
)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    tables = {name: text.replace("south", HTML) for name, text in TABLES.items()}
    tables["generators"] = (
        tables["generators"].replace("\ngas,", f"\n{FORMULA},").replace("geothermal", MATHS)
    )
    studies = {
        "año 1": STUDIES["plan"] | {"demand_growth": 1, "stages": [3, 1]},
        "risk": STUDIES["risk"] | {"policies": {HTML: {}, MATHS: {"carbon_tax": 5}}},
        "carbon": STUDIES["carbon"] | {"policies": {PATH: {}, FORMULA: {"emission_cut": 0.1}}},
        "worth": STUDIES["worth"]
        | {"case": "main", "scenarios": {PATH: {}}, "siting": {"project": FORMULA}},
    }
    made = Project(tmp_path_factory.mktemp("names") / "project", studies, tables)
    made.run()
    return made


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


def test_page_in_a_browser(project, tmp_path):
    chromium = shutil.which("chromium") or pytest.skip("needs Chromium on the PATH")
    alone = shutil.copy(project.folder / "results/report.html", tmp_path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, outside = browser.new_page(), []
        page.on("dialog", lambda dialog: outside.append(dialog.dismiss()))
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
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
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
