"""A plain DC power flow for every outage, with no distribution factors."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridwright.case.case import Case
from gridwright.checks.steps import MW
from gridwright.results.audit import Audit


class PowerFlow:
    def __init__(self, case: Case, lines: pd.DataFrame) -> None:
        buses, reactance = case["buses"].index, lines["reactance_pu"]
        self.size, self.count = len(buses), len(lines)
        self.start, self.end = (buses.get_indexer(lines[side]) for side in ("from_bus", "to_bus"))
        next_to_none = 1e-6 * min(reactance[reactance != 0].abs(), default=1.0)
        self.susceptance = 100 / reactance.replace(0.0, next_to_none).to_numpy(dtype=float)
        self.shift = np.radians(lines["phase_shift_deg"].to_numpy(dtype=float))
        self.circuits = lines["circuits"].to_numpy(dtype=float)

    def in_service(self, lost: int | None) -> np.ndarray:
        """The share of each line's circuits, after the loss of one of line `lost`."""
        return 1 - (np.arange(self.count) == lost) / self.circuits

    def islands(self, lost: int | None = None) -> np.ndarray:
        kept = self.in_service(lost) > 0
        joined = (np.ones(kept.sum()), (self.start[kept], self.end[kept]))
        return connected_components(sparse.coo_array(joined, (self.size,) * 2), directed=False)[1]

    def solve(
        self, injection: np.ndarray, lost: int | None, island: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Flows by line, and angles by bus."""
        start, end, shift = self.start, self.end, self.shift
        b, earthed = self.susceptance * self.in_service(lost), np.unique(island, True)[1]
        # Earthing one bus of each island makes the matrix regular; no power flows to earth.
        places = np.r_[start, end, start, end, earthed], np.r_[start, end, end, start, earthed]
        entries = np.r_[b, b, -b, -b, np.full(len(earthed), 1e4)]
        matrix = sparse.csc_array((entries, places), (self.size,) * 2)
        pushed = np.bincount(start, b * shift, self.size) - np.bincount(end, b * shift, self.size)
        angles = splu(matrix, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve(
            injection + pushed[:, None]
        )
        return b[:, None] * (angles[start] - angles[end] - shift[:, None]), angles


def splitting_lines(case: Case, lines: pd.DataFrame) -> list[str]:
    network = PowerFlow(case, lines)
    parts = network.islands().max()
    return [name for k, name in enumerate(lines.index) if network.islands(k).max() > parts]


def check_power_flow(
    checks: Audit,
    case: Case,
    injection: np.ndarray,
    intact: float,
    after: float | None,
    *,
    lines: pd.DataFrame | None = None,
    stated: np.ndarray | None = None,
    left_out: Collection[str] | None = None,
) -> list[str]:
    """`injection` has a column for each dispatch. A line may carry `intact` times its rating, and
    `after` times it in any outage; None for no outages. Gives the outages that were left out.

    By default `lines` are the AC lines that stand, and all outages that split them are `left_out`.
    After any other, each island must balance. `stated` are flows with no outage, to be compared.
    """
    if lines is None:
        lines = case["lines"].query(
            "status != 'candidate' and (capacity_mw > 0 or reverse_capacity_mw > 0) "
            "and reactance_pu == reactance_pu"
        )
    network, rating = PowerFlow(case, lines), lines["capacity_mw"].to_numpy()
    reverse = lines["reverse_capacity_mw"].fillna(lines["capacity_mw"]).to_numpy()
    intact_islands, widest, splitting = network.islands(), 0.0, []
    for lost in [None, *(range(len(lines)) if after else ())]:
        island = network.islands(lost)
        splits = island.max() > intact_islands.max()
        if lost is not None and (splits if left_out is None else lines.index[lost] in left_out):
            splitting.append(lines.index[lost])
            continue
        if splits or lost is None:
            name = "islands balance after an outage" if splits else "power balance"
            checks.equal(name, pd.DataFrame(injection).groupby(island).sum(), 0.0, tolerance=1e-3)
        flows, angles = network.solve(injection, lost, island)
        if lost is None and stated is not None:
            checks.equal("flows follow the flow law", stated, flows, tolerance=10 * MW)
        name = "line limits with no outage" if lost is None else "line limits after each outage"
        left = np.tile(network.in_service(lost), 2)
        checks.at_most(
            name,
            np.r_[flows.max(axis=1), -flows.min(axis=1)],
            np.where(left > 0, np.r_[rating, reverse], 0)
            * left
            * (intact if lost is None else after),
            tolerance=MW,
        )
        for n in np.flatnonzero(np.bincount(island) > 1):
            widest = max(widest, np.ptp(angles[island == n], axis=0).max())
    known = checks.observed.get("widest_angle_spread_deg", 0.0)
    checks.observed["widest_angle_spread_deg"] = max(known, float(np.degrees(widest)))
    if widest > np.pi and known <= 180:
        checks.warnings.append(
            f"Voltage angles spread over {np.degrees(widest):.0f}° within an island, so no "
            "reference bus keeps them within ±90°. A DC power flow is a poor guide at such angles."
        )
    return splitting
