"""An LP that is large enough for HiGHS to be given its other interior-point method."""

import pytest
from pytest import approx

from benchmarks.measure import shipped
from benchmarks.pathway import copies
from gridwright.pathway.audit import audit
from gridwright.pathway.study import run


@pytest.mark.slow
def test_two_copies_cost_twice_as_much_at_the_same_prices():
    """With no line between them they share only the reserve, which gains nothing from twins."""
    case, study = shipped("eleven_regions")
    policies = {"both": study.settings.policies["both"]}
    settings = study.settings.model_copy(update={"policies": policies})
    twins = copies(case, 2)
    twins.tables["lines"].loc["tie 1", "capacity_mw"] = 0.0
    one, two = (run(each, settings, study.solver) for each in (case, twins))
    audit(twins, settings, two).require_passed()
    costs = [result.summary["policies"]["both"]["total_cost"] for result in (one, two)]
    assert costs[1] == approx(2 * costs[0], rel=1e-9)
    prices = [result["emissions"]["carbon_price"].mean() for result in (one, two)]
    assert prices[1] == approx(prices[0], rel=1e-6)
