"""Input is used, refused, or named as unused."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gridwright.case.tables import ANALYSES, TABLES
from gridwright.case.tables.idle import IDLE
from gridwright.case.unused import in_words, unused_input
from gridwright.report.headlines import headline_of
from tests.helpers import make_case, run

UNIT = {"capacity_mw": 100, "marginal_cost": 30}


def network(**line):
    buses = [{"bus": "a", "zone": "n"}, {"bus": "b", "zone": "n"}, {"bus": "c", "zone": "s"}]
    lines = [
        {"line": name, "from_bus": "a", "to_bus": end, "capacity_mw": 50, **line}
        for name, end in (("inner", "b"), ("tie", "c"))
    ]
    return make_case({"g": UNIT | {"capacity_credit": 0.9}}, {"c": [40]}, buses, lines=lines)


def named(case, analysis, **settings):
    return [in_words(entry) for entry in unused_input(case, analysis, settings)]


def test_defaults_and_blanks_are_not_listed():
    case = make_case({"g": {"capacity_mw": 9, "startup_cost": 0, "capacity_credit": 1}}, [5])
    assert [named(case, analysis) for analysis in ANALYSES] == [[]] * len(ANALYSES)


def test_columns_and_rows_follow_the_settings():
    case = network(reactance_pu=0.1)
    assert named(case, "expansion") == [
        "lines: inner (they lie within one zone; read only with network: dc).",
        "lines: reactance_pu (read only with network: dc).",
        "generators: capacity_credit (read only with capacity_margin or adequacy.max_lolh).",
    ]
    assert named(case, "expansion", network="dc", capacity_margin=0.0) == []
    assert named(case, "portfolio") == [
        "lines: the whole table (the system is one bus).",
        "generators: capacity_credit (portfolio does not read it).",
    ]


def test_rows_that_nothing_refers_to():
    case = make_case(
        {"g": UNIT | {"fuel": "gas", "technology": "ccgt"}},
        [5],
        availability={"wnd": [0.5]},
        fuels={"fuel": ["gas", "oil"], "price": [1, 2]},
        technologies={"technology": ["ccgt", "ocgt"], "heat_rate": [7, 9]},
    )
    assert named(case, "valuation") == [
        "technologies: ocgt (no generator is of it).",
        "fuels: oil (no generator burns it).",
        "availability: wnd (no generator has this profile).",
    ]


def test_only_credited_candidates_count_in_adequacy():
    case = make_case({n: {"capacity_mw": 9, "status": "candidate"} for n in "xy"}, [5])
    assert named(case, "adequacy", credits=["x"]) == [
        "generators: y (candidates count only under credits)."
    ]


def test_every_rule_names_what_exists():
    for rule in IDLE:
        known = {c.name for table in rule.tables.split() for c in TABLES[table].columns}
        assert {*rule.columns.split()} <= known
        assert {*rule.analyses.split()} <= {*ANALYSES}


@pytest.mark.parametrize("analysis", ["expansion", "portfolio", "pathway", "valuation"])
@pytest.mark.slow
def test_blanking_what_is_listed_changes_nothing(analysis):
    thermal = {"min_output_mw": 20, "startup_cost": 900, "min_up_h": 2, "ramp_mw_per_h": 25}
    more = {"forced_outage_rate": 0.2, "capacity_credit": 0.5, "inertia_s": 4, "lcoe": 20}
    life = {"annual_cost_per_kw": 50, "lifetime_years": 30, "max_capacity_mw": 120}
    case = make_case(
        {
            "old": UNIT | thermal | more | life,
            "new": UNIT | thermal | more | life | {"status": "candidate", "marginal_cost": 5},
            "any": {"status": "expandable", "marginal_cost": 60, "startup_cost": 500} | life,
        },
        [30, 110, 60],
        storage=[{"storage": "s", "bus": "a", "capacity_mw": 5, "hours": 2, "standing_loss": 0.2}],
    )
    settings = {"portfolio": {"fuel_draws": 2, "replicates": 0}, "pathway": {"years": 2}}
    first = run(case, analysis, **settings.get(analysis, {}))
    tables = {name: table.copy() for name, table in case.tables.items()}
    for entry in first.summary["unused"]:
        table = tables[entry["table"]]
        rows = entry["rows"] or table.index
        for column in entry["columns"]:
            default = TABLES[entry["table"]].column(column).default
            table.loc[rows, column] = np.nan if default is None else default
        if not entry["columns"]:
            table.drop(rows, inplace=True)
    second = run(replace(case, tables=tables, origins={}), analysis, **settings.get(analysis, {}))
    assert first.summary["unused"]
    assert second.summary["unused"] == []
    assert headline_of(second).measures == approx(headline_of(first).measures, nan_ok=True)


@pytest.mark.slow
def test_lost_load_below_a_running_cost_is_warned_of():
    fuels = {"fuel": ["oil"], "price": [10]}
    case = make_case(
        {"g": UNIT | {"fuel": "oil", "heat_rate": 9, "co2_t_per_mwh": 1}}, [5], fuels=fuels
    )

    def warned(analysis, **settings):
        warnings = run(case, analysis, **settings).summary["warnings"]
        return [w for w in warnings if w.startswith("lost_load_cost")]

    assert "running cost of g (up to 120," in warned("expansion", lost_load_cost=119)[0]
    assert warned("expansion", lost_load_cost=121) == []
    taxed = {"years": 1, "policies": {"tax": {"carbon_tax": 15}}}
    assert "up to 135," in warned("pathway", lost_load_cost=121, **taxed)[0]
    dear = {"scenarios": {"dear": {"fuel_prices": {"oil": 20}}}}
    assert "up to 210," in warned("valuation", lost_load_cost=121, **dear)[0]
