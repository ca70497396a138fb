"""Keep a schedule from burning energy in losses: by sending power both ways or round a ring of
lines, or by charging and discharging at once. It would do so to keep on a unit that cannot run,
or to meet a share of generation.
"""

import numpy as np

from gridwright.expansion.search.state import Search, better
from gridwright.solve.loops import Loops
from gridwright.solve.solver import Solution, relative_gap

SMALL = 2000  # commitments; the full MILP is always worth solving again with no more than these
POOR_GAP = 0.01  # with more, only where closing the loops has cost more than this


def without_burning(
    search: Search, best: Solution, bound: float, name: str
) -> tuple[Solution, float]:
    """A dispatch with whole commitments held, and a bound on those that burn nothing."""
    solver, loops, online = search.solver, _loops(search), search.online.ravel()
    final, allowed = loops.untangle(solver, best, online), solver.settings.mip_gap
    if online.size > SMALL:
        allowed = max(allowed, relative_gap(best.objective, bound)) + POOR_GAP
    while relative_gap(final.objective, bound) > allowed + 1e-9 and search.time_left() > 0:
        if not (found := loops.find(best.values)):
            break
        loops.forbid(solver, found)
        solver.set_integer(loops.switches[loops.binary], True)
        start = loops.with_switches(final.values) if final.found else None
        best = solver.solve(
            time_limit_s=search.time_left(),
            start=start,
            progress=name,
            unit=search.system.money_unit,
        )
        if not best.found:
            break
        bound, final = max(bound, best.bound), better(final, loops.untangle(solver, best, online))
    if not final.found:  # leaving everything off always works, if at the price of lost load
        final = loops.untangle(solver, search.price(solver.lower[online]).require(name), online)
    return final.require(name), bound


def _loops(search: Search) -> Loops:
    """A store is a place of its own, reached by charging and left by discharging."""
    system, program = search.system, search.solver.program
    m, hours = program.model, len(system.hours)
    arcs: list[tuple] = [arc for c in system.corridors for arc in (c[:2], c[1::-1])]
    arcs += [(store.place, s) for s, store in enumerate(system.storage)]
    arcs += [(s, store.place) for s, store in enumerate(system.storage)]
    flows = np.concatenate([program.columns(v) for v in (m.sent, m.charge, m.discharge)])
    switches = program.columns(m.direction)
    plant = sum(system.case[name]["capacity_mw"].sum() for name in ("generators", "storage"))
    ample = plant + program.upper[program.columns(m.spilled)].sum() + 1
    return Loops(
        arcs, flows.reshape(-1, hours).T, switches.reshape(-1, hours).T, np.full(hours, ample)
    )
