"""Cuts where they are needed most: an oracle of on-demand accuracy.

Nine tenths of what the cuts misjudge lies in a tenth of the days: those on which some zone is
nearly short. So a round solves those, and the others in turn.
"""

import numpy as np

from gridwright.expansion.methods.operators.costs import OperatingCosts
from gridwright.expansion.model.master import Master
from gridwright.solve.decomposition.central import Central
from gridwright.solve.decomposition.cuts import Evaluation

TURNS = 5  # every period is solved at least once in so many rounds
LEAST_SHARE = 0.1  # of the periods, solved for their error
OVERLOOKED = 0.3  # of the open gap: the error that may be left in the others
REMEMBERED = 0.3  # of a period's error, if the next is smaller
PRICED_UNTIL = 2.5  # times the gap that is asked for


class OnDemand:
    """Until the end is near, a period may buy and sell water and budgets at about the master's
    prices. Held to the master's figures, it would sit at a kink and show a price of nothing or of
    lost load, and the bound would rise half as fast."""

    def __init__(self, master: Master, operation: OperatingCosts, central: Central) -> None:
        self.master, self.operation, self.central = master, operation, central
        self.worth = np.repeat(master.worth, len(master.coupling.periods))
        self.errors, self.rounds_since = np.zeros(len(self.worth)), np.zeros(len(self.worth))
        self.priced = True

    def evaluate(self, point: np.ndarray, values: np.ndarray, gap: float) -> Evaluation:
        """`values` are of all the master's columns."""
        central, benders = self.central, self.central.benders
        open_cost = central.cost - max(benders.bound, central.stepped.bound)
        self.priced &= central.cost - benders.bound > PRICED_UNTIL * gap * abs(central.cost)
        expected = benders.estimates_at(point)
        if not self.errors.any():
            self.errors = self.worth * np.abs(expected) / 10
        chosen = self._choose(OVERLOOKED * open_cost, benders.rounds)
        slopes = central.interior.mean_slopes(central.stepped) if self.priced else None
        cuts = self.operation.cuts_for(self.master, values, chosen, slopes)
        cuts.slopes = cuts.slopes[:, self.master.decision]
        error = self.worth[chosen] * (cuts.constant + cuts.slopes @ point - expected[chosen])
        self.errors[chosen] = np.maximum(error, REMEMBERED * self.errors[chosen])
        self.rounds_since[chosen] = 0
        return Evaluation(point, cuts, np.empty(0))

    def _choose(self, overlooked: float, round_: int) -> np.ndarray:
        self.rounds_since += 1
        feared, count = self.errors * self.rounds_since, len(self.errors)
        order = np.argsort(feared, kind="stable")
        spared = int(np.searchsorted(feared[order].cumsum(), overlooked))
        spared = min(spared, int((1 - LEAST_SHARE) * count))
        return np.union1d(order[spared:], np.arange(round_ % TURNS, count, TURNS))
