"""An independent check of a valuation: plain pandas, and no code of the model's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridwright.case.case import Case
from gridwright.case.lives import from_year_zero
from gridwright.checks.components.network import net_imports
from gridwright.checks.components.thermal import check_output_limits
from gridwright.checks.costs import audited_annual_cost, audited_fuel_price, audited_running_cost
from gridwright.checks.loops import check_no_loops
from gridwright.checks.power_flow import check_power_flow, splitting_lines
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.blocks import LoadBlocks, load_blocks
from gridwright.valuation.line_cases import LINE_TABLES, candidate_lines, with_line
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.siting import copy_name, siting_buses, with_copies


def audit(case: Case, settings: ValuationSettings, result: Result) -> Audit:
    checks, blocks = Audit(not_auditable=["solve_s"]), load_blocks(case, settings.blocks)
    case, summary = from_year_zero(case, settings.start_year), result.summary
    runs = _check_runs(checks, case, settings, blocks, result.tables)
    stated = pd.DataFrame.from_dict(summary["projects"], orient="index")
    _check_values(checks, case, settings, blocks, runs, stated)
    checks.equal("base cost", summary["base_cost"], runs.totals.at["", "cost"], tolerance=1e-7)
    checks.figures(summary, {"base_shed_mwh": runs.totals.at["", "shed_mwh"]})
    names = ("runs", "siting_runs", "line_runs")
    every = pd.concat(result[name] for name in names if name in result.tables)
    gaps = (every["cost"] - every["bound"]) / every["cost"].abs().clip(lower=1)
    checks.figures(summary, {"gap": gaps.max()})
    injection = runs.injection
    if settings.siting and "siting" not in summary.get("failed_parts", {}):
        sited = with_copies(case, settings.siting.project, siting_buses(case, settings))
        tables = {name: result[f"siting_{name}"] for name in ("runs", "dispatch", "shed", "links")}
        scan = _check_runs(checks, sited, settings, blocks, tables)
        stated = result["siting"].set_index("bus").rename(index=copy_name)
        _check_values(checks, sited, settings, blocks, scan, stated)
        injection = np.vstack([injection, scan.injection])
    after = settings.overload_factor if settings.security == "n-1" else None
    injection = np.unique(injection.round(9), axis=0).T
    splitting = check_power_flow(checks, case, injection, settings.intact_factor, after)
    if after:
        odd = {*splitting} ^ {*result.summary["network"]["bridges"]}
        checks.equal("outages left out are those that split", len(odd), 0)
    checks.figures(summary["network"], _network(case, len(splitting) if after else None))
    for name in candidate_lines(case) if "lines" in summary else ():
        _check_line(checks, with_line(case, name), settings, blocks, result, name, runs, splitting)
    return checks


@dataclass
class _Runs:
    totals: pd.DataFrame  # expected, by project; "" is the base
    injection: np.ndarray  # by (scenario, project, block) and bus


def _check_runs(
    checks: Audit,
    case: Case,
    settings: ValuationSettings,
    blocks: LoadBlocks,
    tables: dict[str, pd.DataFrame],
) -> _Runs:
    units, buses, lines = case["generators"], case["buses"].index, case["lines"]
    runs = tables["runs"]
    index = runs[["scenario", "project"]].merge(blocks.hours.reset_index()[["block"]], how="cross")

    steps, block, names = Steps(checks, tables, index), index["block"], index["scenario"]
    output = steps.read("dispatch", "generator", "output_mw", units.index)
    on = steps.read("dispatch", "generator", "online", units.index)
    shed, demand = steps.read("shed", "bus", "shed_mw", buses), blocks.demand.loc[block].to_numpy()
    spilled = steps.read("shed", "bus", "spilled_mw", buses)
    checks.at_most("shedding within demand", shed, demand.clip(min=0), tolerance=MW)
    checks.at_most("only negative load is cut back", spilled, (-demand).clip(min=0), tolerance=MW)

    profiles = blocks.availability.reindex(block, columns=units["profile"])
    share = profiles.fillna(1.0).to_numpy(copy=True)
    price, factor = np.zeros_like(share), np.ones_like(share)
    for name, scenario in settings.scenarios.items():
        rows = (names == name).to_numpy()
        for technology, given in scenario.availability.items():
            by_block = block[rows].map(pd.Series(given, blocks.hours.index)).to_frame()
            share[np.ix_(rows, units["technology"] == technology)] = by_block
        scenario_prices = units["fuel"].map(scenario.fuel_prices).astype(float)
        price[rows] = scenario_prices.fillna(audited_fuel_price(case, 0))
        factor[rows] = units["technology"].map(scenario.cost_factor).astype(float).fillna(1.0)
    is_project = index[["project"]].to_numpy() == units.index.to_numpy()
    present = is_project | (units["status"] != "candidate").to_numpy()
    most = share * units["capacity_mw"].to_numpy() * present
    checks.at_most("output within what is available", output, most, tolerance=MW)

    idling = audited_running_cost(case, 0 * output, 0 * on + 1, price).any()
    committed = units["profile"].isna() & (units["status"] != "expandable")
    switched = (committed & ((units["min_output_mw"] > 0) | on.any() | idling)).to_numpy()
    least = np.minimum(units["min_output_mw"].to_numpy(), most)
    check_output_limits(
        checks, output.loc[:, switched], on.loc[:, switched], least[:, switched], most[:, switched]
    )
    if settings.commitment != "relaxed":
        checks.equal("commitments are whole", on, on.round())
    if settings.commitment == "shared":
        spread = np.ptp(on.to_numpy().reshape(-1, len(blocks.hours), len(units)), axis=1)
        checks.equal("one commitment for all blocks", spread, 0.0)
    running = audited_running_cost(case, output, on, price) * factor
    cost = running.sum(axis=1) + settings.lost_load_cost * shed.sum(axis=1)
    links = lines[lines["reactance_pu"].isna() & (lines["status"] != "candidate")]
    injection = by_place(output, units["bus"], buses) + shed - spilled - demand
    injection += net_imports(steps, "links", links, buses.to_series(), "mw")
    check_no_loops(steps, "links", links, buses.to_series())

    hours = index["block"].map(blocks.hours)
    by_run = (hours * cost).groupby([index["scenario"], index["project"]]).sum()
    stated = runs.set_index(["scenario", "project"])["cost"]
    checks.equal("cost of each run", stated, by_run, tolerance=1e-7)
    expected = hours * index["scenario"].map(settings.weights)
    hourly = {
        "cost": cost,
        "shed_mwh": shed.sum(axis=1),
        "own_cost": (running * is_project).sum(axis=1),
        "energy_mwh": (output * is_project).sum(axis=1),
    }
    totals = pd.DataFrame(hourly).mul(expected, axis=0).groupby(index["project"]).sum()
    open_gap = (runs["cost"] - runs["bound"]) * runs["scenario"].map(settings.weights)
    totals["open_gap"] = open_gap.groupby(runs["project"]).sum()
    return _Runs(totals, injection.to_numpy())


def _check_values(
    checks: Audit,
    case: Case,
    settings: ValuationSettings,
    blocks: LoadBlocks,
    runs: _Runs,
    stated: pd.DataFrame,
) -> None:
    """A saving is a small difference of large costs, so it is checked on their scale. The figures
    that follow from it then start from the saving as stated."""
    base, valued = runs.totals.loc[""], runs.totals.drop("")
    if valued.empty:
        return
    units, saving = case["generators"].loc[valued.index], stated["saving"].astype(float)
    checks.equal("savings", valued["cost"] + saving, base["cost"], tolerance=1e-7)
    energy = valued["energy_mwh"].where(valued["energy_mwh"] > 1e-3)
    per_mw = audited_annual_cost(units, settings.wacc) + 1000 * units["fixed_cost_per_kw"].fillna(0)
    yearly = per_mw * units["capacity_mw"] * blocks.share_of_year
    lcoe = ((yearly + valued["own_cost"]) / energy).mask(yearly.isna(), units["lcoe"])
    shedding = settings.lost_load_cost * (base["shed_mwh"] - valued["shed_mwh"])
    figures = {
        "energy_mwh": valued["energy_mwh"],
        "own_cost": valued["own_cost"],
        "shedding_saving": shedding,
        "lace": saving / energy,
        "lace_error": valued["open_gap"].clip(lower=base["open_gap"]) / energy,
        "lace_from_shedding": shedding / energy,
        "gross_lace": (saving + valued["own_cost"]) / energy,
        "lcoe": lcoe,
        "net_benefit": saving / energy - lcoe,
        "gross_net_benefit": (saving + valued["own_cost"]) / energy - lcoe,
        "annual_cost": yearly,
        "net_value": saving - yearly,
    }
    checks.figures(dict(stated.items()), figures, tolerance=1e-3)


def _check_line(
    checks: Audit,
    case: Case,
    settings: ValuationSettings,
    blocks: LoadBlocks,
    result: Result,
    name: str,
    runs: _Runs,
    left_out: list[str],
) -> None:
    """`case` has the line, `runs` the base, and `left_out` the outages that split the base."""
    rows = {table: result[f"line_{table}"] for table in LINE_TABLES}
    tables = {n: t[t["project"] == name].assign(project="") for n, t in rows.items()}
    run, stated = _check_runs(checks, case, settings, blocks, tables), result.summary["lines"][name]
    after = settings.overload_factor if settings.security == "n-1" else None
    left_out = left_out + splitting_lines(case, _standing(case))
    injection = run.injection.T
    check_power_flow(checks, case, injection, settings.intact_factor, after, left_out=left_out)
    base, built, line = runs.totals.loc[""], run.totals.loc[""], case["lines"].loc[[name]]
    checks.equal("savings", built["cost"] + stated["saving"], base["cost"], tolerance=1e-7)
    per_mw = audited_annual_cost(line, settings.wacc) + 1000 * line["fixed_cost_per_kw"].fillna(0)
    yearly = (per_mw * line["capacity_mw"] * blocks.share_of_year).replace(np.inf, np.nan).item()
    figures = {
        "saving_error": max(built["open_gap"], base["open_gap"]),
        "annual_cost": yearly,
        "net_value": stated["saving"] - yearly,
    }
    checks.figures(stated, figures, tolerance=1e-3)


def _standing(case: Case) -> pd.DataFrame:
    lines = case["lines"].dropna(subset="reactance_pu")
    return lines.query("status != 'candidate' and (capacity_mw > 0 or reverse_capacity_mw > 0)")


def _network(case: Case, splitting: int | None) -> dict[str, int]:
    """`splitting` counts the outages that are left out; None where no outage is considered."""
    lines, buses = _standing(case), case["buses"].index
    ends = tuple(buses.get_indexer(lines[side]) for side in ("from_bus", "to_bus"))
    graph = sparse.coo_array((np.ones(len(lines)), ends), (len(buses), len(buses)))
    return {
        "islands": connected_components(graph, directed=False)[0],
        "outages": 0 if splitting is None else len(lines) - splitting,
    }
