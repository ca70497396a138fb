"""An expansion result in words: findings, warnings, assumptions and the table of headlines."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.words import count, energy, listed, money, money_unit, power
from gridwright.expansion.settings import ExpansionSettings
from gridwright.operation.fleet import is_committed
from gridwright.results.result import Result


def describe(case: Case, settings: ExpansionSettings, result: Result) -> Result:
    plans = result.summary["formulations"]
    size, unit = money_unit(
        max(plan["validated_cost"] for plan in plans.values()) / 100, settings.currency
    )
    overview = pd.DataFrame(
        {
            "Plan": name,
            f"Planned cost ({unit})": plan["objective"] / size,
            f"Validated cost ({unit})": plan["validated_cost"] / size,
            "Solver gap (%)": 100 * (np.nan if plan["gap"] is None else plan["gap"]),
            "Certified gap (%)": 100 * plan["certified_gap"],
            "Unserved (MWh)": plan["unserved_mwh"],
            "Solve time (s)": plan["solve_s"],
        }
        for name, plan in plans.items()
    )
    return result.described(
        overview,
        findings=_findings(result, settings.currency),
        warnings=[*_warnings(result, settings.reserve_scope), *_unused_data(case)],
        assumptions=_assumptions(settings, result),
    )


def best_formulation(result: Result) -> str:
    plans = result.summary["formulations"]
    return min(plans, key=lambda name: plans[name]["validated_cost"])


def _findings(result: Result, currency: str) -> Iterator[str]:
    plans, best = result.summary["formulations"], best_formulation(result)
    stages = result["stages"].query("formulation == @best")
    cost, certified = plans[best]["validated_cost"], plans[best]["certified_gap"]
    yield (
        f"The {best} plan costs {money(cost, currency)} over "
        f"{count(stages['years'].sum(), 'year')}, "
        "discounted, when run hour by hour with whole units."
        + (f" No plan can be more than {certified:.2%} cheaper." if certified < 1 else "")
    )
    plan = result["plan"].query("formulation == @best and new_mw > 1e-3")
    final = plan[plan["stage"] == len(stages)]
    added = final.groupby("technology")["new_mw"].sum().sort_values(ascending=False)
    parts = [f"{power(mw)} of {'lines' if name == 'line' else name}" for name, mw in added.items()]
    yield f"By the last stage it adds {listed(parts, 8)}." if parts else "It builds nothing."
    if parts and len(stages) > 1:
        first = plan[plan["stage"] == 1].sort_values("new_mw", ascending=False)
        now = [f"{row.name} ({power(row.new_mw)})" for row in first.itertuples()]
        yield f"To build in the first stage: {listed(now) or 'nothing'}."
    last = stages.iloc[-1]
    if last["renewable_share"] > 0:
        yield (
            f"Renewables give {last['renewable_share']:.0%} of generation in the last stage, with "
            f"{energy(last['curtailed_mwh'])} a year curtailed."
        )
    for name, other in plans.items():
        if name != best:
            extra = other["validated_cost"] - cost
            against = (
                f"{money(extra, currency)} more than" if extra > 1e-7 * abs(cost) else "the same as"
            )
            yield (
                f"The {name} plan expects to cost {money(other['objective'], currency)} and costs "
                f"{money(other['validated_cost'], currency)} when validated: {against} the {best} "
                "plan."
            )
    if stress := result.summary.get("stress_test"):
        spread = stress["operating_cost"]
        yield (
            f"Run through {count(stress['windows'], 'window')} of the series in stage "
            f"{stress['stage']}, "
            f"the {stress['formulation']} plan costs {money(spread['mean'], currency)} a year to "
            f"operate (5% to 95% of windows: {money(spread['p05'], currency)} to "
            f"{money(spread['p95'], currency)})."
        )


def _warnings(result: Result, reserve_scope: str) -> Iterator[str]:
    for name, plan in result.summary["formulations"].items():
        if plan["status"] == "time_limit":
            gap = (
                f"a gap of {plan['gap']:.2%}"
                if (plan["gap"] or 1) < 1
                else "no useful bound of its own"
            )
            yield f"The {name} plan stopped at its time limit, with {gap}."
    for row in result["stages"].itertuples():
        where = f"{row.formulation} plan, stage {row.stage}"
        if row.status == "time_limit":
            yield (
                f"Validation of the {where} stopped at its time limit, with a gap of {row.gap:.2%}."
            )
        if row.renewable_shortfall_mwh > 1e-2:
            yield (
                f"The {where} misses its renewable share by {energy(row.renewable_shortfall_mwh)} "
                "a year."
            )
        if row.spilled_mwh > 1e-2:
            yield f"The {where} spills {energy(row.spilled_mwh)} a year of negative demand."
    short = result["shortfalls"].groupby(["formulation", "stage", "kind", "zone"], sort=False)
    for (name, stage, kind, zone), hours in short:
        place = "the system" if (kind, reserve_scope) == ("reserve", "system") else f"zone {zone}"
        yield (
            f"The {name} plan cannot meet its {kind} in {place}, stage {stage}: short by up to "
            f"{power(hours['shortfall_mw'].max())} in {count(len(hours), 'modelled hour')} "
            f"({listed(map(_when, hours['time']), 4)}), "
            f"{energy(hours['shortfall_mw'] @ hours['weight'])} a year."
        )
    yield from _burnt_energy(result)
    if stress := result.summary.get("stress_test"):
        if stress["windows_with_unserved"]:
            yield (
                f"In the stress test, load is shed in {stress['windows_with_unserved']} of "
                f"{stress['windows']} windows: {energy(stress['unserved_mwh']['mean'])} a year."
            )
        if (thin := stress["reserve_shortfall_mwh"]["mean"]) > 1e-2:
            yield f"In the stress test, the reserve falls short by {energy(thin)} a year."
        if late := (result["stress"]["status"] == "time_limit").sum():
            yield (
                f"In the stress test, {count(late, 'window')} stopped at the time limit, with gaps "
                f"of up to {stress['largest_gap']:.1%}."
            )


def _when(time: object) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if isinstance(time, pd.Timestamp) else f"hour {time}"


def _burnt_energy(result: Result) -> Iterator[str]:
    """Losses can soak up renewable output that counts towards a share, or a unit's minimum."""
    both_ways = {"flows": ("forward_mw", "backward_mw"), "storage": ("charge_mw", "discharge_mw")}
    for table, columns in both_ways.items():
        rows = result[table][result[table][list(columns)].min(axis=1) > 1e-2]
        for name, hours in rows.groupby("formulation"):
            what = (
                "sends power both ways over a line"
                if table == "flows"
                else "charges and discharges storage"
            )
            modelled = len(hours.drop_duplicates(["stage", "period", "hour"]))
            yield (
                f"The {name} plan {what} at once in {count(modelled, 'modelled hour')}. That only "
                "turns surplus into losses, and would be curtailment in practice."
            )


def _unused_data(case: Case) -> Iterator[str]:
    units = case["generators"]
    stated = units[["min_output_mw", "no_load_cost", "startup_cost", "min_up_h", "min_down_h"]].any(
        axis=1
    )
    ignored = units.index[(stated | (units["ramp_mw_per_h"] < float("inf"))) & ~is_committed(units)]
    if len(ignored):
        yield (
            "Variable and expandable generators have no commitment, so the minimum output, ramps, "
            f"no-load and start-up data of {listed(ignored)} are not used."
        )


def _assumptions(settings: ExpansionSettings, result: Result) -> Iterator[str]:
    hours, currency, rules = result["hours"], settings.currency, settings.requirements
    yield (
        f"{count(len(settings.stages), 'stage')} ({listed(settings.stages, 12)} years), "
        "discounted at "
        f"{100 * settings.discount_rate:g}%, each modelled by {count(len(hours), 'hour')} in "
        f"{count(hours['period'].nunique(), 'cyclic period')}."
    )
    prices = [f"lost load {money(settings.lost_load_cost, currency)}/MWh"]
    if settings.reserve_margin is not None:
        yield (
            f"A reserve of {100 * settings.reserve_margin:g}% of demand is held by "
            f"{settings.reserve_scope}."
        )
        prices.append(f"missing reserve {money(rules.reserve_penalty, currency)}/MWh")
    if settings.renewable_share is not None:
        prices.append(f"a missed renewable share {money(rules.renewable_penalty, currency)}/MWh")
    yield f"Shortfalls are priced, and part of every cost shown: {listed(prices)}."
    yield "Buses are merged by zone, and power moves between zones up to the lines' ratings."
