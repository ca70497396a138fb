"""The figures show the result's own numbers, in years, and still draw from format 1."""

from pathlib import Path

import pytest

from gridwright import load_result
from gridwright.expansion.results.figures import draw
from tests.expansion.studies import expandable, near, plant, store, study
from tests.helpers import YEAR, make_case


def panels_of(result):
    return {chart.name: chart.figure.axes for chart in draw(result, "$")}


def bars(axes):
    """Those that can be seen, as the stage's number, the technology and the height."""
    return {
        (round(bar.get_center()[0]), own.get_label()): bar.get_height()
        for own in axes.containers
        for bar in own
        if abs(bar.get_height()) > 1e-6
    }


def test_closures_emissions_and_costs_are_drawn_by_year():
    units = {
        "coal": plant(100, 20, technology="coal", co2_t_per_mwh=1, last_year=2034),
        "gas": expandable(50, 60, technology="gas", co2_t_per_mwh=0.5),
    }
    settings = {"stages": [5, 5], "start_year": 2030, "emission_cap_t": [None, 5e5]}
    drawn = panels_of(study(make_case(units, [100, 100]), **settings))
    (changes,), (emissions,) = drawn["added_and_closed"], drawn["emissions"]
    assert bars(changes) == near({(2, "gas"): 100, (2, "coal"): -100})
    assert [tick.get_text() for tick in changes.get_xticklabels()] == ["2030", "2035"]
    assert bars(emissions) == near({(1, "coal"): 876, (2, "gas"): 438})
    (cap,) = emissions.collections[0].get_segments()
    assert list(cap.mean(axis=0)) == near([2, 500])
    split, average = drawn["split_of_cost"]
    assert bars(split)[2, "investment"] == near(6)
    assert list(bars(average).values()) == near([20, 50 + 6 / 0.876])
    assert not {"storage_levels", "shortfall"} & {*drawn}


@pytest.mark.parametrize(
    ("settings", "levels"),
    [
        ({"periods": {"count": "all", "hours": 2}}, [50, 100, 150, 200, 150, 100, 50, 0]),
        ({"periods": {"count": 2, "hours": 2}}, [50, 100, 150, 200, 150, 100, 50, 0]),
        (
            {"periods": {"count": 2, "hours": 2}, "link_periods": True, "whole_series": False},
            [0, 100, 200, 100],
        ),
    ],
    ids=["every hour", "whole series", "linked"],
)
def test_levels_and_shortfalls_are_drawn_through_the_series(settings, levels):
    case = make_case(
        {"wind": plant(150, 0, profile="w")},
        [100] * 8,
        availability={"w": [1] * 4 + [0] * 4},
        storage=[store(capacity_mw=50, hours=4)],
    )
    drawn = panels_of(study(case, **settings))
    assert list(drawn["storage_levels"][0].lines[0].get_ydata()) == near(levels)
    cells = drawn["shortfall"][0].collections[0].get_array()
    assert [cells.sum(), cells[0, 4:8].sum()] == near([50 * YEAR / 2] * 2)


def test_result_of_format_1_is_drawn():
    stored = load_result(Path(__file__).parents[1] / "stored/format_1/results/studies/plan")
    drawn = panels_of(stored)
    assert {"planned_and_validated_cost", "capacity_by_stage", "dispatch"} <= {*drawn}
    plan = stored["plan"].query("formulation == 'convex' and kind != 'line'")
    added = sum(bars(drawn["added_and_closed"][0]).values())
    assert added == near(plan.groupby("name")["new_mw"].last().sum())
