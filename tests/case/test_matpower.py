"""MATPOWER case files."""

import random
import re

import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.case.costs import cost_lines
from gridwright.case.importers.matpower import read
from tests.case.damage import damaged
from tests.helpers import YEAR, mirror, run

MATPOWER = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 50;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
  2 1 90 0 10 0 1 1 0 230 1 1.1 0.9;  % with a shunt
  3 1 -20 0 0 0 2 1 0 230 1 1.1 0.9;
  4 4 50 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 0 0 1 100 1 160 0;
  2 0 0 0 0 1 100 1 100 0;
  2 0 0 0 0 1 100 0 100 0;
  4 0 0 0 0 1 100 1 100 0;
  3 0 0 0 0 1 100 1 0 -30;
];
mpc.branch = [
  1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1; 2 3 0 0.1 0 80 0 0 1.05 -3 1;
  1 3 0 0.1 0 80 0 0 0 0 0;
  3 4 0 0.1 0 80 0 0 0 0 1;
];
mpc.gencost = [
  2 7 0 3 0.1 10 5 0 0 0;
  1 0 0 3 0 0 50 1000 100 3000;
  2 0 0 2 1 0 0 0 0 0;
  2 0 0 2 1 0 0 0 0 0;
  2 0 0 2 15 0 0 0 0 0;
];
mpc.dcline = [
  1 3 1 0 0 0 0 1 1 -40 40 0 0 0 0 0 0.02;
];
"""


def matpower(tmp_path, text=MATPOWER):
    (tmp_path / "case.m").write_text(text)
    return load_case(tmp_path / "case.m", format="matpower")


def test_matpower_elements(tmp_path):
    case = matpower(tmp_path)
    assert case["buses"]["demand_mw"].to_dict() == {"1": 0, "2": 100, "3": -20 + 30}
    assert list(case["generators"].index) == ["g1", "g2", "g5"]
    lines = case["lines"][["capacity_mw", "reactance_pu", "phase_shift_deg", "efficiency"]]
    assert lines.fillna(-1).T.to_dict("list") == {
        "l1": [float("inf"), 0.2, 0, 1],
        "l2": approx([80, 0.21, -3, 1]),
        "dc1": [40, -1, 0, 0.98],
    }
    costs = cost_lines(case).set_index("generator")
    for name, mw, money in (("g1", 50, 755), ("g2", 75, 2000), ("g5", 10, -300)):
        assert (costs.loc[[name]] @ [1, mw]).max() == approx(money)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 160 0;", "1 1x0 0;", "mpc.gen, row 1"),
        ("2 1 90 0 10 0", "2 1 90 10 0", "mpc.bus, row 2: it has 12 numbers"),
        ("2 1 90", "2.5 1 90", "mpc.bus, row 2: column 1 cannot be 2.5"),
        ("2 1 90", "2 1 NaN", "mpc.bus, row 2: column 3 cannot be nan"),
        ("2 7 0 3", "3 7 0 3", "mpc.gencost, row 1"),
        ("100 3000", "100 1500", "not convex"),
        ("mpc.gencost", "mpc.other", "no mpc.gencost"),
        ("mpc.version", "mpc.bus(:, 3) = 0;", "MATLAB statements"),
    ],
)
def test_matpower_faults(tmp_path, old, new, message):
    with pytest.raises(GridwrightError, match=message):
        matpower(tmp_path, MATPOWER.replace(old, new))


def with_statement(tmp_path, statement):
    return matpower(tmp_path, f"{MATPOWER}{statement}\n")


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.bus(:, 3) = mpc.bus(:, 3) / 2;",
        "define_constants; mpc.bus(:, [PD QD]) = 0.5 * mpc.bus(:, [PD, QD])",
        "[~, ~, ~, ~, ~, ~, P, ...\n Q] = idx_bus;\nmpc.bus(:, P:Q) = mpc.bus(:, 3:4) ./ 4 * 2;",
        "k = mpc.bus(1, 10)^2 / (mpc.baseMVA * 529); mpc.bus(:, 3) = mpc.bus(:, 3) / k; end",
        "mpc.bus(:, 4) = mpc.bus(:, 3) * cos(pi / 3); mpc.bus(:, [3 4]) = mpc.bus(:, [4 3]);",
        "mpc.bus_name = {'50% ];'; 'it''s'};  mpc.bus(:, 3) = -mpc.bus(:, 3) * -2^-1; % it's so",
        "%{\n%{\n%}\nmpc = other;\n%}\n%{ no block\nmpc.bus(:, 3) = mpc.bus(:, 3) / 2;",
    ],
)
def test_whole_columns_may_be_scaled(tmp_path, statement):
    """Each halves the loads. Bus 2 also has a shunt of 10 MW."""
    assert with_statement(tmp_path, statement)["buses"].at["2", "demand_mw"] == approx(45 + 10)


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.bus(mpc.bus(:, 3) > 0, 3) = 10;",
        "mpc.gen = [mpc.gen; 2 0 0 0 0 1 100 1 50 0];",
        "mpc.gen(end + 1, :) = [2 0 0 0 0 1 100 1 50 0];",
        "mpc.bus(2, 3) = 5;",
        "mpc.bus(:, 3) = mpc.bus(:, 3) + 1;",
        "mpc.bus(:, 3) = 1 / mpc.bus(:, 3);",
        "mpc.bus(:, 3) = mpc.bus(:, 3) .* mpc.bus(:, 4);",
        "mpc.bus(:, 3) = mpc.bus(:, 3) / 0;",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * 2^3^2;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * 2;",
        "mpc.bus(:, 30) = mpc.bus(:, 30) * 2;",
        "mpc.dcline = [1 3 1 0 0 0 0 1 1 -40 40 0 0 0 0 0 0.02] * 2;",
        "mpc.areas = [1 2]';",
        "mpc.areas = [1 2",
        "mpc = struct();",
        "if 0, mpc.baseMVA = 1; end",
        "return; mpc.baseMVA = 1;",
        "k = rand(1);",
        "more_changes",
    ],
)
def test_any_other_statement_is_refused_by_its_line(tmp_path, statement):
    line = MATPOWER.count("\n") + 1
    with pytest.raises(GridwrightError, match=f"line {line}: .*savecase"):
        with_statement(tmp_path, statement)


def test_a_curve_may_be_concave_by_rounding(tmp_path):
    case = matpower(tmp_path, MATPOWER.replace("50 1000 100 3000", "33.33 666.67 100 2000"))
    assert list(case["generators"].loc["g2", ["no_load_cost", "marginal_cost"]]) == approx([0, 20])
    assert "g2" in case.assumptions[-1]


def test_zero_reactance_and_one_way_links(tmp_path):
    text = MATPOWER.replace("2, 0, 0.1,", "2, 0, 0,").replace("-40 40", "0 40")
    lines = matpower(tmp_path, text)["lines"]
    assert lines.at["l1", "reactance_pu"] == 0
    assert list(lines.loc["dc1", ["capacity_mw", "reverse_capacity_mw"]]) == [40, 0]


def test_what_is_left_behind_is_named(tmp_path):
    assert matpower(tmp_path).warnings == []
    # Over 0.1 p.u. on 50 MVA, 9 degrees let 78.5 MW pass and 10 degrees 87.3 MW.
    branches = "; ".join(f"1 2 0 0.1 0 80 0 0 0 0 1 {a}" for a in ("-9 30", "-10 10", "0 0"))
    text = MATPOWER.replace("2 7 0 3", "2 7 8 3").replace("-40 40 0 0 0 0 0", "5 40 0 0 0 0 1.5")
    text += f"mpc.branch = [{branches}]; mpc.dclinecost = [2 0 0 2 3 0]; mpc.busdc = [1 1; 2 1];"
    assert [w.partition(": ")[2] for w in matpower(tmp_path, text).warnings] == [
        "the angle limits of 1 line, which would bind before the rating (l1).",
        "shutdown costs of up to 8 (g1).",
        "fixed losses of 1.5 MW on DC lines (dc1).",
        "least flows of 5 MW on DC lines (dc1).",
        "mpc.dclinecost, with 1 row.",
        "mpc.busdc, with 2 rows.",
    ]


@pytest.mark.parametrize("seed", range(3))
def test_damaged_files_give_tables_or_an_error(tmp_path, seed):
    rng, file = random.Random(seed), tmp_path / "case.m"
    whole = f"{MATPOWER}define_constants;\nk = 2^2;\nmpc.bus(:, [PD QD]) = mpc.bus(:, 3:4) / k;\n"
    pieces = [
        *"0123-.;,'%[](){}=:^\n\0",
        "...",
        "NaN",
        "Inf",
        "1e999",
        "1e300",
        "\n%{\n",
        "mpc",
        "",
    ]
    for _ in range(100):
        file.write_text(damaged(whole, pieces, rng))
        try:
            tables = {raw.name: raw.frame for raw in read(file).tables}
        except GridwrightError as error:
            assert str(error).startswith(str(file))
        else:
            assert tables["buses"]["demand_mw"].notna().all()
            assert tables["generators"]["capacity_mw"].notna().all()


@pytest.mark.parametrize(
    "name",
    [
        "5_pjm",
        "14_ieee",
        "24_ieee_rts",
        "30_ieee",
        "57_ieee",
        "73_ieee_rts",
        "118_ieee",
        "300_ieee",
        "1354_pegase",
        "2869_pegase",
    ],
)
def test_pglib_costs_are_near_the_published_dc_figures(name):
    folder = mirror() / "pglib_opf"
    published = re.search(
        rf"case{name} \| \d+ \| \d+ \| (\S+)", (folder / "BASELINE.md").read_text()
    )[1]
    case = load_case(folder / f"pglib_opf_case{name}.m", format="matpower")
    units = case["generators"]
    # The published model keeps every unit on, so minimum outputs become fixed injections.
    lines = cost_lines(case)
    lines["no_load_cost"] += lines["marginal_cost"] * lines["generator"].map(units["min_output_mw"])
    at_minimum = lines.groupby("generator")["no_load_cost"].max()
    lines["no_load_cost"] -= lines["generator"].map(at_minimum)
    buses = case["buses"]["demand_mw"].sub(
        units.groupby("bus")["min_output_mw"].sum(), fill_value=0
    )
    above = units[["bus"]].assign(capacity_mw=units["capacity_mw"] - units["min_output_mw"])
    tables = {
        "buses": buses.rename("demand_mw").reset_index(),
        "generators": above.reset_index(),
        "lines": case["lines"].reset_index(),
        "cost_curves": lines,
    }
    result = run(
        load_case(tables), "valuation", security="none", commitment="relaxed", lost_load_cost=1e5
    )
    assert result.summary["base_cost"] / YEAR + at_minimum.sum() == approx(
        float(published), rel=0.005
    )
