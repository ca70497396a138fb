"""Power sent between places, and the balance of each."""

from typing import Any

import pandas as pd

from gridwright.checks.steps import MW, Steps, by_place
from gridwright.results.audit import Audit


def net_imports(
    steps: Steps, table: str, lines: pd.DataFrame, place: pd.Series, *suffixes: str
) -> pd.DataFrame:
    """Checks the lines' limits. `place` is each bus's, and what is sent is the sum of the
    columns `forward_<suffix>`, or of `backward_<suffix>`."""
    places, imports = place.unique(), pd.DataFrame(0.0, range(len(steps.when)), place.unique())
    if lines.empty:
        return imports
    ends = lines["from_bus"].map(place), lines["to_bus"].map(place)
    forward = lines["capacity_mw"]
    backward = lines["reverse_capacity_mw"].fillna(forward)
    for way, (start, end), most in (("forward", ends, forward), ("backward", ends[::-1], backward)):
        sent: Any = sum(steps.read(table, "line", f"{way}_{s}", lines.index) for s in suffixes)
        steps.checks.at_most("line limits", sent, most, tolerance=MW)
        imports += by_place(sent * lines["efficiency"], end, places) - by_place(sent, start, places)
    return imports


def check_balance(checks: Audit, supply: Any, demand: Any) -> None:
    """`supply` includes load that is shed. Only negative demand may be spilled."""
    checks.at_most("power balance", demand, supply, tolerance=MW)
    checks.at_most("power balance", supply, demand.clip(lower=0), tolerance=MW)
