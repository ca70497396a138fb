"""The frequency nadir after the largest loss."""

from itertools import pairwise
from typing import Any

import numpy as np

from gridwright.case.requirements import FrequencyResponse

ENERGY_RANGE = 100  # the chords span kinetic energies from the most plausible down to 1/this of it


class Nadir:
    """governor ramp × kinetic energy left ≥ κ × deficit², κ = f₀ / (4 (f₀ − f_min − f_db)).

    This is a cone, so a straight cut of it holds for any deficit. Chords lie inside the exact
    limit. If `relaxed` there are tangents, which lie outside, for a lower bound.
    """

    def __init__(
        self, rules: FrequencyResponse, inertia_s: float, peak_mw: float, relaxed: bool = False
    ) -> None:
        self.rules, self.relaxed = rules, relaxed
        self.loss_mw = loss = rules.contingency_mw - rules.demand_response_mw
        self.kappa = rules.nominal_hz / (
            4 * (rules.nominal_hz - rules.minimum_hz - rules.dead_band_hz)
        )
        highest = max(inertia_s, 1.0) * 3 * max(peak_mw, loss) / loss
        self.points = np.geomspace(highest / ENERGY_RANGE, highest, rules.chords + 1).tolist()

    def lost_energy(self, shortfall: Any) -> Any:
        """Of the unit that is lost, as far as its loss is covered."""
        rules = self.rules
        return rules.lost_inertia_s * rules.contingency_mw * (1 - shortfall / self.loss_mw)

    def add(self, rows: Any, ramp: Any, energy: Any, deficit: Any) -> None:
        z, kappa = self.points, self.kappa
        for low, high in zip(z, z, strict=True) if self.relaxed else pairwise(z):
            needed = kappa * (1 / low + 1 / high) * deficit
            rows.add(ramp + kappa / (low * high) * energy >= needed)
        if not self.relaxed:
            rows.add(ramp >= kappa / z[-1] * deficit)
            rows.add(energy >= z[0] * deficit)
