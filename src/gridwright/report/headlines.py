"""A study as a manager would ask for it: the decision, its cost, its risk, and how sure we are."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gridwright.common.words import count, energy, listed, money, power, rounded, tonnes
from gridwright.report.plans import best_name, of_best, stage_names
from gridwright.results.result import Result

MONEY = "{money}"  # in a measure's name, stands for the unit


@dataclass
class Headline:
    decision: str
    cost: str
    risk: str
    confidence: str
    measures: dict[str, float | None]  # to compare variants by
    built_mw: dict[str, float] = field(default_factory=dict)
    built_means: str = "Built"

    def lines(self) -> list[tuple[str, str]]:
        labels = ("Decision", "Cost", "Risk", "How sure")
        texts = (self.decision, self.cost, self.risk, self.confidence)
        return [(name, text) for name, text in zip(labels, texts, strict=True) if text]


def headline_of(result: Result) -> Headline:
    currency = result.provenance["settings"].get("currency", "$")
    return _READERS[result.summary["analysis"]](result, currency)


def _by_size(mw: pd.Series) -> str:
    ranked = mw[mw > 1e-3].sort_values(ascending=False)
    return listed(f"{power(size)} of {'lines' if n == 'line' else n}" for n, size in ranked.items())


def _expansion(result: Result, currency: str) -> Headline:
    summary, settings = result.summary, result.provenance["settings"]
    best = summary["formulations"][best_name(result)] | summary.get("best", {})
    plan, names = of_best(result, "plan"), stage_names(result)
    most = plan.groupby(["kind", "name", "technology"], sort=False)["new_mw"].max().reset_index()
    most = most[most["new_mw"] > 1e-3]
    decision = f"Build {_by_size(most.groupby('technology')['new_mw'].sum()) or 'nothing'}."
    if len(most) and len(names) > 1:
        first = plan[plan["stage"] == 1].groupby("technology")["new_mw"].sum()
        decision += f" {names[1]} needs {_by_size(first) or 'none of it'}."
    if retired := best.get("retired"):
        decision += f" Closed or at the end of its life: {listed(retired, 4)}."
    span = count(sum(settings["stages"]), "year")
    cost = f"{money(best['validated_cost'], currency)} over {span}, discounted."
    cost += " That is the mean over the scenarios." * ("cvar" in best)
    gap, hours = best["certified_gap"], count(len(result["hours"]), "modelled hour")
    confidence = (
        f"On the {hours}, no plan can be more than {gap:.2%} cheaper."
        if gap is not None and gap < 1
        else "There is no useful bound on how much cheaper another plan could be."
    )
    if best.get("validated_objective", 0) > best["validated_cost"] + 1:
        confidence = confidence.replace(" cheaper.", " cheaper, risk weighed in.")
    if "met" in best.get("adequacy", {}):
        confidence = confidence.replace("no plan can", "no plan as firm can")
    if (full_year := best.get("whole_series")) and full_year.get("cost") is not None:
        it = "the likeliest scenario" if "cvar" in best else "it"
        it = f"the scenario '{summary['series_scenario']}'" if "series_scenario" in summary else it
        confidence += f" Over the full year {it} costs {money(full_year['cost'], currency)}."
    measures = {
        f"Validated cost ({MONEY})": best["validated_cost"],
        "Certified gap (%)": None if gap is None else 100 * gap,
        "Unserved (MWh)": best["unserved_mwh"],
        "New capacity (MW)": most["new_mw"].sum(),
    }
    if full_year:
        of = summary.get("series_scenario", "Likeliest scenario") if "cvar" in best else "Cost"
        measures[f"{of} over the whole series ({MONEY})"] = full_year.get("cost")
    if best.get("emissions_t"):
        mean = "mean " * ("cvar" in best)
        measures[f"Last stage's {mean}emissions (t a year)"] = best["emissions_t"][-1]
    shared = most["name"].duplicated(keep=False)
    labels = most["name"].mask(shared, most["kind"] + ":" + most["name"])
    built = dict(zip(labels, most["new_mw"], strict=True))
    return Headline(decision, cost, _plan_risk(result, best, currency), confidence, measures, built)


def _plan_risk(result: Result, best: dict[str, Any], currency: str) -> str:
    short = {
        "demand goes unserved": best["unserved_mwh"],
        "reserve is missing": best["reserve_shortfall_mwh"],
        "required renewable energy is missing": best["renewable_shortfall_mwh"],
    }
    missed = [f"{energy(mwh)} of {what}" for what, mwh in short.items() if mwh > 1e-2]
    risks = ["No load is shed in the modelled hours."]
    if missed:
        risks = [f"Over all years, {listed(missed)}."]
    if (excess := best.get("excess_emissions_t", 0)) > 0.5:
        risks.append(f"Emissions pass their limits by {tonnes(excess)}.")
    if (mwh := (best.get("whole_series") or {}).get("unserved_mwh") or 0) > 1e-2:
        risks.append(f"Over the full year, {energy(mwh)} goes unserved.")
    if (stress := result.summary.get("stress_test")) and stress["windows_with_unserved"]:
        shedding = stress["windows_with_unserved"]
        risks.append(f"The stress test sheds load in {shedding} of {stress['windows']} windows.")
    if best.get("cvar") is not None:
        risks.append(f"In the worst scenarios it costs {money(best['cvar'], currency)} (CVaR).")
    elif not result.summary.get("what_if"):
        risks.append("Only one scenario of demand and prices was studied.")
    if sampled := best.get("adequacy"):
        if hours := max(sampled["lolh"]):
            risks.append(f"With outages, supply falls short in up to {rounded(hours)} h a year.")
        else:
            years = min(sampled["years"])
            risks.append(f"With outages, no shortfall was seen in {years:,.0f} sampled years.")
        if "met" in sampled:
            verdict = "meets" if sampled["met"] else "misses"
            risks.append(f"That {verdict} the standard of {sampled['max_lolh']:g} h.")
    return " ".join(risks)


def _portfolio(result: Result, currency: str) -> Headline:
    policies, settings = result.summary["policies"], result.provenance["settings"]
    (name, points), tail = next(iter(policies.items())), 100 * (1 - settings["confidence"])
    safest, cheapest = points[0], points[-1]
    mix = cheapest["capacity_mw"] | cheapest["storage_mw"]
    under = f" under '{name}'" if len(policies) > 1 else ""
    risk = f"{money(cheapest['cvar'], currency)} a year in the worst {tail:g}% of years."
    if cheapest["cvar"] - safest["cvar"] > 1e-6 * abs(cheapest["cvar"]):
        lower = money(cheapest["cvar"] - safest["cvar"], currency)
        more = money(safest["expected_cost"] - cheapest["expected_cost"], currency)
        risk += f" The safest mix lowers that by {lower}, for {more} more on average."
    confidence = _solved_to(cheapest["gap"])
    if cheapest.get("fresh_cvar_low") is not None:
        low, high = (money(cheapest[f"fresh_cvar_{end}"], currency) for end in ("low", "high"))
        confidence += f" On fresh fuel prices the worst years cost {low} to {high} (95% interval)."
    measures = {}
    for policy, frontier in policies.items():
        measures[f"{policy}: least expected cost ({MONEY})"] = frontier[-1]["expected_cost"]
        measures[f"{policy}: its CVaR ({MONEY})"] = frontier[-1]["cvar"]
    return Headline(
        f"The cheapest mix{under} holds {_by_size(pd.Series(mix, dtype=float)) or 'nothing'}.",
        f"{money(cheapest['expected_cost'], currency)} a year on average.",
        risk,
        confidence,
        measures,
        mix,
        f"In the cheapest mix{under}",
    )


def _pathway(result: Result, currency: str) -> Headline:
    policies = result.summary["policies"]
    name, first = next(iter(policies.items()))
    rows = result["capacity"][result["capacity"]["policy"] == name]
    added = rows.groupby("technology")["added_mw"].sum()
    under = f" under '{name}'" if len(policies) > 1 else ""
    costs = [f"{money(first['total_cost'], currency)}, discounted."]
    measures = {}
    for policy, figures in policies.items():
        measures[f"{policy}: total cost ({MONEY})"] = figures["total_cost"]
        measures[f"{policy}: last year's emissions (t)"] = figures["emissions_t"][-1]
        if policy != name and figures["avoided_t"] > 0:
            extra = money(figures["extra_cost_without_tax"], currency)
            avoided = tonnes(figures["avoided_t"])
            costs.append(f"'{policy}' avoids {avoided} for {extra} more, tax aside.")
    shed = first["unserved_mwh"]
    return Headline(
        f"Build {_by_size(added) or 'nothing'}{under}.",
        " ".join(costs[:4]),
        f"{energy(shed) + ' of' if shed > 1e-2 else 'No'} load is shed. Yearly emissions go from "
        f"{tonnes(first['emissions_t'][0])} to {tonnes(first['emissions_t'][-1])}.",
        f"{_solved_to(first['gap'])} Starts and ramps are not modelled.",
        measures,
        added.to_dict(),
        f"Built{under}",
    )


def _valuation(result: Result, currency: str) -> Headline:
    projects, summary = result["projects"].set_index("project"), result.summary
    yearly = projects["gross_net_benefit"] * projects["energy_mwh"]
    value = projects["net_value"].fillna(yearly) if "net_value" in projects else yearly
    paying = value[value > 0].sort_values(ascending=False)
    if len(paying):
        gains = [f"{name} ({money(gain, currency)} a year)" for name, gain in paying.items()]
        decision = f"Worth more than it costs, each on its own: {listed(gains, 3)}."
    elif value.notna().any():
        decision = f"No project is worth its cost. {value.idxmax()} comes nearest."
    else:
        decision = "No project both runs and has a cost to compare with its worth."
    shed, error = summary["base_shed_mwh"], projects["lace_error"].max()
    measures = {f"Dispatch cost with no project ({MONEY})": summary["base_cost"]}
    measures |= {f"{n}: LACE ({currency}/MWh)": lace for n, lace in projects["lace"].items()}
    return Headline(
        decision,
        f"With no project, a year's dispatch costs {money(summary['base_cost'], currency)}.",
        f"With no project, {energy(shed) + ' a year of' if shed > 1e-3 else 'no'} load is shed.",
        ""
        if pd.isna(error)
        else f"Solver gaps move no LACE by over {max(error, 0.01):,.2f} {currency}/MWh.",
        measures,
        projects["capacity_mw"][paying.index].to_dict(),
        "Worth its cost",
    )


def _adequacy(result: Result, currency: str) -> Headline:
    summary = result.summary
    credits = {name: credit["elcc_mw"] for name, credit in (summary.get("credits") or {}).items()}
    firm = [f"{name} counts for {power(mw)}" for name, mw in credits.items() if mw is not None]
    measures = {
        "Loss of load (h a year)": summary["lolh"],
        "Loss of load (days a year)": summary["lold"],
        "Unserved (MWh a year)": summary["eue_mwh"],
    }
    # Its first finding has the risk, and then how sure that is, even where no shortfall was seen.
    risk, _, confidence = summary["findings"][0].partition(". ")
    return Headline(
        f"As firm capacity, {listed(firm, 4)}." if firm else "",
        "",
        f"{risk.rstrip('.')}.",
        confidence,
        measures | {f"{name}: capacity credit (MW)": mw for name, mw in credits.items()},
    )


def _hydrothermal(result: Result, currency: str) -> Headline:
    summary, gap = result.summary, result.summary["gap"]
    cost, foreseen, low, high = (
        money(summary[key], currency)
        for key in (
            "expected_cost",
            "cost_with_foresight",
            "expected_cost_low",
            "expected_cost_high",
        )
    )
    chance, short = max(summary["deficit_probability"]), sum(summary["expected_deficit_mwh"])
    measures = {
        f"Expected cost ({MONEY})": summary["expected_cost"],
        f"Cost with foresight ({MONEY})": summary["cost_with_foresight"],
        "Expected deficit (MWh)": short,
    }
    return Headline(
        "",
        f"{cost} to operate, discounted. With foresight it would be {foreseen}.",
        f"In the worst year, load is shed on {chance:.1%} of the simulated paths."
        if chance
        else "No load is shed on any simulated path.",
        f"The cost's 95% interval is {low} to {high}."
        + ("" if gap is None else f" The lower bound is within {max(gap, 1e-4):.2%} of its mean."),
        measures,
    )


def _solved_to(gap: float | None) -> str:
    if gap is None or gap >= 1:
        return "The solver found no useful bound."
    return f"Solved to within {max(gap, 1e-4):.2%} of the model's optimum."


_READERS: dict[str, Callable[[Result, str], Headline]] = {
    "expansion": _expansion,
    "portfolio": _portfolio,
    "pathway": _pathway,
    "valuation": _valuation,
    "adequacy": _adequacy,
    "hydrothermal": _hydrothermal,
}
