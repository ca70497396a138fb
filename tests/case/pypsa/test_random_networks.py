"""Random networks cost the same in PyPSA and here, or a warning names the attribute at fault."""

import re

import pytest
from pytest import approx

from tests.case.pypsa.networks import Draw, with_oddity
from tests.case.pypsa.oracle import cost, imported, pypsa_cost, seeds, study

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def our_cost(draw, path):
    """For PyPSA's horizon, with the warnings. What they give as a constant is added."""
    case, formulation = imported(draw.n, path), "binary" if draw.committed else "dispatch"
    result = study(case, formulation, network="dc" if draw.meshed else "transport")
    warnings = " ".join(case.warnings)
    constants = re.findall(r"(-?[\d,]+) (?:a year )?of PyPSA's objective", warnings)
    yearly = cost(result, formulation) + sum(float(c.replace(",", "")) for c in constants)
    return yearly * draw.years, warnings


@pytest.mark.parametrize("seed", seeds(0, 1, 2))
def test_what_is_carried_over_costs_the_same(tmp_path, seed):
    draw = Draw(seed)
    ours, _ = our_cost(draw, tmp_path / ("net.nc" if seed % 3 else "net"))
    assert ours == approx(pypsa_cost(draw.n), rel=1e-5)


@pytest.mark.parametrize("seed", seeds(0))
@pytest.mark.slow
def test_anything_else_is_named_or_costs_the_same(tmp_path, seed):
    draw, attribute = with_oddity(seed)
    ours, warnings = our_cost(draw, tmp_path / "net")
    assert re.search(rf"\b{attribute}\b", warnings) or ours == approx(pypsa_cost(draw.n), rel=1e-5)
