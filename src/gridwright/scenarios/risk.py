"""Value at risk and CVaR of a discrete distribution of costs."""

import numpy as np


def value_at_risk(costs: np.ndarray, probability: np.ndarray, confidence: float) -> float:
    order = np.argsort(costs)
    reached = np.searchsorted(np.cumsum(probability[order]), confidence - 1e-12)
    return float(costs[order[min(int(reached), len(costs) - 1)]])


def cvar(costs: np.ndarray, probability: np.ndarray, confidence: float) -> float:
    threshold = value_at_risk(costs, probability, confidence)
    return threshold + float(probability @ (costs - threshold).clip(min=0)) / (1 - confidence)
