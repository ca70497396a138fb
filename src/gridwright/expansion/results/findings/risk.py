"""What many scenarios mean for the plan."""

from collections.abc import Iterator
from typing import cast

import pandas as pd

from gridwright.common.words import count, energy, listed, money, power, tonnes
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.results.findings.naming import (
    best_formulation,
    rows_of,
    stage_names,
    studied_plan,
    yearly_costs,
)
from gridwright.expansion.results.findings.warnings import used_slacks
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import Study
from gridwright.scenarios.risk import cvar, value_at_risk
from gridwright.solve.status import LIMITS

_SLACKS = {
    "unserved_mwh": ("sheds load", energy),
    "reserve_shortfall_mwh": ("lacks reserve", energy),
    "renewable_shortfall_mwh": ("misses its renewable share", energy),
    "excess_emissions_t": ("emits more than it may", tonnes),
}


def risk_findings(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not (asked := settings.uncertainty):
        return
    best, names, currency = best_formulation(result), stage_names(result), settings.currency
    last = yearly_costs(result, best).query("stage == stage.max()")
    costs, likely = last["cost"].to_numpy(), last["probability"].to_numpy()
    worst = f"the worst {100 * (1 - asked.confidence):.3g}% of years"
    yield (
        f"In {names[len(names)]}, a usual year (the median of {count(len(last), 'scenario')}) "
        f"costs {money(value_at_risk(costs, likely, 0.5), currency)}, investment included. A bad "
        f"one (the mean of {worst}) costs {money(cvar(costs, likely, asked.confidence), currency)}."
        f" The dearest scenario is '{last['scenario'].iloc[costs.argmax()]}'."
    )
    if not (name := studied_plan(result)):
        return
    plan, subject = result.summary["formulations"][name], f"the {name} plan"
    yield from _insurance(result, name, currency)
    loss, gain = plan["value_of_stochastic_solution"], plan["value_of_perfect_information"]
    basis = "risk-weighted cost" if asked.risk_weights[0] else "expected cost"
    known_to = max(plan["gap"] or 0, 1e-6) * abs(plan["objective"])
    yield (
        f"Planning for the mean scenario alone would add {money(loss, currency)} to the {basis} of "
        f"{subject}."
        if loss > known_to
        else f"A plan for the mean scenario alone does as well as {subject}, within its gap."
    ) + (f" Knowing the future would save {money(gain, currency)}." if gain is not None else "")
    if "fresh_cvar" in (fresh := cast(dict, plan)):
        mean, tail = (
            " to ".join(dict.fromkeys(money(fresh[key + e], currency) for e in ("_low", "_high")))
            for key in ("fresh_expected_cost", "fresh_cvar")
        )
        yield (
            f"On {asked.replicates} fresh sets of fuel draws, {subject} costs {mean} on average, "
            f"and {tail} if every year is a bad one (95% intervals). On its own draws these are "
            f"{money(plan['expected_cost'], currency)} and {money(plan['cvar'], currency)}."
        )


def _insurance(result: Study, name: str, currency: str) -> Iterator[str]:
    """The plan against the risk-neutral one; or if it is that one, against the most cautious."""
    points = rows_of(result, "frontier", name).set_index("risk_weight")
    taken = points.index[0] > 0
    if not (weight := points.index[0] or points.index.max()):
        yield "The plan gives bad years no extra weight. Set uncertainty.risk_weight to insure."
        return
    change = (
        points.loc[weight, ["expected_cost", "cvar"]] - points.loc[0, ["expected_cost", "cvar"]]
    )
    if -change["cvar"] <= 1e-6 * abs(points.at[0, "cvar"]):
        yield f"A risk weight of {weight:g} finds no {name} plan safer than the risk-neutral one."
        return
    costs, saves = ("costs", "saves") if taken else ("would cost", "would save")
    yield (
        f"Insurance (a risk weight of {weight:g}) {costs} "
        f"{money(max(change['expected_cost'], 0), currency)} more on average than the risk-neutral "
        f"{name} plan, and {saves} {money(-change['cvar'], currency)} if every year is a bad one."
    )
    built = rows_of(result, "frontier_plans", name).pivot_table(
        "new_mw", ["kind", "name", "stage"], "risk_weight", fill_value=0.0
    )
    extra = (built[weight] - built[0]).unstack(fill_value=0.0) if len(built) else pd.DataFrame()
    names = stage_names(result)
    for sign, opening in ((1, "Built only because of risk"), (-1, "Left out because of risk")):
        # Where the last stage has no difference, the capacity only comes at another time.
        changed = (sign * extra).round(2)
        changed = changed.where(changed > 0.01 * extra.abs().to_numpy().max(initial=0), 0.0)
        changed = changed.loc[
            changed.max(axis=1).loc[lambda mw: mw > 0].sort_values(ascending=False).index
        ]
        items = [
            f"{power(mw.iloc[-1])} of {asset}"
            if mw.iloc[-1] > 0
            else f"{power(mw.max())} of {asset} as early as {names[mw.idxmax()]}"
            for (_, asset), mw in changed.iterrows()
        ]
        if items:
            yield f"{opening}{'' if taken else ', at that weight'}: {listed(items)}."


def risk_warnings(problem: Problem, settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not (asked := settings.uncertainty):
        return
    names, scenarios = stage_names(result), problem.scenarios
    for (name, stage), rows in result["scenario_costs"].groupby(
        ["formulation", "stage"], sort=False
    ):
        for column, (does, amount) in _SLACKS.items():
            hit = rows[rows[column] > 1e-2]
            if (
                hit["scenario"] != scenarios.each[0].name
            ).any():  # the likeliest has its own warning
                most = hit.loc[hit[column].idxmax()]
                yield (
                    f"The {name} plan, {names[stage]} {does} in {len(hit):,} of "
                    f"{count(len(rows), 'scenario')}, with a chance of "
                    f"{100 * hit['probability'].sum():.3g}%: up to {amount(most[column])} a year, "
                    f"in '{most['scenario']}'."
                )
    for row in result.tables.get("scenario_stages", pd.DataFrame()).to_dict("records"):
        where = f"{row['formulation']} plan, {names[row['stage']]}, in '{row['scenario']}',"
        if row["status"] in LIMITS or row["gap"] > settings.validation.mip_gap + 1e-4:
            ended = (
                f"stopped at {LIMITS[row['status']]}, with" if row["status"] in LIMITS else "has"
            )
            yield f"Validation of the {where} {ended} a gap of {row['gap']:.2%}."
        yield from (f"The {where} {slack}." for slack in used_slacks(row, but=_SLACKS))
    for _, points in (
        result["frontier"].groupby("formulation") if "frontier" in result.tables else ()
    ):
        for point in points.iloc[1:].query("status != 'optimal'").itertuples():
            yield (
                f"The {point.formulation} plan for a risk weight of {point.risk_weight:g} stopped "
                f"at {LIMITS[point.status]}, with a gap of {point.gap:.2%}."
            )
    if scenarios.hydrology:
        yield from scenarios.hydrology.summary["warnings"]
        if scenarios.hydrology["means"].empty:
            yield (
                "uncertainty.hydrology is set, but the case has no hydrology_classes or "
                "inflow_history, so water is the same in every scenario."
            )
    if scenarios.fuels and (abs(scenarios.factors() - 1) < 1e-12).all():
        yield (
            "Every fuel draw has the same prices. They spread only after the first year, and only "
            "with a volatility: add a stage, set stage_demand, or give fuels a volatility."
        )
    tail = 1 - asked.confidence
    if (
        asked.risk_weights[0]
        and (asked.fuel_draws or 0) > 1
        and scenarios.each[-1].probability > tail
    ):
        yield (
            f"The worst {100 * tail:.3g}% of years lie within one scenario, so their cost rests on "
            "a single fuel draw. Raise fuel_draws, or lower confidence."
        )


def risk_assumptions(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not (asked := settings.uncertainty):
        return
    scenarios, weight = result["scenarios"], asked.risk_weights[0]
    validated = result.summary["formulations"][best_formulation(result)]["validated_scenarios"]
    yield (
        f"One plan serves {count(len(scenarios), 'scenario')}, and each is operated with foresight "
        f"of its own year. In each stage, mean operating cost weighs {1 - weight:.3g}, and that of "
        f"the worst {100 * (1 - asked.confidence):.3g}% of years (CVaR) {weight:g}."
    )
    series = "the run over the full year, the stress test, " * (not asked.series_scenario)
    yield (
        f"Hourly results, each stage's costs, generation and emissions, {series}and warnings that "
        f"name no scenario are for the likeliest one, '{scenarios['scenario'].iloc[0]}'."
    )
    if asked.series_scenario:
        yield f"The full year and the stress test are run in '{asked.series_scenario}'."
    yield (
        f"Unit commitment is integer in {listed(f'{name!r}' for name in validated)}. Other "
        "scenarios, the frontier, fresh draws and the values of planning and of foresight are "
        "priced with relaxed commitment."
    )
    shared = settings.emission_budget_t is not None or settings.requirements.linked
    if shared and "fresh_samples" in result.tables:
        yield (
            "Fresh draws keep the first draw's stored levels and its split of an emission budget, "
            "which can overstate their cost."
        )
