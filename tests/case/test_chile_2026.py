"""Expected figures are the operator's published ones, or read from its files by eye."""

import pytest
from pytest import approx

from gridwright.case.load import load_case
from gridwright.case.public.chile_2026.thermal import plant_of
from gridwright.case.settings import CaseSettings
from gridwright.scenarios.hydrology import hydrology_classes
from gridwright.scenarios.settings import Hydrology
from tests.helpers import mirror

SHIPPED = CaseSettings(path="shipped:chile_2026")


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("recipes")


@pytest.fixture(scope="module")
def case(kept):
    return load_case(SHIPPED, mirror(), kept)


def standing(table, year):
    there = table.query("status == 'existing' and not first_year > @year and not last_year < @year")
    return there.groupby("technology")["capacity_mw"].sum()


@pytest.mark.parametrize(
    ("row", "plant"),
    [
        ("NEHUENCO_2-TG+TV_GNL_INF", "NEHUENCO_2"),
        ("SAN_ISIDRO_2-TG+TV-FSTVU_GN_A", "SAN_ISIDRO_2"),
        ("ATA-TG2B+0.5TV2C_DIE", "ATACAMA_2"),
        ("KELAR-TG1_GNL_C", "KELAR"),
        ("TOCOPILLA-TG1", "TOCOPILLA-TG1"),
        ("HUASCO-TG_U3_IFO", "HUASCO-TG_U3"),
        ("VALDIVIA_BL2_PINO", "VALDIVIA"),
    ],
)
def test_configurations_and_contracts_are_one_plant(row, plant):
    assert plant_of(row) == plant


@pytest.mark.slow
def test_capacity_is_near_the_published(case):
    late, then = (standing(case["generators"], year) for year in (2025, 2026))
    assert late.sum() == approx(39104, rel=0.1)
    assert late["solar"] + late["wind"] == approx(18684, rel=0.1)
    assert [late["coal"], then["coal"]] == approx([3500, 2800], rel=0.11)
    assert standing(case["storage"], 2025).sum() == approx(1700, rel=0.1)


@pytest.mark.slow
def test_every_bus_lies_in_chile_but_the_far_end_of_the_line_to_argentina(case):
    buses = case["buses"]
    assert (len(buses), len(case.zones), case.warnings) == (251, 16, [])
    assert buses["latitude"].between(-44, -18).all()
    assert buses["longitude"].drop("Salta345").between(-75, -67).all()
    link = case["lines"].loc["Kimal - Lo Aguirre"]
    assert (link["capacity_mw"], link["first_year"]) == (3000, 2029)


@pytest.mark.slow
def test_only_the_ratings_that_the_operator_enforces_are_limits(case):
    """Its rules for these are never, from 160 kV, and from 160 kV."""
    names = ["Conce154->Conce066", "Capricornio110->LaNegra110", "Cardones220->CPinto220"]
    assert (case["lines"].loc[names, "capacity_mw"] < 1e4).tolist() == [False, False, True]


@pytest.mark.slow
def test_the_year_has_its_seasons_and_the_history_its_droughts(case):
    sun = case["availability"]["solar Central"].groupby(lambda time: time.month).mean()
    assert (len(case["demand"]), sun.idxmin()) == (8760, 6)
    assert 9000 < case["demand"].sum(axis=1).mean() < 10000
    driest = " ".join(hydrology_classes(case, Hydrology())["classes"]["years"].head(2))
    assert {"1968", "1998", "2021"} <= {*driest.split()}


@pytest.mark.slow
def test_kept_tables_give_the_same_case_with_no_files(case, kept, tmp_path):
    again = load_case(SHIPPED, tmp_path, kept)
    assert (again.digests(), again.assumptions) == (case.digests(), case.assumptions)
