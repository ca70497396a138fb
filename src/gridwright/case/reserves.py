"""Who may give a reserve product."""

from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import items_in


def may_give(case: Case, name: str, product: Any) -> pd.Series:
    """By row of `generators` or `storage`. Steady plant cannot move, and so gives none."""
    table, named = case[name], items_in(product.technologies)
    allowed = case.zone_of(name).isin(items_in(product.zone) or case.zones)
    if named:
        allowed &= table["technology"].isin(named)
    if name == "generators":
        allowed &= ~table["steady"] & (table["profile"].isna() | table["reservoir"] | bool(named))
    return allowed
