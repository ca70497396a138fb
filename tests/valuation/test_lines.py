"""Candidate lines, valued by their yearly saving."""

import pytest
from pytest import approx

from gridwright.results.audit import AuditError
from gridwright.valuation.audit import audit
from gridwright.valuation.settings import ValuationSettings
from tests.expansion.networks import line
from tests.helpers import YEAR, make_case, run

UNITS = {
    "cheap": {"bus": "a", "capacity_mw": 300, "marginal_cost": 10},
    "dear": {"bus": "b", "capacity_mw": 300, "marginal_cost": 50},
}


def two_buses(*lines):
    return make_case(UNITS, {"a": [0], "b": [200]}, lines=list(lines))


@pytest.mark.parametrize("jobs", [1, 4])
def test_a_line_saves_what_it_lets_the_cheap_plant_send(jobs):
    """A twin doubles the 60 MW. The weak line takes half of the flow, so only 40 MW can go."""
    case = two_buses(
        line("ab", 60, 0.1),
        line("ab", 60, 0.1, 1e6, "twin"),
        line("ab", 20, 0.1, 1e6, "weak"),
        line("ab", 30, None, None, "link", status="candidate"),
    )
    result = run(case, "valuation", project_jobs=jobs)
    lines = result.summary["lines"]
    savings = {name: own["saving"] / YEAR / 40 for name, own in lines.items()}
    # With its twin, the old line's outage is still left out, but the twin's would be too much.
    assert savings == approx({"twin": 0, "weak": -20, "link": 30}, abs=1e-6)
    assert lines["weak"]["net_value"] == approx(-20 * 40 * YEAR - 1e6)
    assert lines["link"]["net_value"] is None
    assert any("dearer with weak" in finding for finding in result.summary["findings"])


def test_the_audit_catches_a_wrong_saving():
    case = two_buses(line("ab", 60, 0.1), line("ab", 60, 0.1, 1e6, "twin"))
    result = run(case, "valuation", security="none")
    assert result.summary["lines"]["twin"]["saving"] == approx(60 * 40 * YEAR)
    result.summary["lines"]["twin"]["saving"] *= 1.01
    with pytest.raises(AuditError, match="savings"):
        audit(case, ValuationSettings(security="none"), result).require_passed()


def test_a_reactance_of_zero_joins_its_buses():
    """So the line beside it carries nothing, and cannot add to its 70 MW."""
    case = two_buses(line("ab", 70, 0.0), line("ab", 10, 0.1, name="beside"))
    cost = run(case, "valuation", security="none").summary["base_cost"]
    assert cost == approx(YEAR * (70 * 10 + 130 * 50), rel=1e-5)
