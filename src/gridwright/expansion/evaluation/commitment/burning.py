"""Keep a schedule from burning energy in losses: by sending power both ways or round a ring of
lines, or by charging and discharging at once. It would do so to keep on a unit that cannot run,
or to meet a share of generation.
"""

import numpy as np

from gridwright.expansion.evaluation.commitment.state import Search, better
from gridwright.solve.lp.loops import Loops
from gridwright.solve.lp.solver import Solution
from gridwright.solve.status import relative_gap

SMALL = 2000  # commitments; the full MILP is always worth solving again with no more than these
POOR_GAP = 0.01  # with more, only where closing the loops has cost more than this


def without_burning(
    search: Search, best: Solution, bound: float, surplus_mw: float
) -> tuple[Solution, float]:
    """A dispatch with integer commitments held, and a bound on those that burn nothing."""
    solver, loops, online = search.solver, _loops(search, surplus_mw), search.online.ravel()
    final, allowed = loops.untangle(solver, best, online), solver.settings.mip_gap
    if online.size > SMALL:
        allowed = max(allowed, relative_gap(best.objective, bound)) + POOR_GAP
    while relative_gap(final.objective, bound) > allowed + 1e-9 and search.time_left() > 0:
        if not (found := loops.find(best.values)):
            break
        loops.forbid(solver, found)
        solver.set_integer(loops.switches[loops.binary], True)
        start = loops.with_switches(final.values) if final.found else None
        best = search.solve_all(start)
        if not best.found:
            break
        bound, final = max(bound, best.bound), better(final, loops.untangle(solver, best, online))
    if not final.found:  # leaving everything off always works, if at the price of lost load
        final = loops.untangle(
            solver, search.price(solver.lower[online]).require(search.name), online
        )
    return final.require(search.name), bound


def _loops(search: Search, surplus_mw: float) -> Loops:
    program, case, hours = search.solver.program, search.system.case, len(search.system.hours)
    arcs = program.model.ledger.arcs
    flows = program.columns(flow for *_, by_hour in arcs for flow in by_hour).reshape(-1, hours).T
    switches = program.columns(program.model.direction).reshape(-1, hours).T
    ample = sum(case[name]["capacity_mw"].sum() for name in ("generators", "storage")) + surplus_mw
    ample += case["markets"]["import_mw"].clip(upper=search.system.requirements.most_flow_mw).sum()
    return Loops([arc[:2] for arc in arcs], flows, switches, np.full(hours, ample + 1))
