"""Power sent between places, and with `network: dc` its power flow."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.checks.books import Books
from gridwright.checks.loops import check_no_loops
from gridwright.checks.power_flow import check_power_flow
from gridwright.checks.steps import MW, Steps, by_place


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


def check(books: Books) -> None:
    steps, rules, lines = books.steps, books.rules, books.case["lines"]
    has_law, zone = lines["reactance_pu"].notna() & rules.by_bus, books.case["buses"]["zone"]
    lines = lines.assign(efficiency=lines["efficiency"].mask(has_law, 1.0))
    books.supply += net_imports(steps, "flows", lines, books.place, "mw")
    rated = lines.dropna(subset="capacity_profile")
    for way, column in (
        (("forward", "capacity_mw"), ("backward", "reverse_capacity_mw")) if len(rated) else ()
    ):
        sent = sum(
            steps.read("flows", "line", f"{way}_{x}", rated.index) for x in ("mw", "reserve_mw")
        )
        most = books.shares_of(rated["capacity_profile"]) * rated[column].fillna(
            rated["capacity_mw"]
        )
        books.checks.at_most("line limits", sent, most, tolerance=MW)
    if not books.given.relaxed:
        check_no_loops(steps, "flows", lines[~has_law], books.place)
    if rules.by_bus:
        _check_ac_lines(steps, books.case, rules)
    if rules.reserve_margin is not None and rules.reserve_scope == "zone" and zone.nunique() > 1:
        books.firm_imports = net_imports(steps, "flows", lines, zone, "mw", "reserve_mw")


def _check_ac_lines(steps: Steps, case: Case, rules: Requirements) -> None:
    """The stated flows balance every bus, so what they take from each is what is put in there."""
    checks, lines, buses = steps.checks, ac_lines(case), case["buses"]
    forward, backward = (
        steps.read("flows", "line", f"{way}_mw", lines.index) for way in ("forward", "backward")
    )
    flows = forward - backward
    injection = -net_imports(
        steps, "flows", lines.assign(efficiency=1.0), buses.index.to_series(), "mw"
    )
    check_power_flow(
        checks,
        case,
        injection.to_numpy().T,
        1.0,
        rules.overload_factor,
        lines=lines,
        stated=flows.to_numpy().T,
        left_out=rules.splitting,
    )
    back = lines["reverse_capacity_mw"].fillna(lines["capacity_mw"])
    loading = np.maximum(
        forward / lines["capacity_mw"].replace(0.0, np.inf), backward / back.replace(0.0, np.inf)
    )
    checks.equal("loading", steps.read("flows", "line", "loading", lines.index), loading)


def ac_lines(case: Case) -> pd.DataFrame:
    return case["lines"].query(
        "reactance_pu == reactance_pu "
        "and (capacity_mw > 0 or reverse_capacity_mw > 0 or status == 'expandable')"
    )
