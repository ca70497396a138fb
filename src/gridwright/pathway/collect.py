"""Set the policies side by side as the result of a study."""

from typing import Any

import numpy as np

from gridwright.case.case import Case
from gridwright.pathway.findings import describe
from gridwright.pathway.settings import PathwaySettings
from gridwright.results.result import Result, stack


def collect(case: Case, settings: PathwaySettings, solved: dict[str, Result]) -> Result:
    first = next(iter(solved.values()))
    policies = {
        name: result.summary | _against(first.summary, result.summary, settings.discount_rate)
        for name, result in solved.items()
    }
    tables = {table: stack(solved, table, "policy") for table in first.tables}
    return describe(case, settings, solved, Result({"policies": policies}, tables))


def _against(first: dict[str, Any], policy: dict[str, Any], rate: float) -> dict[str, Any]:
    """A tax only moves money, so the cost per tonne is given without it.

    The levelised cost discounts tonnes as it does money: it is the one price per tonne that, paid
    in every year, would be worth the extra cost.
    """
    extra = policy["total_cost"] - first["total_cost"]
    real = extra - (policy["carbon_tax_paid"] - first["carbon_tax_paid"])
    avoided = np.subtract(first["emissions_t"], policy["emissions_t"])
    levelised = float(avoided @ (1 + rate) ** -np.arange(len(avoided), dtype=float))
    plain, noise = float(avoided.sum()), 1e-6 * max(sum(first["emissions_t"]), 1.0)
    figures = {
        "extra_cost": extra,
        "extra_cost_without_tax": real,
        "avoided_t": plain,
        "levelised_cost_per_t_avoided": real / levelised if levelised > noise else None,
        "cost_per_t_avoided": real / plain if plain > noise else None,
    }
    if min(plain, levelised) > noise:
        return figures
    return figures | {"null_reason": "It avoids no emissions against the first policy."}
