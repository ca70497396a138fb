"""Settings that are each within their limits, and too much together."""

import re

import pytest

from gridwright import GridwrightError
from gridwright.config.parse import parse_config, parse_settings
from tests.helpers import make_case, run


def equally_likely(count):
    return {f"s{n}": {"weight": 1 / count} for n in range(count)}


def uncertain(stages, **uncertainty):
    return {"stages": [1] * stages, "uncertainty": uncertainty}


def test_refusal_names_every_factor_before_anything_is_built():
    settings = uncertain(200, scenarios=equally_likely(1000), fuel_draws=100_000)
    said = (
        "expansion: 200 (stages) × 1,000 (uncertainty.scenarios) × 100,000 (uncertainty.fuel_draws)"
        " makes 20,000,000,000 operating years, and a study may have 1,000,000."
    )
    with pytest.raises(GridwrightError, match=re.escape(said)):
        run(make_case({"g": {"capacity_mw": 1}}, [1]), "expansion", **settings)


@pytest.mark.parametrize(
    ("analysis", "settings", "said"),
    [
        ("expansion", uncertain(2, fuel_draws=10**5, hydrology={"classes": 6}), "1,200,000 oper"),
        ("expansion", uncertain(1, fuel_draws=10**5, replicates=200), "20,000,000 scenario costs"),
        ("expansion", uncertain(200, fuel_draws=2, validate=1000), "200,000 jobs"),
        ("expansion", {"stages": [1] * 200, "periods": {"count": 8760}}, "1,752,000 periods"),
        ("portfolio", {"fuel_draws": 10**5, "replicates": 200}, "20,000,000 scenario costs"),
        ("portfolio", {"fuel_draws": 10**5, "frontier_points": 1000}, "100,000,000 scenario"),
        ("pathway", {"years": 500, "blocks": {"count": 8760}}, "4,380,000 periods"),
        ("valuation", {"scenarios": equally_likely(200), "project_jobs": 1000}, "200,000 jobs"),
        ("adequacy", {"credits": [*"abcdefghijk"], "max_years": 10**8}, "1,100,000,000 sampled"),
    ],
)
def test_product_is_limited_in_every_analysis(analysis, settings, said):
    with pytest.raises(GridwrightError, match=f"makes {said}"):
        parse_settings(analysis, settings, "study")


def test_study_at_the_limit_is_taken():
    settings = parse_settings("expansion", uncertain(10, fuel_draws=10**5, hydrology={}), "study")
    assert settings.uncertainty.fuel_draws == 10**5


def test_variants_multiply_the_jobs():
    what_if = {f"v{n}": {"seed": n} for n in range(100)}
    study = {"analysis": "adequacy", "case": "c", "jobs": 1000, "what_if": what_if}
    with pytest.raises(GridwrightError, match=r"101 \(what_if, with the base\) makes 101,000 jobs"):
        parse_config({"cases": {"c": {"path": "c"}}, "studies": {"s": study}})
