"""Each capacity credit, from the trials that found it."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.adequacy.audit.convolution import convolve, obstacle
from gridwright.adequacy.audit.sample import check_against_exact
from gridwright.adequacy.credited import credited
from gridwright.case.case import Case
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.weather import KindOfYear


def check_credit(
    audit: Audit, case: Case, kinds: list[KindOfYear], result: Result, name: str
) -> None:
    asset, years = credited(case, name), result.summary["years"]
    credit = result.summary["credits"][name]
    rows = result["credit_trials"][result["credit_trials"]["asset"] == name]
    runs = ["with_asset", "extra_load_mw"]
    covered = rows.groupby(runs)["years"].sum()
    audit.equal("credit trials cover the sampled years", covered, years, tolerance=0)
    audit.equal("size of a credited asset", credit["capacity_mw"], asset.capacity_mw)
    unserved = rows.pivot(index="group", columns=runs, values="unserved_mwh").sort_index(axis=1)
    reference = unserved[False, 0.0]
    replayed = unserved.get((asset.stands, 0.0), reference).sum() / years
    audit.equal("credits replay the sampled years", replayed, result.summary["eue_mwh"])
    is_given, can_be = credit["elcc_mw"] is not None, reference.any()
    audit.equal("a credit is given where it can be", float(is_given), float(can_be))
    if not (is_given and can_be):
        return
    nearest = _check_crossing(audit, credit, unserved[True], reference)
    for system, load, groups in (
        (asset.absent, 0.0, reference),
        (asset.present, nearest, unserved[True, nearest]),
    ):
        if obstacle(system) is None:
            error = groups.std() * np.sqrt(len(groups)) / years
            exact = convolve(system, kinds, load)["eue_mwh"]
            check_against_exact(audit, "credit trials", groups.sum() / years, error, years, exact)


def _check_crossing(
    audit: Audit, credit: dict[str, Any], trials: pd.DataFrame, reference: pd.Series
) -> float:
    """Gives the least load tried at which the system is worse off than without the asset."""
    excess = trials.sub(reference, axis=0)
    worse = (trials.sum() > reference.sum() * (1 + 1e-9)).to_numpy().argmax()
    high, low = trials.columns[worse], trials.columns[max(worse - 1, 0)]
    elcc = error = 0.0
    if worse:
        slope = (excess[high].sum() - excess[low].sum()) / (high - low)
        elcc = high - excess[high].sum() / slope
        left = (excess[low] * (high - elcc) + excess[high] * (elcc - low)) / (high - low)
        error = np.sqrt(left.var() * len(left)) / slope
    audit.at_most("trials lie close around a credit", high - low, 0.01 * credit["capacity_mw"])
    audit.equal("credits", credit["elcc_mw"], elcc)
    audit.equal("credits", credit["elcc_share"], elcc / credit["capacity_mw"])
    audit.equal("standard errors of credits", credit["elcc_mw_error"], error)
    return high
