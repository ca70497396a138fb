"""A plain DC power flow for every outage, with no distribution factors."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridwright.case.case import Case
from gridwright.checks.steps import MW
from gridwright.results.audit import Audit


def check_power_flow(
    checks: Audit, case: Case, injection: np.ndarray, intact: float, after: float | None
) -> list[str]:
    """`injection` has a column for each dispatch. A line may carry `intact` times its rating, and
    `after` times it in any outage; None for no outages. Gives the outages that split the network.
    """
    lines = case["lines"].query(
        "status != 'candidate' and (capacity_mw > 0 or reverse_capacity_mw > 0) "
        "and reactance_pu == reactance_pu"
    )
    buses, count = case["buses"].index, len(lines)
    start, end = buses.get_indexer(lines["from_bus"]), buses.get_indexer(lines["to_bus"])
    full = 100 / lines["reactance_pu"].to_numpy()
    shift = np.radians(lines["phase_shift_deg"].to_numpy())
    rating, shape = lines["capacity_mw"].to_numpy(), (len(buses), len(buses))
    reverse = lines["reverse_capacity_mw"].fillna(lines["capacity_mw"]).to_numpy()

    def islands(kept: np.ndarray) -> tuple[int, np.ndarray]:
        return connected_components(
            sparse.coo_array((np.ones(kept.sum()), (start[kept], end[kept])), shape), directed=False
        )

    parts, island = islands(np.ones(count, dtype=bool))
    balance = pd.DataFrame(injection).groupby(island).sum()
    checks.equal("power balance", balance, 0.0, tolerance=1e-3)
    references = np.unique(island, return_index=True)[1]
    rows = np.r_[start, end, start, end, references]
    columns = np.r_[start, end, end, start, references]
    widest, splitting = 0.0, []
    for lost in [None, *(range(count) if after else ())]:
        kept = np.arange(count) != lost
        if islands(kept)[0] > parts:
            splitting.append(lines.index[lost])
            continue
        # Earthing one bus of each island makes the matrix regular; no power flows to earth.
        b = full * kept
        matrix = sparse.csc_array(
            (np.r_[b, b, -b, -b, np.full(parts, 1e4)], (rows, columns)), shape
        )
        pushed = np.bincount(start, b * shift, len(buses)) - np.bincount(end, b * shift, len(buses))
        angles = splu(matrix, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve(
            injection + pushed[:, None]
        )
        flows = b[:, None] * (angles[start] - angles[end] - shift[:, None])
        name = "line limits with no outage" if lost is None else "line limits after each outage"
        checks.at_most(
            name,
            np.r_[flows.max(axis=1), -flows.min(axis=1)],
            np.r_[rating, reverse] * (intact if lost is None else after),
            tolerance=MW,
        )
        for n in range(parts):
            widest = max(widest, np.ptp(angles[island == n] if parts > 1 else angles, axis=0).max())
    checks.observed["widest_angle_spread_deg"] = float(np.degrees(widest))
    if widest > np.pi:
        checks.warnings.append(
            f"Voltage angles spread over {np.degrees(widest):.0f}° within an island, so no "
            "reference "
            "bus keeps them within ±90°. A DC power flow is a poor guide at such angles."
        )
    return splitting
