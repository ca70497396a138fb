"""An independent check of a valuation: a plain DC power flow for every outage.

It uses no distribution factors, and none of the model's code.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridwright.case.case import Case
from gridwright.checks.costs import audited_lines
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.blocks import LoadBlocks, load_blocks
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.siting import copy_name, siting_buses, with_copies

MW = 1e-4  # tolerance, relative to the limit or to 1 MW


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
    _check_network(checks, case, settings, np.unique(injection.round(9), axis=0).T, result)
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

    def read(table: str, key: str, value: str, names: pd.Index) -> np.ndarray:
        wide = tables[table].pivot(index=list(index), columns=key, values=value)
        values = (
            wide.reindex(index=pd.MultiIndex.from_frame(index), columns=names)
            .fillna(0.0)
            .to_numpy(dtype=float)
        )
        checks.at_most("nothing is negative", -values, 0.0, tolerance=MW)
        return values

    output, on = (
        read("dispatch", "generator", value, units.index) for value in ("output_mw", "online")
    )
    shed, demand = (
        read("shed", "bus", "shed_mw", buses),
        blocks.demand.loc[index["block"]].to_numpy(),
    )
    checks.at_most("shedding within demand", shed, np.abs(demand), tolerance=MW)
    injection = np.sign(demand) * shed - demand
    cost = settings.lost_load_cost * shed.sum(axis=1)
    order = blocks.hours.index.get_indexer(index["block"])
    scenarios = [settings.scenarios[name] for name in index["scenario"]]
    for g, (name, unit) in enumerate(units.iterrows()):
        if not (output[:, g].any() or on[:, g].any()):
            continue
        usual = (
            blocks.availability[unit["profile"]].to_numpy() if pd.notna(unit["profile"]) else 1.0
        )
        by_scenario = {
            n: np.broadcast_to(s.availability.get(unit["technology"], usual), len(blocks.hours))
            for n, s in settings.scenarios.items()
        }
        share = np.array([by_scenario[n][b] for n, b in zip(index["scenario"], order, strict=True)])
        most = (
            share
            * unit["capacity_mw"]
            * ((unit["status"] != "candidate") | (index["project"] == name)).to_numpy()
        )
        checks.at_most("output within what is available", output[:, g], most, tolerance=MW)
        curve = audited_lines(case, name)
        committed = pd.isna(unit["profile"]) and unit["status"] != "expandable"
        if committed and (
            unit["min_output_mw"] > 0 or on[:, g].any() or any(line[0] for line in curve)
        ):
            checks.at_most("no output while off", output[:, g], most * on[:, g], tolerance=MW)
            checks.at_most(
                "minimum output",
                on[:, g] * np.minimum(unit["min_output_mw"], most),
                output[:, g],
                tolerance=MW,
            )
        base_price = case["fuels"]["price"].get(unit["fuel"], 0.0)
        price = np.array([s.fuel_prices.get(unit["fuel"], base_price) for s in scenarios])
        paid = [(a + h * price) * on[:, g] + (b + r * price) * output[:, g] for a, h, b, r in curve]
        cost += np.max(paid, axis=0) * [
            s.cost_factor.get(unit["technology"], 1.0) for s in scenarios
        ]
        injection[:, buses.get_loc(unit["bus"])] += output[:, g]
    if settings.commitment != "relaxed":
        checks.equal("commitments are whole", on, on.round())
    if settings.commitment == "shared":
        checks.equal(
            "one commitment for all blocks",
            np.ptp(on.reshape(-1, len(blocks.hours), len(units)), axis=1),
            0.0,
        )

    links = lines[lines["reactance_pu"].isna() & (lines["status"] != "candidate")]
    for way, start, end in (
        ("forward_mw", "from_bus", "to_bus"),
        ("backward_mw", "to_bus", "from_bus"),
    ):
        sent = read("links", "line", way, links.index)
        checks.at_most("DC link limits", sent, links["capacity_mw"].to_numpy(), tolerance=MW)
        np.add.at(injection.T, buses.get_indexer(links[start]), -sent.T)
        np.add.at(
            injection.T, buses.get_indexer(links[end]), (sent * links["efficiency"].to_numpy()).T
        )

    hours = index["block"].map(blocks.hours)
    by_run = (hours * cost).groupby([index["scenario"], index["project"]]).sum()
    checks.equal(
        "cost of each run",
        tables["runs"].set_index(["scenario", "project"])["cost"],
        by_run,
        tolerance=1e-7,
    )
    expected = hours * index["scenario"].map(settings.weights)
    own = (output * (index[["project"]].to_numpy() == units.index.to_numpy())).sum(axis=1)
    return _Runs(
        (expected * cost).groupby(index["project"]).sum(),
        (expected * own).groupby(index["project"]).sum(),
        injection,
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


def _check_network(
    checks: Audit, case: Case, settings: ValuationSettings, injection: np.ndarray, result: Result
) -> None:
    """`injection` has a column for each dispatch."""
    lines = case["lines"].query(
        "status != 'candidate' and capacity_mw > 0 and reactance_pu == reactance_pu"
    )
    buses, count = case["buses"].index, len(lines)
    start, end = buses.get_indexer(lines["from_bus"]), buses.get_indexer(lines["to_bus"])
    full, shift = (
        100 / lines["reactance_pu"].to_numpy(),
        np.radians(lines["phase_shift_deg"].to_numpy()),
    )
    rating, shape = lines["capacity_mw"].to_numpy(), (len(buses), len(buses))

    def islands(kept: np.ndarray) -> tuple[int, np.ndarray]:
        return connected_components(
            sparse.coo_array((np.ones(kept.sum()), (start[kept], end[kept])), shape), directed=False
        )

    parts, island = islands(np.ones(count, dtype=bool))
    balance = pd.DataFrame(injection).groupby(island).sum()
    checks.equal("power balance", balance, 0.0, tolerance=1e-3)
    references = np.unique(island, return_index=True)[1]
    rows, columns = (
        np.r_[start, end, start, end, references],
        np.r_[start, end, end, start, references],
    )
    widest, splitting = 0.0, []
    for lost in [None, *(range(count) if settings.security == "n-1" else ())]:
        kept = np.arange(count) != lost
        if islands(kept)[0] > parts:
            splitting.append(lines.index[lost])
            continue
        # Earthing one bus of each island makes the matrix regular; no power flows to earth.
        b = full * kept
        matrix = sparse.csc_array(
            (np.r_[b, b, -b, -b, np.full(parts, 1e4)], (rows, columns)), shape
        )
        pushed = np.bincount(start, b * shift, len(buses)) - np.bincount(end, b * shift, len(buses))
        angles = splu(matrix, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve(
            injection + pushed[:, None]
        )
        flows = np.abs(b[:, None] * (angles[start] - angles[end] - shift[:, None])).max(axis=1)
        name = "line limits with no outage" if lost is None else "line limits after each outage"
        checks.at_most(
            name,
            flows,
            rating * (settings.intact_factor if lost is None else settings.overload_factor),
            tolerance=MW,
        )
        for n in range(parts):
            widest = max(widest, np.ptp(angles[island == n] if parts > 1 else angles, axis=0).max())
    if settings.security == "n-1":
        checks.equal(
            "outages left out are those that split",
            len({*splitting} ^ {*result.summary["network"]["bridges"]}),
            0,
        )
    checks.observed["widest_angle_spread_deg"] = float(np.degrees(widest))
    if widest > np.pi:
        checks.warnings.append(
            f"Voltage angles spread over {np.degrees(widest):.0f}° within an island, so no "
            "reference "
            "bus keeps them within ±90°. A DC power flow is a poor guide at such angles."
        )
