"""Plans under a DC power flow, with and without outages."""

import pytest
from pytest import approx

from gridwright.expansion.model import network
from tests.expansion.networks import LOST_LOAD, best_by_enumeration, garver, random_network
from tests.helpers import make_case, run

SECURE = {"security": "n-1", "overload_factor": 1.2}


def plan(case, **settings):
    return run(case, "expansion", **{"network": "dc", "lost_load_cost": LOST_LOAD} | settings)


def cost(result):
    return result.summary["best"]["validated_cost"]


@pytest.mark.parametrize(
    ("outputs", "security", "published"),
    [((150, 360, 600), "none", 110), ((50, 165, 545), "none", 200), ((150, 360, 600), "n-1", 180)],
)
def test_garver_gives_the_published_optima(outputs, security, published):
    assert cost(plan(garver(outputs), security=security)) == approx(1000 * published)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("security", [{}, SECURE], ids=["intact", "secure"])
def test_every_method_finds_the_best_of_all_plans(seed, security, monkeypatch):
    units, demand, lines = random_network(seed)
    case = make_case(units, demand, lines=lines)
    best = best_by_enumeration(units, demand, lines, security.get("overload_factor"))
    if security:
        assert cost(plan(case, method="milp", **security)) == approx(best)
        monkeypatch.setattr(network, "WRITTEN_UP_TO", 0)
    for method in ("milp", "benders"):
        found = plan(case, method=method, **security).summary["formulations"]["convex"]
        assert [found[key] for key in ("lower_bound", "validated_cost")] == approx([best] * 2)
