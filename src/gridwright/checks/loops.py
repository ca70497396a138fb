"""No power goes round a loop that has a lossy link in it."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridwright.checks.steps import MW, Steps


def check_no_loops(steps: Steps, table: str, lines: pd.DataFrame, place: pd.Series) -> None:
    """An arc lies on a loop if its ends are in one strongly connected part of its step's flows."""
    ways = [steps.read(table, "line", f"{way}_mw", lines.index) for way in ("forward", "backward")]
    places, sent = pd.Index(place.unique()), np.hstack(ways)
    start, end = (places.get_indexer(lines[side].map(place)) for side in ("from_bus", "to_bus"))
    step, arc = np.nonzero(sent > MW)
    tail, head = (step * len(places) + np.r_[a, b][arc] for a, b in ((start, end), (end, start)))
    graph = sparse.csr_array((np.ones(len(arc)), (tail, head)), (len(sent) * len(places),) * 2)
    part = connected_components(graph, connection="strong")[1]
    lost = sent[step, arc] * (1 - np.tile(lines["efficiency"], 2)[arc])
    steps.checks.at_most("no power is sent in a loop", lost * (part[tail] == part[head]), 0.0)
