"""The network's tables: among them, what a validated dispatch would overload on another network."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.units import with_ramping_units_apart
from gridwright.common.errors import GridwrightError
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.studies.line_worth import WORTH
from gridwright.operation.network.grid import LEAST_MW, ac_lines
from gridwright.operation.network.power_flow import Network
from gridwright.operation.network.screening import Screen
from gridwright.operation.places import Places
from gridwright.results.result import Result, stack

_COLUMNS = {"line": "str", "outage": "str", "excess_mw": float, "hours": float}


def transport_overloads(problem: Problem, run: Run) -> pd.DataFrame:
    """By stage: each line that a power flow overloads. A blank `line` is power that no line can
    bring, since the buses of a zone are not all joined."""
    found = {}
    for stage, hours in run.likeliest.items():
        standing = with_plan(problem.case, run.plan["plan"], stage)
        found[stage] = _overloads(problem, standing, _injection(problem, standing, hours, stage))
    return pd.concat(found, names=["stage"]).reset_index(level=0).drop(columns="outage")


def reliefs(problem: Problem, run: Run) -> pd.DataFrame:
    """For each `built` line, in the first stage that has it: what that stage's dispatch would
    overload without it. A blank `line` is power that could then not be brought at all."""
    plan = run.plan["plan"]
    built = plan.query("kind == 'line' and new_mw > @LEAST_MW").groupby("name")["stage"].min()
    found = [pd.DataFrame(columns=["built", "stage", *_COLUMNS])]
    for name, stage in built.items():
        line = (plan["kind"] == "line") & (plan["name"] == name)
        without = with_plan(problem.case, plan.assign(new_mw=plan["new_mw"].mask(line, 0.0)), stage)
        injection = _injection(problem, without, run.likeliest[stage], stage)
        found.append(_overloads(problem, without, injection).assign(built=name, stage=stage))
    return pd.concat(found, ignore_index=True).astype({"built": "str", "stage": int} | _COLUMNS)


def _injection(problem: Problem, standing: Case, solved: Result, stage: int) -> np.ndarray:
    """MW into the AC network, by hour and bus. A DC link carries no more than it now can."""
    hours, buses = problem.periods["hours"], standing["buses"].index
    when = pd.MultiIndex.from_frame(hours[["period", "hour"]])

    def by_bus(rows: pd.DataFrame, bus: pd.Series, mw: pd.Series) -> pd.DataFrame:
        sums = mw.groupby([rows["period"], rows["hour"], bus]).sum().unstack(fill_value=0.0)
        return sums.reindex(when, columns=buses, fill_value=0.0).reset_index(drop=True)

    units, stores, lines = solved["dispatch"], solved["storage"], standing["lines"]
    at = with_ramping_units_apart(standing)["generators"]["bus"]
    net = by_bus(units, units["generator"].map(at), units["output_mw"])
    at = stores["storage"].map(standing["storage"]["bus"])
    net += by_bus(stores, at, stores["discharge_mw"] - stores["charge_mw"])
    for way, ends in (("forward", ["from_bus", "to_bus"]), ("backward", ["to_bus", "from_bus"])):
        rows = solved["flows"].join(lines, on="line", how="inner")
        has_law, most = rows["reactance_pu"].notna(), rows["capacity_mw"]
        most = most if way == "forward" else rows["reverse_capacity_mw"].fillna(most)
        sent = rows[f"{way}_mw"].clip(upper=most)
        # What a transport plan loses on an AC line is taken as load at its end.
        kept = rows["efficiency"].mask(has_law & problem.requirements.by_bus, 1.0)
        net += by_bus(rows, rows[ends[1]], sent * (kept - has_law))
        net -= by_bus(rows, rows[ends[0]], sent * ~has_law)
    return net.to_numpy() - _served(problem, solved, stage)


def _served(problem: Problem, solved: Result, stage: int) -> np.ndarray:
    """By hour and bus. Where only a zone's shedding or spill is known, its buses share it."""
    hours, zone = problem.periods["hours"], problem.case["buses"]["zone"]
    when = pd.MultiIndex.from_frame(hours[["period", "hour"]])

    def wide(table: str, key: str, column: str, names: pd.Index) -> np.ndarray:
        values = solved[table].pivot(index=["period", "hour"], columns=key, values=column)
        return values.reindex(when)[names].to_numpy()

    if "buses" in solved.tables:
        demand, shed, spilled = (
            wide("buses", "bus", column, zone.index)
            for column in ("demand_mw", "unserved_mw", "spilled_mw")
        )
        return demand - shed + spilled
    places = Places(problem.case, problem.periods, True)
    demand = pd.DataFrame(places.demand_mw(problem.year(stage)), columns=places.names)
    served = demand.to_numpy(copy=True)
    for sign, column in ((1, "unserved_mw"), (-1, "spilled_mw")):
        mw = (sign * demand).clip(lower=0)
        share = (mw / mw.T.groupby(zone).transform("sum").T).fillna(0.0).to_numpy()
        served -= sign * share * wide("zones", "zone", column, zone)
    return served


def _overloads(problem: Problem, standing: Case, injection: np.ndarray) -> pd.DataFrame:
    """Each line with its worst outage: the largest excess, and the hours of a year with any."""
    rules, weight = problem.requirements, problem.periods["hours"]["weight"].to_numpy()
    network = Network.of_lines(standing["buses"].index, ac_lines(standing))
    factor, names = rules.overload_factor, [*network.lines.index, None]
    screen = Screen(network, factor is not None, 1.0, factor or 1.0)
    stranded = pd.DataFrame(injection.T).groupby(network.island).sum().abs().max().to_numpy()
    rows = [(None, None, stranded[t], weight[t]) for t in np.flatnonzero(stranded > LEAST_MW)]
    balanced = stranded <= LEAST_MW  # other hours have no power flow
    radial = np.flatnonzero(network.is_bridge & ~network.lines.index.isin(rules.splitting))
    for flows, hours in zip(network.flows(injection[balanced]), weight[balanced], strict=True):
        over = zip(*screen.overloads(flows), strict=True)
        rows += [(names[line], names[lost], mw, hours) for line, lost, mw in over]
        rows += [(None, names[lost], abs(flows[lost]), hours) for lost in radial if factor]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    pairs = table[table["excess_mw"] > LEAST_MW].groupby(["line", "outage"], dropna=False)
    worst = pairs.agg({"excess_mw": "max", "hours": "sum"}).reset_index()
    return worst.sort_values("excess_mw", ascending=False, ignore_index=True)


def network_tables(problem: Problem, run: Run) -> dict[str, pd.DataFrame]:
    if problem.requirements.by_bus:
        by_stage = run.likeliest
        worth = run.plan.tables.get("line_worth", pd.DataFrame(columns=list(WORTH)).astype(WORTH))
        tables = {name: stack(by_stage, name, "stage") for name in ("buses", "binding")}
        return tables | {"reliefs": reliefs(problem, run), "line_worth": worth}
    return {"overloads": transport_overloads(problem, run)} if _has_flow(problem.case) else {}


def _has_flow(case: Case) -> bool:
    """Reactances may cancel out, which is no fault of a study that does not plan with them."""
    if not case["lines"]["reactance_pu"].notna().any():
        return False
    try:
        return len(Network.of_lines(case["buses"].index, ac_lines(case)).lines) > 0
    except GridwrightError:
        return False
