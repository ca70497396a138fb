"""The summaries that the steps of a study hand on, and that of the study. Lists are by stage."""

from typing import Any, NotRequired, TypedDict

from gridwright.results.result import Result
from gridwright.solve.status import Status

SLACKS = ["unserved_mwh", "reserve_shortfall_mwh", "renewable_shortfall_mwh", "excess_emissions_t"]
# What a year of a stage costs, whatever its operation.
PLAN_COSTS = ["investment_cost", "fixed_cost", "margin_cost", "constraint_cost"]
# The columns of the table `economics` that make up an asset's revenue and its cost.
REVENUES = [f"{x}_revenue" for x in ("energy", "reserve", "capacity", "certificate", "constraint")]
ASSET_COSTS = ["fuel_cost", "other_running_cost", "carbon_cost", "fixed_cost", "annuity"]


class Solve(TypedDict):
    gap: float
    status: Status
    solve_s: float


class PlanSummary(Solve):
    objective: float
    lower_bound: float  # stored as null where there is none
    method: str
    method_reason: str
    validated_scenarios: list[str]
    default_credits: NotRequired[dict[str, Any]]
    transport_plan: NotRequired[dict[str, Any]]
    failed_parts: NotRequired[dict[str, str]]
    prices_null_reason: NotRequired[str]


class ValidationSummary(Solve):
    stage: int
    scenario: str
    operating_cost: float
    operating_cost_bound: float
    bound_is_global: bool  # false where budgets or levels were held as the plan found them
    totals: dict[str, float]  # a year's: further columns of the table `stages`


class FullYearSummary(Solve):
    operating_cost: float
    picked_operating_cost: float  # of the same plan in the representative periods
    method_reason: str
    method: str
    totals: dict[str, float]


class Validated(TypedDict):
    validated_cost: float
    validated_objective: float
    certified_gap: float | None
    built: dict[str, int]


class Best(Validated):
    formulation: str


class FormulationSummary(PlanSummary, Validated, total=False):
    """It also has `SLACKS`, and the figures of `docs/expansion.md` that no code reads back."""

    constraints: dict[str, dict[str, list[float]]]
    whole_series: dict[str, Any]
    adequacy: dict[str, Any]
    expected_cost: float
    cvar: float
    value_of_stochastic_solution: Any
    value_of_perfect_information: Any


class StudySummary(TypedDict):
    best: Best
    lower_bound: float | None
    formulations: dict[str, FormulationSummary]
    alternatives: NotRequired[dict[str, dict[str, float]]]
    series_scenario: NotRequired[str]
    stress_test: NotRequired[dict[str, Any]]
    failed_parts: NotRequired[dict[str, str]]


Plan = Result[PlanSummary]
Validation = Result[ValidationSummary]
FullYear = Result[FullYearSummary]
Study = Result[StudySummary]
