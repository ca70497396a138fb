"""PyPSA's global constraints cost here what they cost there, and the other way round."""

import pandas as pd
import pypsa
import pytest
from pytest import approx

from gridwright import planned_case
from gridwright.case.export_pypsa import Terms, write_pypsa
from tests.case.pypsa.oracle import imported, pypsa_cost
from tests.expansion.own_constraints import constrained, solved, term
from tests.expansion.studies import convex, plant, study
from tests.helpers import YEAR, make_case

pytestmark = [pytest.mark.filterwarnings("ignore::FutureWarning"), pytest.mark.slow]
WHEN = {"stages": [10, 10], "start_year": 2030}


def network(staged):
    n = pypsa.Network()
    n.set_snapshots(range(4))
    n.snapshot_weightings.loc[:, :] = YEAR / 4
    if staged:
        n.investment_periods = [2030, 2040]
        n.investment_period_weightings.loc[:, :] = 10
    n.add("Bus", list("abc"))
    n.add("Carrier", ["gas", "coal", "oil", "wind", "AC", "DC"])
    n.carriers["sulphur"] = pd.Series({"coal": 0.3, "oil": 0.02}).reindex(
        n.carriers.index, fill_value=0
    )
    n.add("Load", list("bc"), bus=list("bc"), p_set=100)
    n.add("Generator", "oil", bus="b", carrier="oil", p_nom=300, marginal_cost=200)
    n.add("Generator", "dear", bus="c", carrier="oil", p_nom=300, marginal_cost=210)
    n.add("Generator", "coal", bus="b", carrier="coal", p_nom=90, marginal_cost=20, efficiency=0.4)
    n.add("Generator", "gas", bus="c", carrier="gas", p_nom=90, marginal_cost=50)
    grows = {"p_nom_extendable": True, "carrier": "wind", "capital_cost": 5e4}
    n.add("Generator", ["wind a", "wind b"], bus=list("ab"), p_max_pu=[0.5, 0.4], **grows)
    n.add(
        "Line",
        "ab",
        bus0="a",
        bus1="b",
        x=1,
        s_nom_extendable=True,
        s_max_pu=0.7,
        length=100,
        capital_cost=1e3,
    )
    n.add(
        "Link",
        "ac",
        bus0="a",
        bus1="c",
        carrier="DC",
        p_nom_extendable=True,
        length=300,
        capital_cost=2e3,
    )
    limits = {
        "sulphur": ("primary_energy", "sulphur", "<=", 2e5 * (10 if staged else 1), {}),
        "gas": ("operational_limit", "gas", "==", 4e5 * (10 if staged else 1), {}),
        "wind": ("tech_capacity_expansion_limit", "wind", "<=", 30, {"bus": "b"}),
        "volume": ("transmission_volume_expansion_limit", "AC, DC", "<=", 9e3, {}),
        "cost": ("transmission_expansion_cost_limit", "AC", "<=", 3e4, {}),
    }
    for name, (kind, carrier, sense, constant, more) in limits.items():
        more = more | ({"investment_period": 2030 if name == "gas" else 2040} if staged else {})
        n.add(
            "GlobalConstraint",
            name,
            type=kind,
            carrier_attribute=carrier,
            sense=sense,
            constant=constant,
            **more,
        )
    return n


@pytest.mark.parametrize("staged", [False, True])
def test_imported_constraints_cost_the_same(tmp_path, staged):
    n = network(staged)
    case = imported(n, tmp_path / "net")
    assert not [warning for warning in case.warnings if "global" in warning]
    summary, rows, _ = solved(case, **WHEN if staged else {})
    assert summary["objective"] == approx(pypsa_cost(n), rel=1e-5)
    assert (rows["price"].groupby("constraint").max() > 0).all()


def test_one_limit_on_all_periods_is_named(tmp_path):
    n = network(staged=True)
    n.global_constraints.loc["gas", "investment_period"] = float("nan")
    case = imported(n, tmp_path / "net")
    assert any("'gas'" in x and "all investment periods together" in x for x in case.warnings)
    assert "gas" not in {*case["constraints"]["constraint"]}


def test_pypsa_keeps_exported_yearly_constraints(tmp_path):
    burns = {"fuel": "gas", "technology": "gas"}
    units = {
        "new": plant(60, 0, heat_rate=2, co2_t_per_mwh=0.4, **burns),
        "old": plant(60, 0, heat_rate=3, co2_t_per_mwh=0.5, **burns),
        "oil": plant(200, 110, co2_t_per_mwh=0.8),
        "bio": plant(50, 150),
    }
    case = constrained(
        make_case(units, [80, 120], fuels=[{"fuel": "gas", "price": 25}]),
        pipeline=({"max": 150 * YEAR}, term("fuel")),
        target=({"min": 0}, term("generation_mwh", name="bio"), term("demand_mwh", -0.1)),
        hourly=({"max": 500}, term("output_mw")),
    )
    result = study(case, emission_cap_t=1e7)
    terms = Terms.of(result.provenance["settings"], None)
    (note,) = write_pypsa(planned_case(case, result), tmp_path, terms)
    assert note.startswith("the constraints hourly;")
    by_hand = (150 * 25 + 10 * 150 + (100 - 60 - 10 - 10) * 110) * YEAR
    assert (pypsa_cost(pypsa.Network(tmp_path)), convex(result)["objective"]) == approx(
        (by_hand,) * 2
    )
