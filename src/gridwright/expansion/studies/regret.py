"""What a study's plan costs in a what-if variant, above that variant's own plan."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.words import energy, listed
from gridwright.expansion.evaluation.costs import expected
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.problem.assets import TABLE_OF, Asset, New, Old
from gridwright.expansion.problem.plan_table import chosen_in, plan_table
from gridwright.expansion.problem.problem import Problem, problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import Result
from gridwright.scenarios.periods import periods_from_tables
from gridwright.solve.settings import SolverSettings

SLACK = 1e-6  # steps


class _DoesNotFit(Exception):
    """The base plan is not one of the variant's possible plans. The message says why."""


def price_base_plan(
    base_case: Case, base: Result, case: Case, variant: Result, solver: SolverSettings
) -> Result:
    """Its summary has `regret`, and `base_plan` or a `null_reason`. The plan is held, and operated
    with integer commitment over the hours on which the variant's own plan was."""
    before, settings = (ExpansionSettings.parse(r.provenance["settings"]) for r in (base, variant))
    periods = _periods_of(variant, settings)
    problem = problem_of(case, periods, settings)
    try:
        if before.stages != settings.stages:
            raise _DoesNotFit("The stages differ from the base study's.")
        offered = problem_of(base_case, periods, before).assets
        held = _carried_over(_best_plan(base), offered, problem)
    except _DoesNotFit as why:
        return Result({"regret": None, "null_reason": str(why), "warnings": []})

    with Planning(solver) as planning:
        run = planning.plan(problem.aiming(held=held))
    costs = run.validated(solver).validated_costs()
    years = pd.DataFrame(v.summary for v in run.validations)
    priced = {
        "validated_cost": costs.expected_cost,
        "validation_gap": years["gap"].max(),
        "unserved_mwh": expected(run.scenario_costs())["unserved_mwh"] @ np.array(settings.stages),
    }
    warnings = []
    if priced["unserved_mwh"] > 1e-2:
        warnings.append(f"The base plan would shed {energy(priced['unserved_mwh'])} in all.")
    values = pd.concat([run.plan["limit_values"], *(x["limit_values"] for x in run.validations)])
    if len(missed := values.query("kind == 'constraint' and missed > 0")["constraint"].unique()):
        names = listed(f"'{name}'" for name in missed)
        warnings.append(f"The base plan would miss {names}, so its regret includes penalties.")
    if (years["status"] == "time_limit").any():
        warnings.append(
            f"Pricing the base plan stopped at its time limit, with a gap of "
            f"{priced['validation_gap']:.2%}, so its regret may be overstated."
        )
    regret = costs.objective - variant.summary["best"]["validated_objective"]
    return Result({"regret": regret, "base_plan": priced, "warnings": warnings})


def _periods_of(result: Result, settings: ExpansionSettings) -> Result:
    """Read back, as refining them again would mean planning again."""
    tables = periods_from_tables(result).tables | {"order": result["period_order"]}
    every_hour = settings.periods is not None and not settings.picks_periods
    return Result({"free_ends": every_hour}, tables)


def _best_plan(result: Result) -> pd.DataFrame:
    return result["plan"][result["plan"]["formulation"] == result.summary["best"]["formulation"]]


def _carried_over(plan: pd.DataFrame, offered: list[Asset], problem: Problem) -> pd.DataFrame:
    """The plan's decisions, as a plan of `problem`. `offered` is what they were chosen from."""
    decided = {
        _key(a): (a, steps) for a, steps in zip(offered, chosen_in(plan, offered), strict=True)
    }
    assets = problem.assets
    options = [
        {(_key(a), a.integer and a.step) for a in some if isinstance(a, New)}
        for some in (offered, assets)
    ]
    if differing := sorted({key[2] for key, _ in options[0] ^ options[1]}):
        raise _DoesNotFit(f"The candidates differ from the base study's: {listed(differing)}.")
    chosen = [
        _added(a, *decided[_key(a)]) if isinstance(a, New) else _kept(a, decided.get(_key(a)))
        for a in assets
    ]
    held = plan_table(assets, chosen, len(problem.stages))
    for kind, name in TABLE_OF.items():
        rows = held[held["kind"] == kind]
        room = rows["name"].map(
            problem.case[name].query("status == 'expandable'")["max_capacity_mw"]
        )
        for over in rows["name"][rows["existing_mw"] + rows["new_mw"] > room * (1 + SLACK)]:
            raise _too_much(over)
    return held


def _key(asset: Asset) -> tuple[bool, str, str, str]:
    return isinstance(asset, New), asset.kind, asset.names[0], asset.part


def _too_much(name: str) -> _DoesNotFit:
    return _DoesNotFit(f"The base plan builds more of {name}, or sooner, than is allowed here.")


def _added(asset: New, before: Asset, steps: np.ndarray) -> np.ndarray:
    steps = steps * before.step / asset.step
    over = (steps > asset.most_added + SLACK) | (steps @ asset.alive > asset.most_steps + SLACK)
    if over.any():
        raise _too_much(asset.names[0])
    return np.minimum(steps, asset.most_added)


def _kept(asset: Asset, decided: tuple[Asset, np.ndarray] | None) -> np.ndarray:
    """Of today's capacity, the plan keeps the same share of what the dates let stand."""
    assert isinstance(asset, Old)
    share = np.ones(len(asset.most_steps))
    if decided:
        most = decided[0].most_steps
        share = np.minimum.accumulate(np.divide(decided[1], most, out=share, where=most > 0))
    kept = asset.most_steps * np.where(share < 1 - SLACK, share, 1.0)
    if not asset.can_retire and (kept < asset.most_steps).any():
        raise _DoesNotFit(f"The base plan closes {asset.names[0]}, which cannot close early here.")
    return kept.round() if asset.integer else kept
