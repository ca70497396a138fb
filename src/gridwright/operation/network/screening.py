"""Find the line–outage pairs that a dispatch overloads."""

import numpy as np

from gridwright.operation.network.power_flow import NO_OUTAGE, Network

TOLERANCE_MW = 1e-5


class Screen:
    def __init__(self, network: Network, secure: bool, intact: float, after: float) -> None:
        """`intact` and `after` are the multiples of its rating that a line may carry."""
        self.network, self.secure = network, secure
        self.intact, self.after = intact, after

    def limits(self, lines: np.ndarray, outages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most flow on each line with its outage."""
        factor = np.where(outages == NO_OUTAGE, self.intact, self.after)
        return -factor * self.network.reverse_rating[lines], factor * self.network.rating[lines]

    def overloads(self, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For one block's flows: each overloaded line, its worst outage, and the excess in MW."""
        forward, back = self.network.rating, self.network.reverse_rating
        each = np.arange(len(flows))
        excess = np.maximum(flows - self.intact * forward, -flows - self.intact * back)
        outage = np.full(len(flows), NO_OUTAGE)
        for outages, factors in self.network.outage_chunks() if self.secure else ():
            moved = factors * flows[outages]
            for sign, rating, worst in ((1, forward, moved.argmax(1)), (-1, back, moved.argmin(1))):
                over = sign * (flows + moved[each, worst]) - self.after * rating
                worse = over > excess + TOLERANCE_MW / 10
                excess[worse], outage[worse] = over[worse], outages[worst[worse]]
        lines = np.flatnonzero(excess > TOLERANCE_MW)
        return lines, outage[lines], excess[lines]
