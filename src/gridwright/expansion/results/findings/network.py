"""The network's findings, warnings and assumptions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import absent_lines
from gridwright.common.words import count, energy, listed, money, power, tonnes
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.results.findings.naming import best_formulation, stage_names
from gridwright.expansion.summary import Study
from gridwright.operation.network.grid import ac_lines
from gridwright.operation.network.power_flow import Network

_SHORTFALLS: dict[str, tuple[str, Any]] = {
    "shed_mwh": ("{} of shed load", energy),
    "reserve_shortfall_mwh": ("{} of missing reserve", energy),
    "renewable_shortfall_mwh": ("{} below the renewable share", energy),
    "excess_emissions_t": ("{} of excess emissions", tonnes),
}


def network_findings(problem: Problem, result: Study, currency: str) -> Iterator[str]:
    if not problem.requirements.by_bus:
        return
    best, names = best_formulation(result), stage_names(result)
    plans = result.summary["formulations"]
    for name in [x for x in (best, *plans) if "transport_plan" in plans[x]][:1]:
        yield _transport(
            plans[name]["transport_plan"], name, problem.requirements.overload_factor, currency
        )
    limits = result["binding"][result["binding"]["formulation"] == best]
    limits = limits[limits["stage"] == max(names)].merge(result["hours"], on=["period", "hour"])
    yearly = limits.eval("price * weight").groupby([limits["line"], limits["outage"]], dropna=False)
    if len(worth := yearly.sum().nlargest(3)):
        dearest = (
            f"{line}{_after(problem, outage)} ({money(value, currency)})"
            for (line, outage), value in worth.items()
        )
        yield f"In {names[max(names)]}, a MW more is worth most in a year on {listed(dearest)}."
    yield from _reasons(problem, result, best, currency)


def _transport(freight: dict[str, Any], name: str, factor: float | None, currency: str) -> str:
    law = "the flow law holds" + (" and outages count" if factor else "")
    extra = freight["extra_cost"]
    against = f"{money(abs(extra), currency)} {'more' if extra >= 0 else 'less'}"
    amounts = freight | freight["other_shortfalls"]
    paid = [
        words.format(size(amounts[key]))
        for key, (words, size) in _SHORTFALLS.items()
        if amounts[key] > 1e-2
    ]
    return (
        "A plan made with network: transport expects to cost "
        f"{money(freight['planned_cost'], currency)}. Once {law}, it costs "
        f"{money(freight['cost_on_network'], currency)}: {against} than the {name} plan, with "
        "neither validated."
    ) + (f" That includes the penalties on {listed(paid)}, over all years." if paid else "")


def _reasons(problem: Problem, result: Study, best: str, currency: str) -> Iterator[str]:
    relief, worth = (result[t][result[t]["formulation"] == best] for t in ("reliefs", "line_worth"))
    extra = worth.set_index("line").eval("cost_without - cost_with").sort_values(ascending=False)
    first = relief.drop_duplicates("built").set_index("built")
    for name in list(dict.fromkeys([*extra.index, *first.index]))[:5]:
        reasons = []
        if name in first.index:
            line, outage, mw = first.loc[name, ["line", "outage", "excess_mw"]]
            what = "could not be brought" if pd.isna(line) else f"too much would flow on {line}"
            reasons.append(f"up to {power(mw)} {what}{_after(problem, outage)}")
        if name in extra.index:
            way = "more" if extra[name] >= 0 else "less"
            amount = money(abs(extra[name]), currency)
            reasons.append(f"the plan would cost {amount} {way}, any penalties included")
        yield f"Without {name}, {'; dispatched anew, '.join(reasons)}."


def _after(problem: Problem, outage: Any) -> str:
    if pd.isna(outage):
        return ""
    several = problem.case["lines"].at[outage, "circuits"] > 1
    return f" after the loss of {'a circuit of ' if several else ''}{outage}"


def network_warnings(problem: Problem, result: Study) -> Iterator[str]:
    if "overloads" in result.tables:
        yield from _overloaded(result)
    if not problem.requirements.by_bus:
        return
    for name, plan in result.summary["formulations"].items():
        if plan.get("transport_plan", {}).get("status") == "time_limit":
            yield (
                f"Pricing the transport plan, or the {name} plan without a line, stopped at its "
                "time limit, so that cost may be overstated."
            )
    if problem.requirements.overload_factor:
        yield from _held_at_zero(problem, result)
    lines, ac = problem.case["lines"].drop(_absent(problem)), ac_lines(problem.case)
    on_ac = lines[["from_bus", "to_bus"]].isin({*ac["from_bus"], *ac["to_bus"]}).any(axis=1)
    full = lines["max_capacity_mw"] <= lines["capacity_mw"]
    new_links = (lines["status"] != "existing") & ~full & lines["reactance_pu"].isna() & on_ac
    if new_links.any():
        yield (
            f"With no reactance_pu, {listed(lines.index[new_links])} would be built as a DC link, "
            "whose flow is chosen and which never fails. Give one if an AC line is meant."
        )
    if len(unrated := ac.query("status == 'expandable' and capacity_mw == 0")):
        yield (
            f"Even with no rating, an expandable AC line ties the angles of its ends, which can "
            f"force it to be built: {listed(unrated.index)}. Make a new line a candidate."
        )


def _held_at_zero(problem: Problem, result: Study) -> Iterator[str]:
    """Radial lines whose outage counts, since another line could stand beside them."""
    stages: dict[str, list[str]] = {}
    for name, network in _networks(problem.case, result):
        radial = network.lines.index[network.is_bridge].difference(problem.requirements.splitting)
        if len(radial):
            stages.setdefault(listed(radial, len(radial)), []).append(name)
    for lines, names in stages.items():
        yield (
            f"In {listed(names)}, N-1 security lets nothing flow on {lines}, whose loss would "
            "split the network. Such an outage counts because the case has another path, which "
            f"does not stand then in the {best_formulation(result)} plan. Check that path's cost "
            "and dates, and give circuits for a line that has several."
        )


def _overloaded(result: Study) -> Iterator[str]:
    best, names = best_formulation(result), stage_names(result)
    rows = result["overloads"][result["overloads"]["formulation"] == best]
    rows = rows.sort_values("excess_mw", ascending=False).drop_duplicates("line")
    if len(over := rows.dropna(subset="line")):
        worst = (f"{x.line} by {power(x.excess_mw)} in {names[x.stage]}" for x in over.itertuples())
        yield (
            f"Under a DC power flow, the {best} plan's dispatch overloads "
            f"{count(len(over), 'line')}: {listed(worst, 4)}. Plan with network: dc."
        )
    for row in rows[rows["line"].isna()].itertuples():
        yield (
            f"The {best} plan's dispatch has no power flow in some hours: in {names[row.stage]}, "
            f"up to {power(row.excess_mw)} passes between buses that no AC line joins. Plan with "
            "network: dc."
        )


def network_assumptions(problem: Problem, result: Study) -> Iterator[str]:
    rules, lines, ac = problem.requirements, problem.case["lines"], ac_lines(problem.case)
    if not rules.by_bus:
        return
    yield "Every bus balances, and AC lines follow a DC power flow with no losses."
    if rules.overload_factor:
        yield (
            "Each dispatch withstands the loss of any one AC circuit with no redispatch, and a "
            f"line may then carry {rules.overload_factor:.0%} of its rating."
        )
        if rules.splitting:
            yield (
                "Outages that split the network even with every candidate built are left out: "
                f"{listed(sorted(rules.splitting))}."
            )
    said = {
        "Lines with no reactance are DC links, whose flow is chosen and which never fail": (
            lines.index[lines["reactance_pu"].isna()].difference(_absent(problem))
        ),
        "Lines that can stand in no stage are ignored": _absent(problem),
        "A reactance of zero joins its buses, up to its rating": ac.query(
            "reactance_pu == 0"
        ).index,
        "An expandable AC line gains rating, and keeps its reactance": (
            ac.query("status == 'expandable'").index
        ),
    }
    yield from (f"{words}: {listed(names)}." for words, names in said.items() if len(names))
    yield from _islands(problem.case, result)


def _absent(problem: Problem) -> pd.Index:
    lines, stages = problem.case["lines"], problem.stages
    return lines.index[absent_lines(lines, [s.year for s in stages], [s.years for s in stages])]


def _networks(case: Case, result: Study) -> Iterator[tuple[str, Network]]:
    """Each stage's name, and its AC network under the best plan."""
    plan = result["plan"][result["plan"]["formulation"] == best_formulation(result)]
    for stage, name in stage_names(result).items():
        yield name, Network.of_lines(case["buses"].index, ac_lines(with_plan(case, plan, stage)))


def _islands(case: Case, result: Study) -> Iterator[str]:
    stages: dict[str, list[str]] = {}
    for name, network in _networks(case, result):
        parts = [network.buses[network.island == n] for n in np.unique(network.island)]
        if len(parts) > 1:
            named = (f"({listed(buses, 3)})" for buses in sorted(parts, key=len))
            words = f"{len(parts)} islands, each balanced on its own but for DC links"
            stages.setdefault(f"{words}: {listed(named)}", []).append(name)
    yield from (
        f"In {listed(names)} the AC network has {words}." for words, names in stages.items()
    )
