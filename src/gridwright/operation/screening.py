"""Find the line–outage pairs that a dispatch overloads."""

import numpy as np

from gridwright.operation.power_flow import NO_OUTAGE, Network

TOLERANCE_MW = 1e-5


class Screen:
    def __init__(self, network: Network, secure: bool, intact: float, after: float) -> None:
        """`intact` and `after` are the multiples of its rating that a line may carry."""
        self.network, self.secure = network, secure
        self.intact, self.after = network.rating * intact, network.rating * after

    def overloads(self, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For one block's flows: each overloaded line, its worst outage, and the excess in MW."""
        excess, outage = np.abs(flows) - self.intact, np.full(len(flows), NO_OUTAGE)
        for outages, factors in self.network.outage_chunks() if self.secure else ():
            after = factors * flows[outages]
            after += flows[:, None]
            np.abs(after, out=after)
            worst = after.argmax(axis=1)
            over = after[np.arange(len(flows)), worst] - self.after
            worse = over > excess + TOLERANCE_MW / 10
            excess[worse], outage[worse] = over[worse], outages[worst[worse]]
        lines = np.flatnonzero(excess > TOLERANCE_MW)
        return lines, outage[lines], excess[lines]
