"""A case with its years counted from the study's start, and checked for what expansion needs."""

from dataclasses import replace

import numpy as np

from gridwright.case.case import Case
from gridwright.case.constraints.faults import unmodelled_terms
from gridwright.case.lives import from_year_zero, without_absent_lines
from gridwright.case.outlook import require_sound_outlook
from gridwright.case.units import is_committed
from gridwright.common.errors import CaseError
from gridwright.expansion.settings import ExpansionSettings
from gridwright.operation.components.reserve_products import require_one_provider

AMPLE_MW = 1e7  # stands in for no limit on a line that does not stand throughout


def prepared(case: Case, settings: ExpansionSettings) -> Case:
    case = from_year_zero(case, settings.start_year)
    case = without_absent_lines(case, settings.standing_years, settings.stages)
    require_sound_outlook(case)
    _check(case)
    if settings.frequency_response:
        require_one_provider(case, settings.frequency_response)
    if faults := list(unmodelled_terms(case, settings.network == "dc")):
        raise CaseError(faults)
    lines = case["lines"]
    dated = (
        lines[["first_year", "last_year", "lifetime_years", "fixed_cost_per_kw"]]
        .notna()
        .any(axis=1)
    )
    rating = lines["capacity_mw"].mask(dated & np.isinf(lines["capacity_mw"]), AMPLE_MW)
    return replace(case, tables=case.tables | {"lines": lines.assign(capacity_mw=rating)})


def _check(case: Case) -> None:
    units, curves, lines = case["generators"], case["cost_curves"], case["lines"]
    committed, count = is_committed(units), units["capacity_mw"] / units["unit_size_mw"]
    checks = [
        (
            "cost_curves",
            curves["generator"].isin(units.index[~committed]),
            "generator",
            (
                "expansion has no commitment for a variable or expandable generator, so no curve "
                "either"
            ),
            "Give it one marginal_cost instead, or a unit_size_mw if it is expandable.",
        ),
        (
            "generators",
            units["reservoir"] & units["profile"].isna(),
            "profile",
            "is a reservoir with no inflow",
            "Name its inflow's profile.",
        ),
        (
            "generators",
            committed & (units["min_output_mw"] > units["unit_size_mw"]),
            "min_output_mw",
            "has a minimum above the size of a unit",
            "Give the minimum of one unit.",
        ),
        (
            "generators",
            committed & (units["status"] == "expandable") & ((count - count.round()).abs() > 1e-6),
            "capacity_mw",
            "is not a whole number of units",
            "Give a multiple of unit_size_mw, or list today's plant in a row of its own.",
        ),
        (
            "lines",
            np.isinf(lines["capacity_mw"]) & (lines["fixed_cost_per_kw"] > 0),
            "capacity_mw",
            "has a fixed cost per kW, but no rating",
            "Give one.",
        ),
    ]
    if faults := [fault for check in checks for fault in case.faults(*check)]:
        raise CaseError(faults)
