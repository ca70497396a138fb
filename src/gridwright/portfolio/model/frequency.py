"""Primary response and the frequency nadir, (25)–(36)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.operation.nadir import Nadir
from gridwright.portfolio.system import System


def responders(system: System, relaxed: bool) -> list[int]:
    """With one technology responding, the non-convex (27) holds by itself. With all of them, and
    (27) dropped, the cost is a lower bound.
    """
    units = system.units
    able = (units["governor_ramp_mw_per_s"] > 0) & units["unit_size_mw"].notna()
    chosen = able & (relaxed | (units["technology"] == system.provider))
    return np.flatnonzero(chosen).tolist() if system.settings.frequency_response else []


def add_frequency_response(b: Any, system: System, relaxed: bool) -> None:
    """(25): primary reserve ≥ deficit, the loss less demand response, fast response and shortfall.

    (26): the limit of `Nadir`.
    """
    rules = system.settings.frequency_response
    hours = system.time.steps if rules else ()
    for name in ("response_shortfall", "deficit", "governor_ramp", "kinetic_energy"):
        b.add_component(name, pyo.Var(hours, bounds=(0, None)))
    b.frequency = pyo.ConstraintList()
    if rules is None:
        return
    units, giving = list(system.units.itertuples()), responders(system, relaxed)
    nadir = Nadir(rules, system.units["inertia_s"].max(), system.demand.max(), relaxed)
    loss = nadir.loss_mw
    per_mw = system.units.eval("governor_ramp_mw_per_s / unit_size_mw").tolist()
    for t in hours:
        ramp, energy, deficit = b.governor_ramp[t], b.kinetic_energy[t], b.deficit[t]
        shortfall = b.response_shortfall[t]
        shortfall.setub(loss)
        fast = sum(
            b.fast_response[s, t] for s in range(len(system.storage)) if (s, t) in b.fast_response
        )
        b.frequency.add(deficit + fast + shortfall >= loss)
        b.frequency.add(sum(b.primary[g, t] for g in giving) >= deficit)
        b.frequency.add(ramp <= sum(per_mw[g] * b.online[g, t] for g in giving))
        spinning = sum(
            unit.inertia_s * (b.online[g, t] if (g, t) in b.online else b.output[g, t])
            for g, unit in enumerate(units)
            if unit.inertia_s > 0
        )
        b.frequency.add(energy <= spinning - nadir.lost_energy(shortfall))
        nadir.add(b.frequency, ramp, energy, deficit)
