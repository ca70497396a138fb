"""Every example of the page "How do I model...?" is read, is met, and changes the plan."""

import re

import pytest

from gridwright.case.reading.folder import read_tables
from gridwright.case.vary import overlaid
from gridwright.common.files import WORKFLOW
from tests.expansion.own_constraints import solved
from tests.expansion.studies import candidate, convex, expandable, line, plant, store, study
from tests.helpers import make_case, write_tables

PAGE = (WORKFLOW / "docs/how_to.md").read_text(encoding="utf-8")
EXAMPLES = {
    section.partition("\n")[0]: re.findall(r"```csv\n(.*?)```", section, re.DOTALL)
    for section in PAGE.partition("\n## Demand, trade and plant")[0].split("\n### ")[1:]
}
ROWS = re.findall(r"^`(\w+)`\n```csv\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE)
SETTINGS = {"stages": [5, 5], "start_year": 2030, "wacc": 0.05}


@pytest.fixture(scope="module")
def system():
    coal = {"fuel": "coal", "heat_rate": 10, "inertia_s": 5, "min_output_mw": 100}
    gas = {"fuel": "gas", "heat_rate": 7, "co2_t_per_mwh": 0.4, "inertia_s": 6, "bus": "south"}
    units = {
        "coal": plant(1500, 2, co2_t_per_mwh=1, unit_size_mw=500, can_retire=True, **coal),
        "coal with capture": candidate(500, 1, 1, co2_t_per_mwh=0.1, **coal),
        "combined cycle": plant(2000, 2, unit_size_mw=500, min_output_mw=200, **gas),
        "oil": plant(4000, 200, bus="south"),
        "high dam": candidate(300, 1, 100),
        "low dam": candidate(200, 1, 100),
        "wind farm": expandable(0, 80, profile="wind", technology="wind"),
        "solar farm": expandable(0, 40, profile="sun", technology="solar"),
        "sea": expandable(0, 400, profile="sea", technology="offshore", bus="south"),
    }
    life = {"lifetime_years": 30}
    ends = ["north", "south"]
    return make_case(
        {name: unit | life for name, unit in units.items()},
        {"north": [1500, 2500, 2600, 2000], "south": [1200, 1800, 2000, 1500]},
        availability={"wind": [0.9, 0.1, 0.05, 0.4], "sun": [0, 0.9, 0.5, 0], "sea": [0.5] * 4},
        fuels=[{"fuel": "coal", "price": 3}, {"fuel": "gas", "price": 8}],
        storage=[
            store(
                storage="battery",
                bus="north",
                technology="battery",
                hours=1,
                status="expandable",
                annual_cost_per_kw=150,
                **life,
            )
        ],
        lines=[
            line(ends, line="west tie", capacity_mw=700),
            line(ends[::-1], line="east tie", capacity_mw=700),
            line(ends, line="spur", capacity_mw=100, status="candidate", annual_cost=3e7, **life),
        ],
    )


def with_examples(case, folder, titles):
    layers = (
        write_tables(
            folder / str(n), constraints=EXAMPLES[title][0], constraint_terms=EXAMPLES[title][1]
        )
        for n, title in enumerate(titles)
    )
    return overlaid(case, [read_tables(layer, []) for layer in layers])


@pytest.mark.slow
def test_each_example_is_met_and_has_a_cost(system, tmp_path):
    free, idle = solved(system, **SETTINGS)[0]["objective"], []
    assert len(EXAMPLES) >= 20
    for title in EXAMPLES:
        summary, rows, _ = solved(with_examples(system, tmp_path, [title]), **SETTINGS)
        assert not rows["missed"].any(), title
        idle += [title] * (summary["objective"] < free * (1 + 1e-5))
    assert not idle


@pytest.mark.slow
def test_all_examples_together_pass_the_audit(system, tmp_path):
    case = with_examples(system, tmp_path, EXAMPLES)
    result = study(case, **SETTINGS)
    assert result.summary["audit"]["passed"]
    assert {*convex(result)["constraints"]} == {*case["constraints"]["constraint"]}


@pytest.mark.slow
def test_the_examples_of_demand_trade_and_plant_do_what_they_say(system, tmp_path):
    series = {
        "availability": "time,plugged in,heat\n0,1,0.8\n1,0.3,0.5\n2,0.3,0.5\n3,1,0.8\n",
        "market_prices": "time,neighbour\n0,5\n1,90\n2,90\n3,5\n",
    }
    layers = [series, *({table: rows} for table, rows in ROWS)]
    folders = (write_tables(tmp_path / str(n), **tables) for n, tables in enumerate(layers))
    case = overlaid(system, [read_tables(folder, []) for folder in folders])
    result = study(case, start_year=2030, carbon_tax=100)
    year, hours = result["stages"].iloc[0], result["dispatch"].groupby("generator")["output_mw"]
    assert len(ROWS) == 5
    assert year["load_mwh"] + year["forgone_mwh"] == pytest.approx(4000 * 365 + 2e6)
    assert year["imported_mwh"] > 0
    assert hours.min()["city plant"] >= 150 - 1e-6
