"""What the study found."""

import math
from collections.abc import Iterator

import pandas as pd

from gridwright.common.words import count, energy, listed, money, power, tonnes
from gridwright.expansion.results.findings.naming import (
    best_formulation,
    course,
    rows_of,
    stage_names,
)
from gridwright.expansion.summary import FormulationSummary, Study


def findings(result: Study, currency: str) -> Iterator[str]:
    best = best_formulation(result)
    tables = {name: rows_of(result, name, best) for name in ("stages", "plan", "finance")}
    names = stage_names(result)
    yield from _cost(result, best, tables["stages"]["years"].sum(), currency)
    yield from _changes(tables["plan"], names)
    is_full = bool((tables["finance"]["operated"] == "full year").all())
    for line in _years(tables["finance"], names, currency, is_full):
        yield _in_its_scenario(result, line, is_full)
    if (last := tables["stages"].iloc[-1])["renewable_share"] > 0:
        yield _in_its_scenario(
            result,
            f"Renewables give {last['renewable_share']:.0%} of generation in {names[len(names)]}, "
            f"with {energy(last['curtailed_mwh'])} a year curtailed"
            f"{', on the hours planned on' * is_full}.",
            of_series=False,
        )
    yield from _other_plans(result, best, currency)
    if stress := result.summary.get("stress_test"):
        spread = stress["operating_cost"]
        yield _in_its_scenario(
            result,
            f"Run through {count(stress['windows'], 'window')} of the series in "
            f"{names[stress['stage']]}, "
            f"the {stress['formulation']} plan costs {money(spread['mean'], currency)} a year to "
            f"operate (5% to 95% of windows: {money(spread['p05'], currency)} to "
            f"{money(spread['p95'], currency)}).",
        )


def _in_its_scenario(result: Study, sentence: str, of_series: bool = True) -> str:
    if "scenarios" not in result.tables:
        return sentence
    chosen = of_series and result.summary.get("series_scenario")
    where = f"the scenario '{chosen}'" if chosen else "the likeliest scenario"
    return f"In {where}, {sentence[0].lower()}{sentence[1:]}"


def _cost(result: Study, best: str, years: int, currency: str) -> Iterator[str]:
    plan, modelled = result.summary["formulations"][best], count(len(result["hours"]), "hour")
    cost, certified = money(plan["validated_cost"], currency), plan["certified_gap"]
    span = f"over {count(years, 'year')}, discounted"
    mean = " on average" if "scenarios" in result.tables else ""
    units = "integer unit commitment"
    if mean and len(plan["validated_scenarios"]) < len(result["scenarios"]):
        units += (
            f" (in {len(plan['validated_scenarios'])} of {len(result['scenarios']):,} scenarios)"
        )
    if series := plan.get("whole_series"):
        shed, thin = series["unserved_mwh"] / years, series["reserve_shortfall_mwh"] / years
        short = f"It sheds {energy(shed)} a year" if shed > 1e-3 else "It sheds no load"
        short += f" and lacks {energy(thin)} of reserve a year" if thin > 1e-3 else ""
        way = "understate" if series["picked_cost"] < series["cost"] else "overstate"
        yield _in_its_scenario(
            result,
            f"The {best} plan costs {money(series['cost'], currency)} {span}, when operated over "
            "all "
            f"{count(series['hours'], 'hour')} of the series with relaxed commitment. {short}. The "
            f"representative periods {way} that cost by {series['estimate_error']:.1%}.",
        )
        opening = f"On the {modelled} that it was planned on, it costs {cost}{mean} with {units}."
    else:
        opening = (
            f"The {best} plan costs {cost}{mean} {span}, when run with {units} through the "
            f"{modelled} modelled."
        )
    proven = certified is not None and certified < 1
    rival = "plan as firm" if "max_lolh" in plan.get("adequacy", {}) else "plan"
    basis = ", risk weighed in" if _weighs_risk(plan) else ""
    yield opening + (
        f" On those hours, no {rival} can be more than {certified:.2%} cheaper{basis}."
        if proven
        else ""
    )


def _weighs_risk(plan: FormulationSummary) -> bool:
    return not math.isclose(plan["validated_objective"], plan["validated_cost"])


def _changes(plan: pd.DataFrame, names: dict[int, str]) -> Iterator[str]:
    def by_technology(rows: pd.DataFrame, column: str) -> str:
        sums = rows.groupby("technology")[column].sum().sort_values(ascending=False)
        return listed(
            (
                f"{power(mw)} of {'lines' if t == 'line' else t}"
                for t, mw in sums[sums > 1e-3].items()
            ),
            8,
        )

    last = max(names)
    added = by_technology(plan[plan["stage"] == last], "new_mw")
    yield (
        f"By {names[last] if names[last].isdigit() else 'the last stage'} it adds {added}."
        if added
        else "It builds nothing."
    )
    if added and len(names) > 1:
        first = plan.query("stage == 1 and new_mw > 1e-3").sort_values("new_mw", ascending=False)
        now = [f"{row.name} ({power(row.new_mw)})" for row in first.itertuples()]
        yield (
            f"To build in {names[1] if names[1].isdigit() else 'the first stage'}: "
            f"{listed(now) or 'nothing'}."
        )
    closures = [
        f"{closed} by {names[y]}"
        for y, rows in plan.groupby("stage")
        if (closed := by_technology(rows, "closed_mw"))
    ]
    if closures:
        yield f"It closes {'; '.join(closures)}."


def _years(
    finance: pd.DataFrame, names: dict[int, str], currency: str, is_full: bool
) -> Iterator[str]:
    """Cost and emissions are of one run: the full year, where there is one."""
    over = ", over the full year" * is_full
    if finance["tariff"].notna().all():
        tariff = course(finance["tariff"], lambda v: f"{v:,.1f} {currency}", names)
        sunk = " that states no annual cost" * bool(finance["existing_annuities"].any())
        yield (
            f"A MWh costs {tariff} on average{over}, leaving out penalties and the investment in "
            f"existing plant{sunk}."
        )
    if finance["emissions_t"].abs().max() > 1e-3:
        yield f"A year's emissions are {course(finance['emissions_t'], tonnes, names)}{over}."


def _other_plans(result: Study, best: str, currency: str) -> Iterator[str]:
    plans = result.summary["formulations"]
    cost = plans[best]["validated_objective"]
    for name, other in plans.items():
        if name != best:
            extra = other["validated_objective"] - cost
            against = (
                f"{money(extra, currency)} more than" if extra > 1e-7 * abs(cost) else "the same as"
            )
            opening = "With risk weighed in, the" if _weighs_risk(other) else "The"
            words = (
                f"{opening} {name} plan expects to cost {money(other['objective'], currency)} and "
                f"costs {money(other['validated_objective'], currency)} when validated: {against} "
                f"the {best} plan."
            )
            if series := other.get("whole_series"):
                year = f"Over the full year it costs {money(series['cost'], currency)}."
                words += f" {_in_its_scenario(result, year)}"
            yield words
