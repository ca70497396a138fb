"""The lazy dispatch against the paper's angle formulation, written out for every outage."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from gridwright.operation.network import power_flow
from tests.helpers import make_case, run

BLOCKS = {"high": {"hours": 3000, "demand_factor": 1}, "low": {"hours": 5760, "demand_factor": 0.6}}
LOST_LOAD, OVERLOAD, BUSES = 400, 1.15, 9


def random_network(seed):
    """A meshed island with a parallel circuit, a spur and a shifter; a ring joined to it by DC."""
    rng = np.random.default_rng(seed)
    ends = [(0, 1), (0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3), (4, 5), (6, 7), (7, 8), (8, 6)]
    lines = [
        {
            "line": f"l{k}",
            "from_bus": a,
            "to_bus": b,
            "reactance_pu": rng.uniform(0.05, 0.3),
            "capacity_mw": rng.uniform(40, 90),
            "phase_shift_deg": 2.0 * (k == 6),
        }
        for k, (a, b) in enumerate(ends)
    ]
    lines.append({"line": "dc", "from_bus": 2, "to_bus": 7, "capacity_mw": 25})
    demand = rng.uniform(10, 70, BUSES) * np.where(np.arange(BUSES) == 3, -0.3, 1)
    units = {
        f"g{bus}": {
            "bus": bus,
            "capacity_mw": rng.uniform(80, 200),
            "min_output_mw": rng.uniform(0, 50),
            "marginal_cost": rng.uniform(10, 90),
            "no_load_cost": rng.uniform(0, 200),
        }
        for bus in (0, 2, 4, 5, 6, 8)
    }
    return units, lines, demand


def written_out(units, lines, demand, commitment):
    """Equations (1)–(5), with angles for the intact network and each outage that splits nothing."""
    ac, index, rows = lines[:-1], {}, []

    def variable(*key, cost=0.0, low=-np.inf, high=np.inf, whole=False):
        return index.setdefault(key, (len(index), cost, low, high, whole))[0]

    def islands(kept):
        joined = np.zeros((BUSES, BUSES))
        for line in kept:
            joined[line["from_bus"], line["to_bus"]] = 1
        return connected_components(joined, directed=False)[0]

    states = [ac] + [kept for lost in ac if islands(kept := [k for k in ac if k is not lost]) == 2]
    for name, block in BLOCKS.items():
        hours, load = block["hours"], demand * block["demand_factor"]
        supply = [
            {
                variable(
                    "shed", name, i, cost=LOST_LOAD * hours * (mw > 0), low=0, high=abs(mw)
                ): np.sign(mw)
            }
            for i, mw in enumerate(load)
        ]
        link = variable("dc", name, low=-25, high=25)
        supply[2][link], supply[7][link] = -1, 1
        for g, unit in units.items():
            output = variable("output", name, g, cost=unit["marginal_cost"] * hours, low=0)
            when, length = ("all", 8760) if commitment == "shared" else (name, hours)
            on = variable(
                "on",
                when,
                g,
                cost=unit["no_load_cost"] * length,
                low=0,
                high=1,
                whole=commitment != "relaxed",
            )
            rows += [
                ({output: 1, on: -unit["capacity_mw"]}, -np.inf, 0),
                ({output: 1, on: -unit["min_output_mw"]}, 0, np.inf),
            ]
            supply[unit["bus"]][output] = 1
        for state, kept in enumerate(states):
            balance = [dict(terms) for terms in supply]
            for line in kept:
                limit, b = (
                    line["capacity_mw"] * (OVERLOAD if state else 1),
                    100 / line["reactance_pu"],
                )
                flow = variable("flow", name, state, line["line"], low=-limit, high=limit)
                start, end = (
                    variable("angle", name, state, line[side]) for side in ("from_bus", "to_bus")
                )
                shifted = -b * np.radians(line["phase_shift_deg"])
                rows.append(({flow: 1, start: -b, end: b}, shifted, shifted))
                balance[line["from_bus"]][flow], balance[line["to_bus"]][flow] = -1, 1
            rows += [(terms, mw, mw) for terms, mw in zip(balance, load, strict=True)]
    matrix = np.zeros((len(rows), len(index)))
    for row, (terms, _, _) in enumerate(rows):
        matrix[row, list(terms)] = list(terms.values())
    _, cost, low, high, whole = zip(*index.values(), strict=True)
    limits = LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows])
    return milp(
        cost,
        constraints=limits,
        bounds=Bounds(low, high),
        integrality=whole,
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize("seed", range(9))
def test_lazy_model_equals_the_angle_formulation(seed, monkeypatch):
    if seed % 2:  # as on a very large network
        monkeypatch.setattr(power_flow, "CHUNK_VALUES", 30)
        monkeypatch.setattr(power_flow, "KEEP_VALUES", 50)
    commitment = ("relaxed", "shared", "per_block")[seed % 3]
    units, lines, demand = random_network(seed)
    project = {
        "bus": 1,
        "capacity_mw": 40,
        "min_output_mw": 10,
        "marginal_cost": 5,
        "no_load_cost": 0,
    }
    buses = [{"bus": i, "demand_mw": mw} for i, mw in enumerate(demand)]
    case = make_case(units | {"p": project | {"status": "candidate"}}, buses=buses, lines=lines)
    summary = run(
        case,
        "valuation",
        blocks=BLOCKS,
        commitment=commitment,
        overload_factor=OVERLOAD,
        lost_load_cost=LOST_LOAD,
    ).summary
    base = written_out(units, lines, demand, commitment)
    assert summary["base_cost"] == approx(base, rel=1e-7)
    assert base - summary["projects"]["p"]["saving"] == approx(
        written_out(units | {"p": project}, lines, demand, commitment), rel=1e-7
    )
    assert summary["network"] == {
        "islands": 2,
        "outages": 10,
        "bridges": ["l7"],
        "dc_links": ["dc"],
    }
