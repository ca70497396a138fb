"""A capacity that is no multiple of the size of a unit."""

import pytest
from pytest import approx

from gridwright import planned_case
from tests.expansion.studies import candidate, convex, planned, plant, study
from tests.helpers import YEAR, make_case

OIL = {"oil": plant(400, 200)}
COAL = {"unit_size_mw": 100, "min_output_mw": 45}


def validated(units, demand, formulation="convex", **tables):
    result = study(make_case(units | OIL, demand, **tables), formulations=[formulation])
    return result.summary["formulations"][formulation]["validated_cost"]


@pytest.mark.parametrize("formulation", ["convex", "binary"])
def test_the_smaller_unit_has_a_smaller_minimum(formulation):
    """The unit of 50 MW can run at 22.5 MW, so coal meets all demand."""
    assert validated({"coal": plant(250, 20, **COAL)}, [30, 250], formulation) == approx(24_528_000)


def test_a_warning_names_the_plants_that_have_a_smaller_unit():
    thirds = plant(100, 20, unit_size_mw=33.333333)
    (warning,) = make_case({"coal": plant(250, 20, **COAL), "gas": thirds}, [30]).warnings
    assert "coal: no multiple of unit_size_mw" in warning and "gas" not in warning
    assert validated({"gas": thirds}, [100]) == approx(YEAR * 100 * 20)


def test_a_plant_below_the_size_of_a_unit_is_one_smaller_unit():
    assert validated({"coal": plant(40, 20, **COAL)}, [18, 17]) == approx(
        YEAR * (18 * 20 + 17 * 200) / 2
    )


@pytest.mark.slow
def test_ramps_and_costs_are_those_of_the_units_listed_one_by_one():
    def unit(scale):
        each = {
            "min_output_mw": 45,
            "ramp_mw_per_h": 20,
            "startup_ramp_mw": 60,
            "startup_cost": 900,
        }
        return {key: scale * value for key, value in each.items()} | {"fuel": "coal"}

    def tables(scales):
        curves = [
            {"generator": name, "marginal_cost": slope, "no_load_cost": scale * idle}
            | {"no_load_heat": scale * 30}
            for name, scale in scales.items()
            for slope, idle in ((20, 400), (30, -300))
        ]
        return {"cost_curves": curves, "fuels": [{"fuel": "coal", "price": 2}]}

    demand, scales = [25, 130, 220, 240, 150, 30], {"one": 1, "two": 1, "half": 0.5}
    apart = {name: plant(100 * scale, 0, **unit(scale)) for name, scale in scales.items()}
    cluster = {"coal": plant(250, 0, unit_size_mw=100, **unit(1))}
    assert validated(cluster, demand, **tables({"coal": 1})) == approx(
        validated(apart, demand, **tables(scales))
    )


@pytest.mark.parametrize(("demand", "kept"), [(30, 50), (140, 150), (190, 200)])
def test_whole_units_and_the_smaller_one_close_on_their_own(demand, kept):
    coal = plant(250, 20, can_retire=True, fixed_cost_per_kw=50, retirement_cost_per_kw=1, **COAL)
    case = make_case({"coal": coal} | OIL, [demand])
    result = study(case)
    assert planned(result, "coal", "existing_mw") == approx([kept])
    assert planned(result, "coal", "closed_mw") == approx([250 - kept])
    assert convex(result)["validated_cost"] == approx(
        YEAR * demand * 20 + 50_000 * kept + 1000 * (250 - kept)
    )
    standing = planned_case(case, result)["generators"]
    assert list(standing.loc["coal", ["capacity_mw", "unit_size_mw"]]) == approx([kept, 100])


def test_twin_candidates_are_each_built_with_their_smaller_unit():
    twins = dict.fromkeys(("north", "south"), candidate(150, 20, 10, **COAL))
    found = convex(study(make_case(twins | OIL, [23, 300])))
    assert found["built"] == {"north": 1, "south": 1}
    assert [found["objective"], found["validated_cost"]] == approx([YEAR * 323 * 10 + 3e6] * 2)


def test_all_units_share_the_plants_limit_on_energy():
    """Only the smaller unit can follow 40 MW, and it may use all of 250 MW × 0.15."""
    coal = plant(250, 20, max_capacity_factor=0.15, fixed_cost_per_kw=1, **COAL)
    assert validated({"coal": coal}, [40]) == approx(YEAR * (37.5 * 20 + 2.5 * 200) + 250_000)
