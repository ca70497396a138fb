"""Reading PyPSA's networks, with figures worked by hand."""

import re

import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.case.costs import cost_lines
from tests.case.pypsa.oracle import cost, study
from tests.helpers import YEAR, write_tables


def network(tmp_path, **tables):
    """Two hours at the buses a and b. In a table's name, `__` stands for `-`."""
    given = {
        "buses": "name\na\nb\n",
        "snapshots": ",snapshot\n0,2030-01-01 00:00:00\n1,2030-01-01 01:00:00\n",
        "loads": "name,bus,p_set\nl,a,10\n",
        "generators": "name,bus,p_nom\ng,b,50\nh,a,5\n",
    } | {name.replace("__", "-"): text for name, text in tables.items()}
    return load_case(write_tables(tmp_path, **given), format="pypsa")


def cells(table, name, *columns):
    return list(table.loc[name, list(columns)])


def column(heading, values):
    return f",{heading}\n" + "".join(f"{row},{value}\n" for row, value in enumerate(values))


def test_weighted_days_share_their_storage_as_in_pypsa(tmp_path):
    case = network(
        tmp_path,
        snapshots=column("objective,stores,generators", ["300,1,300"] * 24 + ["65,1,65"] * 24),
        loads="name,bus,p_set\nl,a,50\n",
        generators="name,bus,p_nom,marginal_cost\nsolar,a,120,0\ngas,a,100,50\n",
        generators__p_max_pu=column("solar", [0] * 6 + [1] * 12 + [0] * 30),
        storage_units="name,bus,p_nom,cyclic_state_of_charge,max_hours\ns,a,50,True,6\n",
    )
    assert case["periods"][["hours", "weight"]].to_numpy().tolist() == [[24, 300], [24, 65]]
    # The dark day's gas also fills the battery for the sunny day's morning.
    assert cost(study(case)) == approx(65 * (1200 + 300) * 50)
    assert "a year can take more out of it than it puts in" in case.warnings[0]


@pytest.mark.parametrize(
    ("generators", "tables", "by_hour"),
    [
        (
            "import,a,80,0\ngas,a,100,50",
            {"generators__marginal_cost": column("import", [20, 90])},
            (80 * 20 + 20 * 50, 100 * 50),
        ),
        (
            "far,b,200,10\nnear,a,200,90",
            {
                "links": "name,bus0,bus1,p_nom\ntie,b,a,150\n",
                "links__p_max_pu": column("tie", [1, 0.4]),
            },
            (100 * 10, 60 * 10 + 40 * 90),
        ),
        (
            "chp,a,100,70\ncheap,a,100,20",
            {"generators__p_min_pu": column("chp", [0.3, 0.1])},
            (30 * 70 + 70 * 20, 10 * 70 + 90 * 20),
        ),
    ],
)
def test_costs_ratings_and_least_outputs_vary_by_the_hour(tmp_path, generators, tables, by_hour):
    generators = f"name,bus,p_nom,marginal_cost\n{generators}\n"
    case = network(tmp_path, generators=generators, loads="name,bus,p_set\nl,a,100\n", **tables)
    assert cost(study(case)) == approx(sum(by_hour) * YEAR / 2)
    assert "Not carried over" not in " ".join(case.warnings)


def test_num_parallel_is_the_number_of_circuits(tmp_path):
    case = network(
        tmp_path,
        buses="name,v_nom\na,220\nb,220\n",
        loads="name,bus,p_set\nl,b,900\n",
        generators="name,bus,p_nom,marginal_cost\nfar,a,1000,10\nnear,b,1000,90\n",
        lines="name,bus0,bus1,type,s_nom,length,num_parallel\n"
        "tie,a,b,Al/St 240/40 2-bundle 220.0,980,50,2\n"
        "none,a,b,Al/St 240/40 2-bundle 220.0,0,9,0\n",
    )
    assert cost(study(case, network="dc", security="n-1")) == approx((490 * 10 + 410 * 90) * YEAR)


def test_p_min_pu_is_a_share_of_one_module(tmp_path):
    case = network(
        tmp_path,
        loads__p_set=column("l", [30, 180]),
        generators="name,bus,p_nom,p_nom_mod,p_min_pu,marginal_cost,committable\n"
        "gas,a,200,50,0.5,20,True\noil,a,200,0,0,200,False\n",
    )
    assert study(case, "convex").summary["best"]["validated_cost"] == approx(105 * 20 * YEAR)


def test_the_energy_below_e_min_pu_has_its_standing_loss(tmp_path):
    case = network(
        tmp_path,
        generators="name,bus,p_nom,marginal_cost\ng,a,50,7\n",
        stores="name,bus,e_nom,e_min_pu,standing_loss,e_cyclic\ns,a,100,0.4,0.05,True\n",
    )
    assert cost(study(case)) == approx((10 + 40 * 0.05) * 7 * YEAR)


def test_max_hours_may_have_no_limit(tmp_path):
    case = network(
        tmp_path,
        generators="name,bus,p_nom,marginal_cost\nsun,a,50,0\ngas,a,50,7\n",
        generators__p_max_pu=column("sun", [1, 0]),
        storage_units="name,bus,p_nom,cyclic_state_of_charge,max_hours\ns,a,8,True,inf\n",
    )
    assert cost(study(case)) == approx(2 * 7 * YEAR / 2)


def test_p_nom_min_is_met_in_whole_modules(tmp_path):
    units = "name,bus,p_nom_extendable,p_nom_min,p_nom_mod,capital_cost\ng,a,True,60,50,2\n"
    case = network(tmp_path, generators=units)
    assert cost(study(case)) == 0
    assert case["generators"].at["g", "capacity_mw"] == 100
    assert f"{100 * YEAR:,} a year of PyPSA's objective" in case.warnings[0]


TWO_DECADES = {
    "snapshots": column(
        "period,objective,stores,generators", ["2030,8760,1,8760", "2040,8760,1,8760"]
    ),
    "investment_periods": "period,objective,years\n2030,10,10\n2040,10,10\n",
    "loads__p_set": column("l", [100, 200]),
}


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_a_vintage_is_built_in_its_year_or_never(tmp_path, method):
    units = "name,bus,p_nom_extendable,marginal_cost,build_year,lifetime,capital_cost\n"
    units += "2030,a,True,10,2030,40,1e5\n2040,a,True,10,2040,40,3e5\n"
    result = study(network(tmp_path, generators=units, **TWO_DECADES), method=method)
    assert cost(result) == approx(20 * 200 * 1e5 + 10 * (100 + 200) * YEAR * 10)


def test_a_later_minimum_does_not_stand_before_its_build_year(tmp_path):
    units = "name,bus,p_nom,p_nom_extendable,p_nom_min,build_year,marginal_cost\n"
    units += "old,a,200,False,0,0,50\nnew,a,80,True,80,2040,10\n"
    case = network(tmp_path, generators=units, **TWO_DECADES)
    assert cost(study(case)) == approx(10 * YEAR * (100 * 50 + 200 * 10))


def test_names_stay_text(tmp_path):
    names = ["01", "NA", "1.10", "HR", "Date"]
    rows = "".join(f"{name},{name},5\n" for name in names)
    case = network(
        tmp_path,
        buses="name\n" + "\n".join(names),
        generators=f"name,bus,p_nom\n{rows}",
        loads=f"name,bus,p_set\n{rows}",
        loads__p_set=",NA,01\n0,1,2\n1,1,2\n",
    )
    assert case["demand"].iloc[0].to_dict() == {"01": 2, "NA": 1, "1.10": 5, "HR": 5, "Date": 5}
    assert list(case["generators"].index) == names


def test_investment_costs_are_put_on_a_year(tmp_path):
    units = network(
        tmp_path,
        generators="name,bus,p_nom_extendable,capital_cost,fom_cost,overnight_cost,discount_rate,"
        "lifetime,p_nom_mod,p_max_pu\n"
        "horizon,b,True,16,4,,,inf,0,1\nonce,b,True,99,0,1e6,0.1,2,0,1\n"
        "free money,b,True,0,0,1e6,0,20,50,0.8\n",
    )["generators"]
    # 20 for 2 hours; 1,000 a kW repaid in two years at 10%; 50 a year for 0.8 kW.
    assert list(units["annual_cost_per_kw"]) == approx([87.6, 1210 / 2.1, 62.5])
    assert units.at["free money", "unit_size_mw"] == 40


def test_only_renewable_carriers_are_renewable(tmp_path):
    green = ["hydro", "ror", "Run of River", "offwind-ac", "solar rooftop", "PV"]
    rows = "".join(f"{name},b,1,{name}\n" for name in [*green, "hydrogen", "mirror", "gas"])
    units = network(tmp_path, generators=f"name,bus,p_nom,carrier\n{rows}")["generators"]
    assert list(units.index[units["renewable"]]) == green


def test_standard_types_come_before_given_figures(tmp_path):
    case = network(
        tmp_path,
        buses="name,v_nom,x,y\na,380,9.5,52\nb,380,0,0\n",
        lines="name,bus0,bus1,s_nom,x,type,length,num_parallel\n"
        "0,a,b,5,99,Al/St 240/40 4-bundle 380.0,100,2\n1,a,b,5,99,own,10,1\n",
        line_types="name,x_per_length\nown,0.5\n",
        transformers="name,bus0,bus1,type\n0,a,b,160 MVA 380/110 kV\n",
    )
    lines = case["lines"]
    assert list(lines.index) == ["line 0", "1", "transformer 0"]
    # 0.246 ohms a km; a short-circuit voltage of 12.2%, of which 0.25% is resistive.
    by_hand = [12.3 / 1444, 5 / 1444, (12.2**2 - 0.25**2) ** 0.5 / 160]
    assert list(lines["reactance_pu"]) == approx(by_hand)
    assert lines.at["transformer 0", "capacity_mw"] == 160
    assert list(case["buses"]["latitude"].fillna(-1)) == [52, -1]


@pytest.mark.parametrize(
    ("snapshots", "demand"),
    [
        (",snapshot,objective,stores,generators\n0,0,2,2,2\n1,1,1,1,1\n", [4, 4, 8]),
        (",snapshot,objective,stores,generators\n0,0,100,1,1\n1,1,300,1,1\n", [4, 8, 8, 8]),
        (",snapshot,objective,stores,generators\n0,0,365,1,1\n1,1,365,1,1\n", [4, 8]),
        ("name,weightings\n2030-01-01 00:00,2\n2030-01-01 02:00,2\n", [4, 4, 8, 8]),
    ],
)
def test_snapshots_last_as_long_as_they_weigh(tmp_path, snapshots, demand):
    case = network(tmp_path, snapshots=snapshots, loads__p_set=",l\n0,4\n1,8\n")
    assert (list(case["demand"]["a"]), case.warnings) == (demand, [])


def test_the_snapshot_now_is_one_hour(tmp_path):
    assert network(tmp_path, snapshots=",snapshot\n0,now\n")["demand"]["a"].to_dict() == {0: 10}


BATTERY = "name,bus,p_nom,cyclic_state_of_charge\ns,a,5,True\n"


def test_weights_that_storage_cannot_follow(tmp_path):
    series = {"loads__p_set": ",l\n0,4\n1,8\n", "storage_units": BATTERY}
    halves = network(tmp_path, snapshots="name,weightings\n0,0.5\n1,0.5\n", **series)
    assert list(halves["demand"]["a"]) == [6]
    assert "2 snapshots are averaged into 1 hours" in halves.warnings[0]
    typical = network(tmp_path, snapshots="name,objective,stores\n0,10,2\n1,30,2\n", **series)
    assert typical["periods"]["weight"].to_dict() == {"0": 5, "2": 15}


def test_a_store_between_two_links_is_one_storage(tmp_path):
    case = network(
        tmp_path,
        buses="name\na\nb\nh\n",
        stores="name,bus,e_nom,e_cyclic\ntank,h,100,True\n",
        links="name,bus0,bus1,p_nom,efficiency,marginal_cost\n"
        "in,a,h,30,0.8,2\nout,h,a,20,0.5,1\nway,b,a,9,0.9,0\n",
    )
    assert (list(case["buses"].index), case.warnings) == (["a", "b"], [])
    columns = ("capacity_mw", "hours", "charge_capacity_mw", "marginal_cost", "charge_cost")
    assert cells(case["storage"], "tank", *columns) == approx([10, 10, 30, 2, 2])
    assert list(case["lines"]["reverse_capacity_mw"].items()) == [("way", 0)]


def test_a_dam_keeps_all_its_inflow(tmp_path):
    case = network(
        tmp_path,
        storage_units="name,bus,p_nom,p_min_pu,max_hours,efficiency_dispatch,carrier,"
        "cyclic_state_of_charge\ng,a,10,0,6,0.5,hydro,True\n",
        storage_units__inflow=",g\n0,4\n1,26\n",
    )
    columns = ("reservoir", "reservoir_mwh", "renewable")
    assert cells(case["generators"], "dam g", *columns) == [True, 30, True]
    assert list(case["availability"]["g inflow"]) == approx([0.5, 1])
    assert "3 MWh of inflow above capacity" in case.warnings[0]


def test_build_years_without_periods_give_ages(tmp_path):
    case = network(tmp_path, generators="name,bus,p_nom,build_year,lifetime\ng,b,50,2005,40\n")
    assert cells(case["generators"], "g", "age_years", "lifetime_years") == [25, 40]
    assert case.warnings[0].endswith("{start_year: 2030}")


def test_investment_periods_and_piecewise_costs(tmp_path):
    worth = [sum(1.05**-year for year in range(first, first + 10)) for first in (0, 10)]
    case = network(
        tmp_path,
        snapshots=TWO_DECADES["snapshots"],
        investment_periods=f"period,objective,years\n2030,{worth[0]},10\n2040,{worth[1]},10\n",
        loads__p_set=column("l", [75, 112.5]),
        generators="name,bus,p_nom,build_year,lifetime,p_nom_extendable\n"
        "old,a,80,2000,35,False\ngone,a,80,1980,35,False\nordered,a,30,2035,inf,False\n"
        "new 2030,a,0,2030,30,True\nnew 2040,a,0,2040,30,True\n",
        generators__marginal_cost__pw="n,old,old\na,p,marginal_cost\n0,0,0\n1,.5,20\n2,1,30\n",
        global_constraints="name,sense,constant,investment_period\ncap,<=,4e6,2030\n",
    )
    years = case["generators"][["first_year", "last_year"]].fillna(0)
    assert years.T.to_dict("list") == {
        "old": [0, 2034],
        "ordered": [2035, 0],
        "new 2030": [0, 2059],
        "new 2040": [2040, 2069],
    }
    assert case["demand_forecast"]["a"].to_dict() == approx({2030: 75 * 8.76, 2040: 112.5 * 8.76})
    old = cost_lines(case).set_index("generator").loc["old"]
    assert (old @ [1, 60]).max() == approx(40 * 20 + 20 * 30)
    assert "80 MW: gone" in case.warnings[0]
    assert case.warnings[-2].endswith(
        "{start_year: 2030, stages: [10, 10], discount_rate: 0.05, "
        "emission_cap_t: [400000.0, null]}"
    )


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        (
            {
                "generators": "name,bus,p_nom,committable\ng,b,50,True\n",
                "generators__p_min_pu": column("g", [0.2, 0.5]),
            },
            "hourly p_min_pu from 0.2 to 0.5 of committable.*1 of 1 .*50 MW: g",
        ),
        ({"generators": "name,bus,p_nom,marginal_cost_quadratic\ng,b,5,2\n"}, "quadratic of 2"),
        ({"generators__efficiency": ",g\n0,3\n1,7\n"}, "efficiency from 3 to 7; its mean"),
        ({"generators__p_set": ",g\n0,3\n1,3\n"}, "hourly p_set of 3"),
        ({"stores": "name,bus,e_nom,e_initial\ns,a,9,4\n"}, "initial state of charge, 4 MWh"),
        ({"links": "name,bus0,bus1,p_nom,marginal_cost\nk,a,b,7,2\n"}, "up to 2 .*7 MW"),
        ({"links": "name,bus0,bus1,bus2\nk,a,b,a\n"}, "in links .*bus2"),
        ({"links": "name,bus0,bus1,efficiency\nk,a,b,3\n"}, "efficiency of up to 3"),
        ({"lines": "name,bus0,bus1,x,num_parallel\nk,a,b,1,1.6\n"}, "fraction of num_parallel"),
        ({"lines": "name,bus0,bus1,x\nk,a,b,1\n"}, "s_nom is 0; here it is open"),
        ({"loads": "name,bus,p_set\nl,a,-1\n"}, "negative p_set"),
        (
            {"generators": "name,bus,p_nom,committable,min_up_time\ng,b,5,True,2\n"},
            "up_time_before",
        ),
        (
            {"stores": "name,bus,e_nom_extendable,e_min_pu,standing_loss\ns,a,True,0.2,0.1\n"},
            "standing_loss of the energy below e_min_pu",
        ),
        ({"storage_units": BATTERY, **TWO_DECADES}, "cyclic_state_of_charge_per_period"),
        (
            {
                "generators": "name,bus,p_nom,marginal_cost\ng,a,50,-5\n",
                "storage_units": "name,bus,p_nom,efficiency_store\ns,a,5,0.9\n",
            },
            "at once, to burn energy",
        ),
        ({"processes": "name,bus0\np,a\n"}, r"all of processes \(1 row\)"),
        ({"global_constraints": "name,type,constant\nc,operational_limit,5\n"}, "'c' .*== 5"),
        (
            {"generators": "name,bus,p_nom,p_nom_extendable,capital_cost\ng,b,5,True,2\n"},
            "-43,800 a year",
        ),
        (
            {"generators__marginal_cost__pw": "n,g,g\na,p,marginal_cost\n0,0,0\n1,.5,9\n2,1,3\n"},
            "the curve of marginal_cost",
        ),
    ],
)
def test_what_is_lost_is_named_with_its_size(tmp_path, tables, named):
    assert re.search(named, " ".join(network(tmp_path, **tables).warnings))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"lines": "name,bus0,bus1,type\nk,a,b,rope\n"}, "'k' has the unknown type 'rope'"),
        ({"generators": "name,bus,p_nom\ng,b,big\n"}, "in generators, column 'p_nom'"),
        ({"generators": "name,bus,overnight_cost\ng,b,5\n"}, "no discount_rate"),
        ({"loads": "name,bus,p_set\nl,c,10\n"}, "unknown bus 'c'"),
        ({"buses": "name\nx_1\nb\n", "loads": "name,bus\nl,x_1\n"}, "needs another name"),
        ({"loads__p_set": ",l\n0,4\n"}, "one row for each snapshot"),
        ({"snapshots": "name,objective\n0,-1\n"}, "weightings"),
    ],
)
def test_faults_are_named(tmp_path, tables, message):
    with pytest.raises(GridwrightError, match=message):
        network(tmp_path, **tables)
