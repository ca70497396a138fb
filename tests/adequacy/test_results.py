"""The audit, the figures and the workflow."""

import json

import pandas as pd
import pytest

from gridwright import load_case
from gridwright.adequacy import figures
from gridwright.adequacy.audit import audit
from gridwright.adequacy.settings import AdequacySettings
from gridwright.figures.charts import save_charts
from gridwright.figures.settings import FigureSettings
from gridwright.figures.shortfall import shortfall_chart
from tests.adequacy.test_operation import BATTERY, EVENING, SURE, TIE
from tests.adequacy.test_sampling import UNIT
from tests.corrupting import assert_every_number_is_audited
from tests.helpers import make_case, run
from tests.workflow.project import TABLES, Project

SETTINGS = {"tolerance": 0.05, "credits": ["$x_1$"]}


def two_zones():
    plant = {"g": UNIT, "h": UNIT | {"bus": "b"}, "$x_1$": UNIT | {"status": "candidate"}}
    return make_case(plant, {"a": EVENING, "b": [0] * 24}, lines=[TIE], storage=[BATTERY])


def failures(case, result, **settings):
    return audit(case.view("adequacy"), AdequacySettings(**settings), result).failures


@pytest.mark.slow
def test_the_audit_sees_a_change_to_any_number_of_the_summary():
    case = two_zones()
    result = run(case, "adequacy", **SETTINGS)
    assert "lolh_upper_bound" in result.summary["zones"]["b"]
    assert result.summary["audit"]["not_auditable"] == ["row_count"]  # of unused input
    view, settings = case.view("adequacy"), AdequacySettings(**SETTINGS)
    assert_every_number_is_audited(result, lambda changed: audit(view, settings, changed))


@pytest.mark.parametrize(
    "table, column",
    [
        ("by_month_and_hour", "eue_mwh"),
        ("events", "events"),
        ("batches", "mean"),
        ("convergence", "lolh"),
    ],
)
def test_the_audit_sees_a_change_to_a_table(table, column):
    case = two_zones()
    result = run(case, "adequacy", tolerance=0.05)
    result[table][column] *= 1.01
    assert failures(case, result, tolerance=0.05)


@pytest.mark.parametrize("rate", [0.09, 0.11])
def test_convolution_sees_a_sample_of_another_system(rate):
    def case(outage_rate):
        return make_case({"g": UNIT | {"forced_outage_rate": outage_rate}}, [50] * 168)

    found = failures(case(0.1), run(case(rate), "adequacy"))
    assert sorted(found) == ["eue_mwh against convolution", "lolh against convolution"]


@pytest.mark.parametrize("seed", range(8))
def test_a_small_sample_of_rare_events_passes_its_audit(seed):
    plant = {str(n): UNIT | {"capacity_mw": 100 / 3, "forced_outage_rate": 0.02} for n in range(3)}
    summary = run(make_case(plant, [60] * 24), "adequacy", seed=seed, max_years=150).summary
    assert summary["audit"]["convolved_lolh"] == pytest.approx(8760 * (3 * 0.98 + 0.02) * 0.02**2)


@pytest.mark.slow
def test_figures(tmp_path):
    def drawn(result):
        save_charts(lambda: figures.draw(result, "$"), tmp_path / "figures", FigureSettings(dpi=30))
        return list(json.loads((tmp_path / "figures/captions.json").read_text()))

    safe = make_case({"g": UNIT, "sure": SURE}, [50])
    assert drawn(run(safe, "adequacy", max_years=200)) == ["convergence"]
    result = run(two_zones(), "adequacy", **SETTINGS)
    assert drawn(result) == ["shortfall", "events", "convergence", "credits"]


def test_the_chart_puts_a_value_at_its_month_and_hour():
    chart = shortfall_chart(pd.DataFrame({"month": [7, 7], "hour": [18, 18], "value": [2, 3]}))
    cells = chart.figure.axes[0].collections[0].get_array()
    assert (cells.shape, cells[6, 18], cells.sum()) == ((12, 24), 5, 5)


@pytest.mark.slow
def test_the_workflow_gives_the_same_and_reruns_only_what_changed(tmp_path):
    generators = (
        "generator,bus,status,capacity_mw,forced_outage_rate\n"
        "coal,north,existing,140,0.1\n"
        "New gas/2,south,candidate,80,0.05\n"
    )
    settings = {"tolerance": 0.03, "credits": ["New gas/2"]}
    study = {"analysis": "adequacy", "case": "main", "jobs": 2, **settings}
    project = Project(tmp_path, {"lights": study}, TABLES | {"generators": generators})
    project.run()
    alone = run(load_case(tmp_path / "main"), "adequacy", **settings).summary
    for key in ("years", "zones", "credits", "eue_mwh", "findings"):
        assert project.summary("lights")[key] == alone[key]
    assert "Supply falls short" in (tmp_path / "results/report.html").read_text(encoding="utf-8")
    project.config["studies"]["lights"]["credits"].append("coal")
    assert project.would_run() == {
        "lights/credit-coal",
        "lights/collect",
        "lights/publish",
        "lights/figures",
        "report",
    }
