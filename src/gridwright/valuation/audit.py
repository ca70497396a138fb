"""An independent check of a valuation: plain pandas, and no code of the model's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.commitment import check_output_limits
from gridwright.checks.costs import audited_running_cost
from gridwright.checks.power_flow import check_power_flow
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.checks.transport import net_imports
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.blocks import LoadBlocks, load_blocks
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.siting import copy_name, siting_buses, with_copies


def audit(case: Case, settings: ValuationSettings, result: Result) -> Audit:
    checks, blocks = Audit(), load_blocks(case, settings.blocks)
    runs = _check_runs(checks, case, settings, blocks, result.tables)
    stated = pd.DataFrame.from_dict(
        result.summary["projects"],
        orient="index",
        columns=["saving", "energy_mwh", "lace"],
        dtype=float,
    )
    _check_values(checks, runs, stated)
    checks.equal("base cost", result.summary["base_cost"], runs.cost[""], tolerance=1e-7)
    injection = runs.injection
    if settings.siting:
        sited = with_copies(case, settings.siting.project, siting_buses(case, settings))
        tables = {name: result[f"siting_{name}"] for name in ("runs", "dispatch", "shed", "links")}
        scan = _check_runs(checks, sited, settings, blocks, tables)
        _check_values(checks, scan, result["siting"].set_index("bus").rename(index=copy_name))
        injection = np.vstack([injection, scan.injection])
    after = settings.overload_factor if settings.security == "n-1" else None
    injection = np.unique(injection.round(9), axis=0).T
    splitting = check_power_flow(checks, case, injection, settings.intact_factor, after)
    if after:
        odd = {*splitting} ^ {*result.summary["network"]["bridges"]}
        checks.equal("outages left out are those that split", len(odd), 0)
    return checks


@dataclass
class _Runs:
    cost: pd.Series  # expected, by project; "" is the base
    energy: pd.Series
    injection: np.ndarray  # by (scenario, project, block) and bus


def _check_runs(
    checks: Audit,
    case: Case,
    settings: ValuationSettings,
    blocks: LoadBlocks,
    tables: dict[str, pd.DataFrame],
) -> _Runs:
    units, buses, lines = case["generators"], case["buses"].index, case["lines"]
    index = tables["runs"][["scenario", "project"]].merge(
        blocks.hours.reset_index()[["block"]], how="cross"
    )

    steps, block, names = Steps(checks, tables, index), index["block"], index["scenario"]
    output, on = (
        steps.read("dispatch", "generator", v, units.index) for v in ("output_mw", "online")
    )
    shed, demand = steps.read("shed", "bus", "shed_mw", buses), blocks.demand.loc[block].to_numpy()
    checks.at_most("shedding within demand", shed, np.abs(demand), tolerance=MW)

    share = (
        blocks.availability.reindex(block, columns=units["profile"]).fillna(1.0).to_numpy(copy=True)
    )
    price, factor = np.zeros_like(share), np.ones_like(share)
    for name, scenario in settings.scenarios.items():
        rows = (names == name).to_numpy()
        for technology, given in scenario.availability.items():
            by_block = block[rows].map(pd.Series(given, blocks.hours.index)).to_frame()
            share[np.ix_(rows, units["technology"] == technology)] = by_block
        prices = case["fuels"]["price"].to_dict() | scenario.fuel_prices
        price[rows] = units["fuel"].map(prices).astype(float).fillna(0.0)
        factor[rows] = units["technology"].map(scenario.cost_factor).astype(float).fillna(1.0)
    is_own = index[["project"]].to_numpy() == units.index.to_numpy()
    most = (
        share
        * units["capacity_mw"].to_numpy()
        * (is_own | (units["status"] != "candidate").to_numpy())
    )
    checks.at_most("output within what is available", output, most, tolerance=MW)

    idling = audited_running_cost(case, 0 * output, 0 * on + 1, price).any()
    committed = units["profile"].isna() & (units["status"] != "expandable")
    own = (committed & ((units["min_output_mw"] > 0) | on.any() | idling)).to_numpy()
    least = np.minimum(units["min_output_mw"].to_numpy(), most)
    check_output_limits(checks, output.loc[:, own], on.loc[:, own], least[:, own], most[:, own])
    if settings.commitment != "relaxed":
        checks.equal("commitments are whole", on, on.round())
    if settings.commitment == "shared":
        spread = np.ptp(on.to_numpy().reshape(-1, len(blocks.hours), len(units)), axis=1)
        checks.equal("one commitment for all blocks", spread, 0.0)
    cost = (audited_running_cost(case, output, on, price) * factor).sum(axis=1)
    cost += settings.lost_load_cost * shed.sum(axis=1)
    links = lines[lines["reactance_pu"].isna() & (lines["status"] != "candidate")]
    injection = by_place(output, units["bus"], buses) + np.sign(demand) * shed - demand
    injection += net_imports(steps, "links", links, buses.to_series(), "mw")

    hours = index["block"].map(blocks.hours)
    by_run = (hours * cost).groupby([index["scenario"], index["project"]]).sum()
    checks.equal(
        "cost of each run",
        tables["runs"].set_index(["scenario", "project"])["cost"],
        by_run,
        tolerance=1e-7,
    )
    expected = hours * index["scenario"].map(settings.weights)
    own = (output * is_own).sum(axis=1)
    return _Runs(
        (expected * cost).groupby(index["project"]).sum(),
        (expected * own).groupby(index["project"]).sum(),
        injection.to_numpy(),
    )


def _check_values(checks: Audit, runs: _Runs, stated: pd.DataFrame) -> None:
    cost, energy = runs.cost.drop(""), runs.energy.drop("")
    checks.equal("savings", cost + stated["saving"], runs.cost[""], tolerance=1e-7)
    checks.equal("energy of projects", stated["energy_mwh"], energy)
    checks.equal(
        "LACE",
        (stated["lace"] * energy)[energy > 1],
        stated["saving"].reindex(energy.index)[energy > 1],
    )
