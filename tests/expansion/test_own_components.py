"""Components from the planner's own files."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridwright
from gridwright import GridwrightError, load_case
from gridwright.case.own_components import with_components
from gridwright.case.raw import Source
from gridwright.case.vary import overlaid
from gridwright.cli import main
from gridwright.config.parse import parse_config
from gridwright.config.read import read_case
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.scenarios.periods import select_periods
from tests.expansion.heat_store import (
    BOTH_DAYS,
    HEAT_COST,
    HEAT_STORE,
    HEATED,
    PAGE,
    UNCHECKED,
)
from tests.expansion.studies import USUAL, by_each_method, convex, near, plan_of, plant, study
from tests.expansion.test_mixes import GAP, QUICK, drawn_mix, drawn_study
from tests.helpers import YEAR, make_case, run, write_tables

FILES = ["heat_store.py"]
# A 30 MW engine at 20 a MWh and 0.5 t, which may give at most a quarter of what the plants do.
ENGINE = """
import pyomo.environ as pyo
from gridwright.extend import COST, EMISSIONS, FIRM, GENERATION, SUPPLY, Component

class Engine(Component):
    name, reads_ledger = "engine", True

    def build(self, block, time, ledger, given):
        block.mw, block.rows = pyo.Var(time.steps, bounds=(0, 30)), pyo.ConstraintList()
        place = self.setup.places.of("generators").iloc[0]
        for t, mw in block.mw.items():
            block.rows.add(4 * mw <= sum(ledger.terms(GENERATION, [place])[t]))
            for quantity, term in {SUPPLY: mw, FIRM: 30, COST: 20 * mw, EMISSIONS: mw / 2}.items():
                ledger.account(quantity, "gas", place)[t].append(term)

    def tables(self, solved):
        return {}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tables(tmp_path / "mine", **HEATED)
    Path("heat_store.py").write_text(HEAT_STORE)
    Path("engine.py").write_text(ENGINE)


def heated():
    return load_case("mine", components=FILES)


def unused(result):
    return {(entry["table"], *entry["columns"]) for entry in result.summary["unused"]}


def test_manual_names_all_of_the_module_in_a_short_example():
    from gridwright import extend

    assert len(HEAT_STORE.splitlines()) < 80
    assert [name for name in extend.__all__ if name not in PAGE] == []


@pytest.mark.parametrize("source", [HEAT_STORE, UNCHECKED], ids=["checked", "unchecked"])
@by_each_method
def test_component_costs_the_same_by_every_method(method, source):
    Path("heat_store.py").write_text(source)
    methods = {"method": method, "whole_series_method": method}
    result = study(heated(), components=FILES, **BOTH_DAYS, **methods)
    plan, audit = convex(result), result.summary["audit"]
    assert [plan["method"], plan["whole_series"]["method"]] == [method] * 2
    costs = plan["objective"], plan["validated_cost"], plan["whole_series"]["cost"]
    assert costs == near([HEAT_COST] * 3)
    assert result["x_heat"]["stored_mwh"].max() == near(600)
    checks = [check["check"] for check in audit["checks"]]
    assert "power balance" in checks
    assert ("heat balance" in checks, "heat" not in audit["not_auditable"]) == (
        source == HEAT_STORE,
    ) * 2
    assert not unused(result)


@pytest.mark.parametrize("network", ["transport", "dc"])
def test_component_reads_the_ledger_and_its_emissions_and_reserve_count(network):
    """Of 100 MW, the engine gives 20 at 20 + 0.5 × 10. Only with its 30 MW is the reserve met."""
    case = make_case({"gas": plant(90, 50)}, [100])
    asked = {"carbon_tax": 10, "reserve_margin": 0.2, "network": network, "capacity_margin": -0.5}
    formulations = ["convex", "binary", "dispatch"]
    result = study(case, components=Path("engine.py"), formulations=formulations, **asked)
    for plan in result.summary["formulations"].values():
        assert (plan["objective"], plan["validated_cost"]) == near([YEAR * (80 * 50 + 20 * 25)] * 2)
    assert convex(result)["emissions_t"] == near([10 * YEAR])
    assert any("capacity_margin leaves out" in line for line in result.summary["warnings"])


def with_heat(case, seed):
    """Odd seeds have no check."""
    Path("heat_store.py").write_text([HEAT_STORE, UNCHECKED][seed % 2])
    rng, hours = np.random.default_rng([seed, 28]), case["availability"].index
    sizes = {column: rng.uniform(2, 20, 2) for column in ("boiler_mw", "size_mwh", "heat_mw")}
    stores = {"heat_store": ["u", "v"], "bus": rng.choice(case["buses"].index, 2), **sizes}
    tables = {
        "heat_stores": pd.DataFrame(stores | {"profile": "cold", "gas_cost": 70}),
        "availability": pd.DataFrame({"time": hours, "cold": rng.random(len(hours))}),
    }
    return overlaid(with_components(case, FILES), [Source.of(tables)])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_random_mix_with_a_component_equals_one_milp(seed):
    case, settings = drawn_mix(seed)
    case, settings = with_heat(case, seed), settings | {"components": FILES}
    solver = {"mip_gap": GAP, "threads": 1}
    result = run(case, "expansion", solver, **USUAL | settings | QUICK, method="benders")
    best = plan_of(case, gap=0, method="milp", **settings)["objective"]
    assert convex(result)["objective"] == pytest.approx(best, rel=1.01 * GAP)
    assert not result.summary.get("failed_parts")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_random_study_with_a_component_and_a_stress_test_has_no_part_that_fails(seed):
    case, settings = drawn_study(seed)
    settings |= {"components": FILES, "stress_test": {"hours": 2}}
    summary = run(with_heat(case, seed), "expansion", {"threads": 1}, **settings).summary
    assert (summary["audit"]["passed"], summary.get("failed_parts")) == (True, None)


@pytest.mark.slow
def test_component_with_no_state_beside_a_dam_whose_water_is_priced():
    """Of 100 MW the engine gives 20 and the dam its inflow of 20 on average."""
    units = {
        "gas": plant(90, 50),
        "dam": plant(40, 0, profile="rain", reservoir=True, reservoir_mwh=1e6),
    }
    case = make_case(units, [100] * 72, availability={"rain": [0.9] * 24 + [0.3] * 48})
    asked = {"periods": {"count": 1}, "whole_series_method": "dantzig_wolfe"}
    year = convex(study(case, components=["engine.py"], **asked))["whole_series"]
    assert (year["method"], year["cost"]) == ("dantzig_wolfe", near(YEAR * (60 * 50 + 20 * 20)))


def test_check_that_disagrees_fails_the_audit():
    Path("heat_store.py").write_text(HEAT_STORE.replace(".append(-drawn)", ".append(-drawn / 2)"))
    with pytest.raises(GridwrightError, match="power balance"):
        study(heated(), components=FILES)


@pytest.mark.slow
def test_what_ifs_change_its_table_and_its_profile_or_drop_it():
    """With 300 MWh stored, 12.5 MW of sun fill it. With half the heat, 20 MW do."""
    write_tables(Path("smaller"), heat_stores="heat_store,size_mwh\ntank,300\n")
    variants = {
        "small": {"overlay": "smaller"},
        "scaled": {"scale": {"heat_stores.size_mwh": 0.5}},
        "mild": {"scale": {"availability.cold": 0.5}},
        "none": {"components": []},
    }
    summary = study(heated(), components=FILES, what_if=variants).summary
    small = 22.5 * 10_000 + (660 + 240) * 50 * YEAR / 48
    mild, none = (mw * 10_000 + 240 * 50 * YEAR / 48 for mw in (30, 10))
    costs = [summary["what_if"][name]["best"]["validated_cost"] for name in variants]
    assert costs == near([small, small, mild, none])
    assert not summary.get("failed_parts")


def test_nothing_leaks_to_other_studies_or_cases():
    case = heated()
    for analysis, settings in {"expansion": {}, "adequacy": {"max_years": 2}}.items():
        result = run(case, analysis, **settings)
        assert {("heat_stores",), ("availability", "cold")} <= unused(result)
        assert "x_heat" not in result.tables
    with pytest.raises(GridwrightError, match=r"heat_stores\.csv: unknown table.*component's file"):
        load_case("mine")
    with pytest.raises(GridwrightError, match=r"missing, and heat_store\.py reads it"):
        study(make_case({"gas": plant(90, 50)}, [10]), components=FILES)


def test_stored_cases_results_and_workers_need_no_file():
    case = heated()
    result, asked = study(case, components=FILES), ExpansionSettings(components=FILES)
    sent = pickle.dumps(problem_of(case, select_periods(case, None), asked).system())
    case.save("kept")
    Path("heat_store.py").unlink()
    assert [state.name for state in pickle.loads(sent).storable] == ["tank"]
    planned = gridwright.planned_case(load_case("kept"), result)
    gridwright.write_case(planned, "planned")
    assert "tank,town,50" in Path("planned/heat_stores.csv").read_text()


def test_cases_of_a_config_know_the_tables_of_the_studies_that_read_their_files():
    cases = {name: {"path": path} for name, path in (("a", "mine"), ("b", "mine"), ("c", "other"))}
    cases["later"] = {"from_study": "plain"}
    variant = {"components": FILES, "scale": {"heat_stores.size_mwh": 2}}
    studies = {
        "plain": {"analysis": "expansion", "case": "a"},
        "then": {"analysis": "expansion", "case": "later", "what_if": {"heated": variant}},
    }
    origins = parse_config({"cases": cases, "studies": studies}).cases
    assert [origins[name].components for name in "abc"] == [FILES, FILES, []]
    study(read_case(origins["a"])).save("results/work/plain/result")
    assert list(read_case(origins["then@heated"])["heat_stores"]["size_mwh"]) == [1200]
    with pytest.raises(GridwrightError, match="unknown key 'components'"):
        parse_config({"cases": {"a": {"path": "mine", "components": FILES}}})


def test_code_in_a_case_is_never_run():
    Path("mine/heat_store.py").write_text("open('ran', 'w')")
    heated()
    assert not Path("ran").exists()


def test_faults_in_its_table_have_file_row_and_column(capsys):
    rows = HEATED["heat_stores"] + "vat,twon,-5,1,1,cld\n"
    write_tables(Path("mine"), heat_stores=rows)
    assert main(["check", "mine", "--component", "heat_store.py"]) == 1
    said = capsys.readouterr().err
    for column in ("bus", "boiler_mw", "profile"):
        assert f"heat_stores.csv, row 3, column '{column}'" in said


def line_of(text):
    return HEAT_STORE[: HEAT_STORE.index(text)].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("drawn.setub", "drwn.setub", f"line {line_of('drawn.setub')}: NameError"),
        ("def states(self):", "def states(self)", f"line {line_of('def states')}: SyntaxError"),
        ("import pandas as pd", "import pandsa", "line 1: ModuleNotFoundError"),
        ("import pandas as pd", "raise SystemExit", "line 1: SystemExit"),
        ("books.enter", "books.entr", f"line {line_of('books.enter')}: AttributeError"),
        ("(gw.Component)", "", "0 subclasses"),
        ("def tables", "def results", "no method tables"),
        ('name = "heat"', "", "needs a `name`"),
        ('"heat_stores",\n', '"storage",\n', "already has a table 'storage'"),
        ('key=("heat_store",)', 'key="heat_store"', "key must be a tuple"),
        ('refers_to="buses"', 'refers_to="bus"', "can refer only to"),
        ("gas - heat))", "gas * gas - heat))", "not linear"),
        ("bounds=(0, None)", "within=pyo.Binary", "is integer"),
        ("gas_cost * gas)", "gas_cost)", "must be a variable times"),
        ("gw.SUPPLY, store.Index, store.place", "gw.SUPPLY, 1, 'x'", "'x' is not a place"),
        ("gw.SUPPLY", "'suply'", "Add only to"),
        ("= ledger.levels[key] =", "=", "ledger.levels"),
        ('{"x_heat":', '{"plan":', "starts with x_"),
        ("x.heat_mw * year", "float('nan') * year", "blank or infinite"),
    ],
)
def test_broken_file_is_named_with_what_is_wrong(old, new, said):
    assert old in HEAT_STORE
    Path("heat_store.py").write_text(HEAT_STORE.replace(old, new))
    with pytest.raises(GridwrightError, match=rf"^heat_store\.py.*{said}"):
        study(heated(), components=FILES)


def test_files_that_are_missing_or_clash():
    Path("other.py").write_text(HEAT_STORE.replace("default=1000", "default=9"))
    for files, said in {
        ("absent.py",): "'absent.py' cannot be opened",
        ("engine.py", "./engine.py"): "both have the name 'engine'",
        ("other.py",): "its table 'heat_stores' is not as the case has it",
    }.items():
        with pytest.raises(GridwrightError, match=said):
            study(heated(), components=files)
