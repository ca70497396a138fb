"""What is collected without a part that failed keeps its figures, and passes its audit."""

from pytest import approx

from gridwright.adequacy import audit as adequacy_audit
from gridwright.adequacy import collect as adequacy
from gridwright.adequacy.credits import capacity_credit
from gridwright.adequacy.settings import AdequacySettings
from gridwright.portfolio import audit as portfolio_audit
from gridwright.portfolio import collect as portfolio
from gridwright.portfolio.frontier import trace_frontier
from gridwright.portfolio.problem import prepare
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.reliability.assess import assess
from gridwright.results.parts import failure
from gridwright.solve.settings import SolverSettings
from gridwright.valuation import audit as valuation_audit
from gridwright.valuation import collect as valuation
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.solve import value_projects
from tests.helpers import EXACT, YEAR, make_case

SOLVER = SolverSettings(**EXACT)
UNITS = {
    "old": {"capacity_mw": 100, "marginal_cost": 30, "forced_outage_rate": 0.1},
    "new": {"capacity_mw": 10, "status": "candidate", "annual_cost_per_kw": 900},
}
FAILED = failure("No solution was found.")


def test_portfolio_without_an_exercise():
    case = make_case(UNITS, [50]).view("portfolio")
    settings = PortfolioSettings(
        fuel_draws=1, replicates=0, frontier_points=1, surprise_tax={"carbon_tax": 5}
    )
    problem = prepare(case, settings, SOLVER)
    frontiers = {"none": trace_frontier(problem, "none")}
    result = portfolio.collect(problem, frontiers, {"surprise_tax": FAILED})
    assert result.summary["failed_parts"] == {"surprise_tax": "No solution was found."}
    assert result.summary["policies"]["none"][0]["expected_cost"] == approx(50 * 30 * YEAR)
    assert portfolio_audit.audit(case, settings, result).failures == []


def test_valuation_without_its_siting():
    case = make_case(UNITS, [50]).view("valuation")
    settings = ValuationSettings(siting={"project": "new"})
    valued = {"base": [value_projects(case, settings, SOLVER, "base", 1)]}
    result = valuation.collect(case, settings, valued, {"base": [FAILED]})
    assert result.summary["failed_parts"] == {"siting": "No solution was found."}
    assert result.summary["projects"]["new"]["lace"] == approx(30)
    assert valuation_audit.audit(case, settings, result).failures == []


def test_adequacy_without_one_credit():
    case = make_case(UNITS, [50] * 24).view("adequacy")
    settings = AdequacySettings(credits=["old", "new"], max_years=20)
    sampled = assess(case, settings)
    credits = {"old": FAILED, "new": capacity_credit(case, settings, "new", 20)}
    result = adequacy.collect(case, settings, sampled, credits)
    assert result.summary["failed_parts"] == {"credits.old": "No solution was found."}
    assert list(result.summary["credits"]) == ["new"]
    assert adequacy_audit.audit(case, settings, result).failures == []
