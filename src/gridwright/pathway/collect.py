"""Set the policies side by side as the result of a study."""

from typing import Any

from gridwright.case.case import Case
from gridwright.pathway.findings import describe
from gridwright.pathway.settings import PathwaySettings
from gridwright.results.result import Result, stack


def collect(case: Case, settings: PathwaySettings, solved: dict[str, Result]) -> Result:
    first = next(iter(solved.values()))
    policies = {name: r.summary | _against(first.summary, r.summary) for name, r in solved.items()}
    tables = {table: stack(solved, table, "policy") for table in first.tables}
    return describe(case, settings, solved, Result({"policies": policies}, tables))


def _against(first: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A tax only moves money, so the cost per tonne is given without it."""
    extra = own["total_cost"] - first["total_cost"]
    real = extra - (own["carbon_tax_paid"] - first["carbon_tax_paid"])
    avoided = sum(first["emissions_t"]) - sum(own["emissions_t"])
    figures = {"extra_cost": extra, "extra_cost_without_tax": real, "avoided_t": avoided}
    if avoided > 1e-6 * max(sum(first["emissions_t"]), 1.0):
        return figures | {"cost_per_t_avoided": real / avoided}
    reason = "It avoids no emissions against the first policy."
    return figures | {"cost_per_t_avoided": None, "null_reason": reason}
