"""Reading GenX's input folders, with costs worked by hand and GenX's own published one."""

import re
import shutil
from dataclasses import replace

import pytest
import yaml
from pytest import approx

from gridwright import GridwrightError, load_case, write_case
from gridwright.case.settings import CaseSettings
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings
from tests.helpers import YEAR, local_data, run, write_tables

HEAD = "Resource,Zone,Model,New_Build,Existing_Cap_MW,Var_OM_Cost_per_MWh"
GAS = f"{HEAD},Fuel,Heat_Rate_MMBTU_per_MWh\ngas,1,2,0,200,2,NG,8\n"  # 42 $ and 0.4 t a MWh
WIND = "Resource,Zone,New_Build,Inv_Cost_per_MWyr\nwind,1,1,219000\n"  # 50 $ a MWh, at 50%
CAP = "Network_zones,CO_2_Cap_Zone_1,CO_2_Max_tons_MWh_1,CO_2_Max_Mtons_1\nz1,1,0.1,0.1752\n"
BATTERY = (
    "Resource,Zone,Model,New_Build,Existing_Cap_MW,Existing_Cap_MWh,Eff_Up\nb,1,1,0,100,100,0.5\n"
)


def demand(*hours, weights=(YEAR,), segments=("1,1",)):
    """Each hour is the MW of each zone, with commas."""
    zones = ",".join(f"Demand_MW_z{n + 1}" for n in range(str(hours[0]).count(",") + 1))
    rows = [
        "Voll,Rep_Periods,Timesteps_per_Rep_Period,Cost_of_Demand_Curtailment_per_MW,"
        f"Max_Demand_Curtailment,Sub_Weights,Time_Index,{zones}"
    ]
    for n, mw in enumerate(hours):
        first = ",," if n else f"1000,{len(weights)},{len(hours) // len(weights)}"
        segment, weight = (*segments, *[","] * n)[n], (*weights, *[""] * n)[n]
        rows.append(f"{first},{segment},{weight},{n + 1},{mw}")
    return "\n".join(rows) + "\n"


def series(heading, *values, first=1):
    return f"Time_Index,{heading}\n" + "".join(f"{n},{v}\n" for n, v in enumerate(values, first))


def folder(path, settings=None, **files):
    """By default two hours of 100 MW, and a gas plant."""
    given = {
        "Demand_data": demand(100, 100),
        "Fuels_data": series("NG,None", "0.05,0", "5,0", "5,0", first=0),
        "Generators_variability": series("gas", 1, 1),
        "Thermal": GAS,
    } | files
    for name, text in given.items():
        place = "system" if re.match("Demand|Fuels|Gen|Net|Oper", name) else "resources"
        place = "policies" if re.match("CO2|Energy|M..imum|Capacity", name) else place
        place += "/policy_assignments" * name.startswith("Resource_")
        write_tables(path / place, **{name: text})
    (path / "settings").mkdir(exist_ok=True)
    (path / "settings/genx_settings.yml").write_text(yaml.safe_dump(settings or {}))
    return path


def printed_settings(case):
    (printed,) = (warning for warning in case.warnings if warning.startswith("To study it"))
    return yaml.safe_load(printed.partition("the settings ")[2])


def planned_cost(path):
    """Of the plan alone, with no validation."""
    case = load_case(path, format="genx")
    settings = ExpansionSettings.parse(printed_settings(case))
    problem = problem_of(case, select_periods(case, None), settings)
    with Planning(SolverSettings(mip_gap=1e-6, threads=1)) as planning:
        plan = planning.plan(replace(problem, formulation=settings.formulations[0])).plan
    return plan.summary["objective"]


def hourly_cost(path, settings=None, **files):
    return planned_cost(folder(path, settings, **files)) / YEAR


def test_periods_have_their_weights_and_fuel_prices(tmp_path):
    folder(
        tmp_path,
        Demand_data=demand(100, 50, weights=(0.25 * YEAR, 0.75 * YEAR)),
        Fuels_data=series("NG", 0.05, 10, 5, first=0),
    )
    case = load_case(tmp_path, format="genx")
    result = run(case, "expansion", **printed_settings(case))
    assert result.summary["best"]["validated_cost"] == approx(YEAR * (25 * 82 + 0.75 * 50 * 42))


WINDY = {"Vre": WIND, "Generators_variability": series("wind", 0.5, 0.5), "CO2_cap": CAP}
SHARE = {
    "Energy_share_requirement": "Network_zones,ESR_1\nz1,0.3\n",
    "Resource_energy_share_requirement": "Resource,ESR_1\nwind,1\n",
}
AT_LEAST = {
    "Minimum_capacity_requirement": "MinCapReqConstraint,Min_MW\n1,40\n",
    "Resource_minimum_capacity_requirement": "Resource\tMin_Cap_1\nwind\t1\ngas\t0\n",
}
AT_MOST = {
    "Maximum_capacity_requirement": "MaxCapReqConstraint,Max_MW\n1,20\n",
    "Resource_maximum_capacity_requirement": "Resource,Max_Cap_1\nwind,1\n",
    "Vre": WIND.replace("219000", "0"),
}
MARGIN = {
    "Capacity_reserve_margin": "Network_zones,CapRes_1\nz1,0.2\n",
    "Resource_capacity_reserve_margin": "Resource,Derating_Factor_1\ngas,0.5\nwind,0.8\n",
}
SLACK = {"CO2_cap_slack": "CO2_Cap_Constraint,PriceCap\n1,10\n"}


@pytest.mark.parametrize(
    ("settings", "files", "cost"),
    [
        # Each MWh of wind costs 8 more than the gas that it saves.
        ({"CO2Cap": 1}, {}, 4200 + 50 * 8),  # 20 t an hour
        ({"CO2Cap": 2}, {}, 4200 + 75 * 8),  # 10 t
        ({"CO2Cap": 3}, {}, 4200 + 75 * 8),
        ({"CO2Cap": 0}, {}, 4200),
        ({"CO2Cap": 1}, SLACK, 4200 + 20 * 10),
        ({"EnergyShareRequirement": 1}, SHARE, 4200 + 30 * 8),
        ({"MinCapReq": 1}, AT_LEAST, 4200 + 20 * 8),
        ({"MaxCapReq": 1}, AT_MOST, 90 * 42),
        ({"CapacityReserveMargin": 1}, MARGIN, 4200 + (120 - 100) / 0.8 * 8),
        ({}, {"Vre": WIND.replace("yr", "yr,Min_Cap_MW").replace("000", "000,60")}, 4200 + 30 * 8),
    ],
)
def test_policies_bind(tmp_path, settings, files, cost):
    assert hourly_cost(tmp_path, settings, **WINDY | files) == approx(cost)


@pytest.mark.parametrize(("counted", "gas_mwh"), [(1, 60), (0, 50)])
def test_a_rate_may_count_what_storage_loses(tmp_path, counted, gas_mwh):
    """Wind blows in the first hour. What gas does not give in the second is stored at 50%, so
    100 − gas is lost. Then 0.4 × gas = 0.1 × (200 + 100 − gas), or without the loss 0.1 × 200."""
    files = WINDY | {"Storage": BATTERY, "Generators_variability": series("wind", 1, 0)}
    cost = hourly_cost(tmp_path, {"CO2Cap": 2, "StorageLosses": counted}, **files)
    assert cost == approx(gas_mwh * 42 / 2 + 25 * (100 + 2 * (100 - gas_mwh)))


@pytest.mark.parametrize("ends", [("Start_Zone,End_Zone", "1,2"), ("z1,z2", "-1,1")])
def test_half_of_a_lines_loss_is_at_each_end(tmp_path, ends):
    network = (
        f"Network_Lines,{ends[0]},Line_Max_Flow_MW,Line_Loss_Percentage,Line_Max_Reinforcement_MW,"
        f"Line_Reinforcement_Cost_per_MWyr\n1,{ends[1]},60,0.1,40,8760\n"
    )
    files = {"Network": network, "Demand_data": demand("0,100", "0,100")}
    # A flow of 100 takes 105 and gives 95.
    assert hourly_cost(tmp_path, {"NetworkExpansion": 1}, **files) == approx(105 * 42 + 40 + 5000)


UNITS = (
    f"{HEAD},Fuel,Heat_Rate_MMBTU_per_MWh,Cap_Size,Min_Power,Start_Cost_per_MW,"
    "Start_Fuel_MMBTU_per_MW\ngas,1,1,0,200,2,NG,8,100,0.5,3,2\n"
)
SIZED = (
    "Resource,Zone,Model,New_Build,Inv_Cost_per_MWyr,Inv_Cost_per_MWhyr,Fixed_OM_Cost_per_MWhyr,"
    "Min_Duration,Max_Duration,Var_OM_Cost_per_MWh_In\nb,1,1,1,8760,4380,4380,3,9,4\n"
)


@pytest.mark.parametrize(
    ("settings", "files", "cost"),
    [
        # One unit starts in every other hour, for 300 $ and 200 MMBtu.
        ({"UCommit": 1}, {"Thermal": UNITS, "Demand_data": demand(60, 200)}, 130 * 42 + 1300 / 2),
        # With no commitment, half of the plant always runs, however much wind there is.
        ({}, {"Thermal": UNITS, **WINDY, "Vre": WIND.replace("219000", "0")}, 4200),
        ({}, {"Generators_variability": series("gas", 1, 0.4)}, 90 * 42 + 10 * 1000),
        # 100 MW and, by Min_Duration, 300 MWh, which are filled for 4 $ each.
        (
            {},
            {"Storage": SIZED, "Generators_variability": series("gas", 1, 0)},
            4200 + 100 + 300 + 100 * 4 / 2,
        ),
        (
            {},
            {"Must_run": f"{HEAD}\nwaste,1,,0,40,90\n"},
            40 * 90 + 60 * 42,
        ),
        (
            {},
            {
                "Hydro": "Resource,Zone,New_Build,Existing_Cap_MW,Hydro_Energy_to_Power_Ratio\n"
                "dam,1,0,200,0.1\n",
                "Generators_variability": series("dam", 1, 0),
            },
            80 * 42 / 2,
        ),
        # 130 MW of spinning reserve are wanted, and there is room for 100.
        (
            {"OperationalReserves": 1},
            {
                "Operational_reserves": "Rsv_Req_Percent_Demand,Static_Contingency_MW,"
                "Unmet_Rsv_Penalty_Dollar_per_MW\n0.1,120,7\n",
                "Thermal": GAS.replace("_MWh\n", "_MWh,Rsv_Max\n").replace("8\n", "8,1\n"),
            },
            4200 + 30 * 7,
        ),
        # 10% may be shed for 30 $.
        ({}, {"Demand_data": demand(100, 100, segments=("1,1", "0.03,0.1"))}, 90 * 42 + 10 * 30),
        # Ramps of 20 MW: it reaches 70 in the second hour.
        (
            {},
            {
                "Thermal": f"{HEAD},Ramp_Up_Percentage,Ramp_Dn_Percentage\ng,1,2,0,200,9,0.1,0.1\n",
                "Demand_data": demand(50, 100),
            },
            (120 * 9 + 30 * 1000) / 2,
        ),
    ],
)
def test_resources_run_as_in_genx(tmp_path, settings, files, cost):
    assert hourly_cost(tmp_path, settings, **files) == approx(cost)


def with_columns(text, headings, cells):
    head, row = text.splitlines()
    return f"{head},{headings}\n{row},{cells}\n"


def test_captured_co2_is_paid_for_and_not_emitted(tmp_path):
    plant = with_columns(GAS, "CO2_Capture_Fraction,CCS_Disposal_Cost_per_Metric_Ton", "0.75,20")
    gas = load_case(folder(tmp_path, Thermal=plant), format="genx")["generators"].loc["gas"]
    assert list(gas[["co2_t_per_mwh", "marginal_cost"]]) == approx([0.1, 2 + 0.3 * 20])


def test_periods_that_genx_picked_are_used_and_are_inputs(tmp_path):
    folder(tmp_path, {"TimeDomainReduction": 1})
    shutil.copytree(tmp_path / "system", tmp_path / "TDR_results")
    write_tables(tmp_path / "TDR_results", Demand_data=demand(7, 9, weights=(760, 8000)))
    write_tables(tmp_path / "results_1", power="x")
    case = load_case(tmp_path, format="genx")
    assert (list(case["demand"]["z1"]), list(case["periods"]["weight"])) == ([7, 9], [760, 8000])
    files = CaseSettings(path=str(tmp_path), format="genx").file_digests()
    assert "TDR_results/Demand_data.csv" in files and "results_1/power.csv" not in files
    write_case(case, tmp_path / "results")
    assert load_case(tmp_path / "results")["periods"].equals(case["periods"])


@pytest.mark.parametrize(
    ("settings", "files", "named"),
    [
        ({}, {"Flex_demand": f"{HEAD}\ncars,1,,0,70,0\n"}, "Flex_demand.csv, 70 MW today: cars"),
        ({}, {"Thermal": with_columns(GAS, "MAINT", 1)}, "MAINT of up to 1 in 1 of 1 rows"),
        ({}, {"Storage": with_columns(SIZED, "Max_Cap_MWh", 55)}, "Max_Cap_MWh of up to 55"),
        ({}, {"Demand_data": demand(1, 1, weights=(4380,))}, "a year of 4,380 hours.* by 2"),
        ({}, {"CO2_cap": CAP}, "CO2_cap.csv are not read"),
        ({"HourlyMatching": 1}, {}, "the settings HourlyMatching: 1"),
        ({"TimeDomainReduction": 1}, {}, "no periods in TDR_results"),
        (
            {},
            {
                "Storage": with_columns(BATTERY, "LDS", 1),
                "Demand_data": demand(1, 1, weights=(760, 8000)),
            },
            "LDS.*100 MW today: b",
        ),
        (
            {"OperationalReserves": 1},
            {
                "Operational_reserves": "Reg_Req_Percent_Demand\n0.01\n",
                "Thermal": with_columns(GAS, "Reg_Max", 0.25),
            },
            "Reg_Max of down to 0.25",
        ),
    ],
)
def test_what_is_lost_is_named_with_its_size(tmp_path, settings, files, named):
    case = load_case(folder(tmp_path, settings, **files), format="genx")
    assert re.search(named, " ".join(case.warnings))


@pytest.mark.parametrize(
    ("settings", "files", "message"),
    [
        (
            {},
            {"Thermal": GAS.replace("200", "big")},
            "Thermal.csv, row 2, column 'Existing_Cap_MW'",
        ),
        ({}, {"Thermal": GAS.replace("NG", "NGG")}, "row 2, column 'Fuel'.*Did you mean 'NG'"),
        ({}, {"Thermal": GAS.replace("gas,1", "gas,4")}, "zone 4 has no column of demand"),
        ({}, {"Vre": WIND.replace("wind", "gas")}, "'gas' is the name of another resource"),
        ({}, {"Generators_variability": series("gas", 1, 35)}, "row 3.*35 is too large"),
        ({}, {"Generators_variability": series("gas", 1)}, "1 time steps, and demand has 2"),
        ({}, {"Demand_data": demand(1, 1, 1, weights=(1, 1))}, "do not fit its 3 rows"),
        ({}, {"Fuels_data": ""}, "Fuels_data.csv: it cannot be read"),
        ({}, {"Thermal": HEAD}, "has no generator"),
        ({"CO2Cap": 1}, {}, "CO2_cap.csv: this file is missing"),
        ({"CO2Cap": 4}, {}, "CO2Cap is 4. Give a whole number from 0 to 3"),
        ({"UCommit": 2}, {"Thermal": GAS.replace("1,2,0", "1,1,0")}, "column 'Cap_Size'"),
        ({"MultiStage": 1}, {}, "only one stage can be imported"),
    ],
)
def test_faults_are_named(tmp_path, settings, files, message):
    with pytest.raises(GridwrightError, match=message):
        load_case(folder(tmp_path, settings, **files), format="genx")


def test_genxs_own_cases_are_read_as_they_are():
    cases = local_data("GRIDWRIGHT_REFERENCE") / "genx"
    test, year = (load_case(cases / f"three_zones_{n}", format="genx") for n in ("test", "year"))
    assert list(test["periods"]["weight"]) == [1, 1, 361, 1, 1]
    assert (year["demand"].shape, len(year["constraints"])) == ((YEAR, 3), 6)


@pytest.mark.slow
def test_three_zones_costs_what_genx_publishes(tmp_path):
    path = tmp_path / "case"
    given = local_data("GRIDWRIGHT_REFERENCE") / "genx/three_zones_test"
    shutil.copytree(given, path, copy_function=shutil.copyfile)
    path.chmod(0o700)
    settings = {"NetworkExpansion": 1, "CO2Cap": 2, "MinCapReq": 1, "UCommit": 2}
    (path / "settings").mkdir()
    (path / "settings/genx_settings.yml").write_text(yaml.safe_dump(settings))
    assert planned_cost(path) == approx(6960.21e6, rel=0.003)
