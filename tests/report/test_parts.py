"""The parts of the report that need no workflow."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib import font_manager
from pytest import approx

import gridwright
from gridwright.cli import main
from gridwright.common.files import WORKFLOW, write_json
from gridwright.figures.charts import Chart, category_ticks, panels, save_charts
from gridwright.figures.places import bus_places
from gridwright.figures.settings import FigureSettings
from gridwright.report.explore import explorers
from gridwright.report.maps import draw_maps
from gridwright.report.page import write_report
from gridwright.report.ranking import ranked
from gridwright.report.stale import is_marked, mark_out_of_date
from gridwright.report.workbook import write_workbook
from tests.helpers import YEAR, make_case, run

UNIT = {"g": {"capacity_mw": 200, "marginal_cost": 10}}


def test_warnings_are_ranked_and_like_ones_merged():
    def short(plan, what, zone, mw):
        return f"The {plan} plan cannot meet its {what} in zone {zone}, stage 2: short by {mw} MW."

    warnings = [
        "The probabilities add up to 1.01; they were scaled to 1.",
        short("dispatch", "demand", "north", "9"),
        short("convex", "reserve", "north", "1,200"),
        "The convex plan stopped at its time limit, with a gap of 2.00%.",
        short("convex", "reserve", "south east", "3.5"),
    ]
    plans = {"convex": {"validated_cost": 1}, "dispatch": {"validated_cost": 2}}
    groups = ranked({"warnings": warnings, "formulations": plans}, [])
    assert [(warnings.index(g.first), g.alike) for g in groups] == [
        (3, []),
        (2, [warnings[4]]),
        (0, []),
        (1, []),
    ]


def grid(places, pairs):
    buses = [{"bus": n, "latitude": lat, "longitude": lon} for n, (lat, lon) in places.items()]
    lines = [{"line": a + b, "from_bus": a, "to_bus": b, "capacity_mw": 100} for a, b in pairs]
    return make_case(UNIT, {list(places)[-1]: [20, 60]}, buses, lines=lines)


def test_places_keep_distances_across_the_date_line():
    # At 60° north, two degrees east are as long as one degree north.
    places, _ = bus_places(grid({"a": (59.5, 179), "b": (60.5, -179)}, ["ab"]))
    assert places.to_numpy() == approx(np.array([[0, 0], [1, 1]]))


@pytest.mark.parametrize("seed", range(5))
def test_buses_without_coordinates_never_hide_each_other(seed):
    random, names = np.random.default_rng(seed), "abcdefgh"
    pairs = {names[random.integers(at)] + names[at] for at in range(1, 7)}  # h is an island
    given = {n: (50 + at, at % 2) if at < seed else (None, None) for at, n in enumerate(names)}
    places, how = bus_places(grid(given, sorted(pairs)))
    points = places.to_numpy()
    apart = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(names))
    assert apart.min() > 0.01
    assert "no " in how


def test_map_and_chart_show_the_dispatch():
    case = grid({"a": (50, 0), "b": (50, 1)}, ["ab"])
    result = run(case, "expansion", stages=[1, 1], demand_growth=0.5)
    for chart, loading in zip(draw_maps(result, case), (0.4, 0.6), strict=True):
        axes, scale = chart.figure.axes
        shade = scale.collections[-1].cmap(loading)
        assert axes.collections[0].get_colors()[0] == approx(shade, abs=0.01)
    (explorer,) = explorers(result)
    assert [view["traces"][0]["y"] for view in explorer["views"]] == [[20, 60], [30, 90]]


def test_workbook_has_numbers_with_units_and_text_as_text(tmp_path):
    names = ["=1+1", "{=A1}", "<r><t>x</r>", "http://example.invalid", "007"]
    new = {"status": "candidate", "capacity_mw": 10, "annual_cost_per_kw": 2, "marginal_cost": 3}
    case = make_case(dict.fromkeys(names, new), [50])
    write_workbook(run(case, "expansion", currency="€"), case, "=x", tmp_path / "w.xlsx")
    book = openpyxl.load_workbook(tmp_path / "w.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []
    plan, costs = (
        pd.read_excel(tmp_path / "w.xlsx", name, header=1, dtype={"Name": str})
        for name in ("Plan", "Costs")
    )
    assert sorted(plan["Name"]) == sorted(names)
    assert list(plan["New (MW)"]) == [10] * 5
    assert costs["Operating cost (€)"].item() == approx(50 * 3 * YEAR)


def test_starter_as_a_workbook_is_the_same_case(tmp_path):
    assert main(["init", str(tmp_path), "--excel"]) == 0
    assert "path: case.xlsx" in (tmp_path / "config.yaml").read_text()
    ours, folder = (
        gridwright.load_case(p) for p in (tmp_path / "case.xlsx", "shipped:starter/case")
    )
    assert ours.warnings == folder.warnings
    for name, table in folder.tables.items():
        pd.testing.assert_frame_equal(ours[name], table)
    headings = next(openpyxl.load_workbook(tmp_path / "case.xlsx")["generators"].iter_rows())
    assert "Unit: MW" in {cell.value: cell.comment.text for cell in headings}["capacity_mw"]


def test_result_of_format_1_makes_a_report_that_can_be_marked(tmp_path):
    results = shutil.copytree(WORKFLOW / "tests/stored/format_1/results", tmp_path / "results")
    write_json(results / "studies/plan/figures/captions.json", {})
    page = results / "report.html"
    write_report(results, [{"name": "plan", "analysis": "expansion", "case": "main"}], page)
    assert "Decision" in page.read_text()
    assert not is_marked(page)
    for why in ("first\n<b>", "second \\1"):
        mark_out_of_date(page, why)
    assert page.read_text().count("out of date") == 1
    assert "second \\1</p>\n<h1>" in page.read_text()
    assert is_marked(page)


def drawn(folder, name):
    def draw():
        figure, (axes,) = panels()
        category_ticks(axes, [name])
        yield Chart("names", "Names.", figure)

    save_charts(draw, folder, FigureSettings(dpi=40))
    return (folder / "captions.json").read_text(encoding="utf-8"), (
        folder / "names.png"
    ).read_bytes()


@pytest.mark.slow
def test_figures_are_the_same_from_one_process_or_two(tmp_path):
    def draw():
        for count in (1, 2, 3):
            yield Chart(f"of_{count}", "Panels.", panels(count)[0])

    files = []
    for processes in (1, 2):
        save_charts(draw, folder := tmp_path / str(processes), FigureSettings(dpi=30), processes)
        files.append({file.name: file.read_bytes() for file in folder.iterdir()})
    assert len(files[0]) == 7
    assert files[0] == files[1]


def test_with_no_font_for_a_name_the_caption_says_what_to_install(tmp_path, monkeypatch, recwarn):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert "No installed font has 京 東" in drawn(tmp_path / "a", "東京")[0]
    assert "font" not in drawn(tmp_path / "b", "Zürich")[0]
    assert not [w for w in recwarn if "Glyph" in str(w.message)]


def test_names_are_drawn_in_an_installed_font_that_has_them(tmp_path):
    (caption, tokyo), (_, osaka) = drawn(tmp_path / "a", "東京"), drawn(tmp_path / "b", "大阪")
    if "No installed font" in caption:
        pytest.skip("needs a font with Japanese characters")
    assert tokyo != osaka  # as boxes they would be the same
