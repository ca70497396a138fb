"""python -m benchmarks.operation [PART ...], of those named at the end of this file."""

from itertools import product

import numpy as np
import pandas as pd

from benchmarks.measure import measure, run_parts, shipped
from benchmarks.plans import plan, problem, rts_plan, words
from gridwright import load_case, run_study
from gridwright.case.raw import Source
from gridwright.case.vary import overlaid
from gridwright.expansion.model.subproblem import Subproblems
from gridwright.solve.settings import SolverSettings

SOLVER = SolverSettings(mip_gap=0.005, threads=1)  # the gap of the shipped study


def with_operation(case):
    """Three reserve products, an electrolyser and a market. All their figures are assumed."""
    demand, bus = case["demand"].sum(axis=1), case["buses"].index[0]
    tables = {
        "reserves": [
            {"reserve": "spinning", "demand_share": 0.03, "within_min": 10},
            {"reserve": "flexible", "variable_share": 0.05, "within_min": 20},
            {"reserve": "down", "direction": "down", "demand_share": 0.01, "within_min": 5},
        ],
        "loads": [
            {"load": "electrolyser", "bus": bus, "energy_mwh": 2e6, "value": 150}
            | {"status": "expandable", "annual_cost_per_kw": 100}
        ],
        "markets": [{"market": "abroad", "bus": bus, "import_mw": 300, "export_mw": 300, "fee": 2}],
        "market_prices": (35 * demand / demand.mean()).rename("abroad").reset_index(),
    }
    return overlaid(case, [Source.of({name: pd.DataFrame(x) for name, x in tables.items()})])


def lp_size(case, settings) -> str:
    posed = problem(case, settings)
    part, year = posed.system().periods[0], posed.years[0]
    matrix = Subproblems(year).instance(part, year).program.matrix
    return (
        f"a period has {matrix.shape[0]:,} rows, {matrix.shape[1]:,} columns, {matrix.nnz:,} terms"
    )


def plain() -> None:
    """Uses nothing of reserves, loads or trade, so it also runs on an earlier release."""
    case, settings = rts_plan()
    print(f"rts_plan: {words(measure(plan, case, settings, SOLVER))}; {lp_size(case, settings)}")


def reserves_loads_and_trade() -> None:
    case, settings = rts_plan()
    seconds = []
    for name, posed in {"rts_plan": case, "with them": with_operation(case)}.items():
        run = measure(plan, posed, settings, SOLVER)
        print(f"{name}: {words(run)}; {lp_size(posed, settings)}", flush=True)
        seconds.append(run.core_seconds)
    print(f"{seconds[1] / seconds[0]:.2f} times as long")


# Assumed. By technology: MW of a unit, money/kW-year and money/MWh.
THERMAL = {"baseload": (400, 250, 20), "combined cycle": (300, 110, 45), "turbine": (100, 70, 90)}
# By technology: least output over size, least hours up and down, and a start's cost for each MW.
FLEETS = {
    "flexible": ((0.3, 6, 60), (0.3, 2, 30), (0.2, 1, 15)),
    "inflexible": ((0.7, 24, 200), (0.6, 8, 100), (0.5, 2, 50)),
}
RESERVES = {"none": None, "3% + 5%": (0.03, 0.05), "10% + 20%": (0.1, 0.2)}


def small_system(shapes, fleet: str, reserve: str):
    """One bus with a peak of 3,000 MW, and everything to build."""
    new, units = {"bus": "a", "status": "expandable"}, []
    for (name, (mw, per_kw, cost)), (least, hours, start) in zip(
        THERMAL.items(), FLEETS[fleet], strict=True
    ):
        units.append(
            new
            | {"generator": name, "unit_size_mw": mw, "annual_cost_per_kw": per_kw}
            | {"marginal_cost": cost, "min_output_mw": least * mw, "startup_cost": start * mw}
            | {"min_up_h": hours, "min_down_h": hours}
        )
    for name, per_kw in (("wind", 130), ("solar", 70)):
        units.append(
            new
            | {"generator": name, "profile": name, "annual_cost_per_kw": per_kw, "renewable": True}
        )
    tables = {"buses": [{"bus": "a"}], "generators": units, **shapes}
    if shares := RESERVES[reserve]:
        tables["reserves"] = [
            {"reserve": "up", "demand_share": shares[0], "variable_share": shares[1]}
        ]
    return load_case(tables)


def saving_from_commitment() -> None:
    """How much less the convex plan costs than the dispatch plan, once both are validated."""
    case = shipped("rts_plan")[0]
    demand, units = case["demand"].sum(axis=1).to_numpy(), case["generators"]
    time, profiles = {"time": np.arange(len(demand))}, {}
    for name in ("wind", "solar"):
        rows = units[units["technology"].str.contains(name) & (units["capacity_mw"] > 0)]
        mw = case["availability"][rows["profile"]].to_numpy() @ rows["capacity_mw"].to_numpy()
        profiles[name] = (mw / rows["capacity_mw"].sum()).clip(0, 1)
    shapes = {"demand": time | {"a": 3000 * demand / demand.max()}, "availability": time | profiles}
    print("fleet | reserve | share | saving | without penalties | largest gap")
    for fleet, reserve, share in product(FLEETS, RESERVES, (0.2, 0.5, 0.8)):
        result = run_study(
            small_system(shapes, fleet, reserve),
            "expansion",
            solver={"threads": 1, "mip_gap": 0.001},
            formulations=["convex", "dispatch"],
            renewable_share=share,
            renewable_basis="demand",
            periods={"count": 4, "hours": 24, "keep_peak": True},
            whole_series=False,
            binary_max_nodes=0,
            validation={"mip_gap": 0.002, "max_nodes": 200},
        )
        costs, plans = result["costs"].set_index("formulation"), result.summary["formulations"]
        total = costs["total"]
        savings = (1 - x["convex"] / x["dispatch"] for x in (total, total - costs["penalties"]))
        gap = max(plans[name]["validation_gap"] for name in ("convex", "dispatch"))
        figures = " | ".join(f"{x:.1%}" for x in (*savings, gap))
        print(f"{fleet} | {reserve} | {share:.0%} | {figures}", flush=True)


if __name__ == "__main__":
    run_parts(plain, reserves_loads_and_trade, saving_from_commitment)
