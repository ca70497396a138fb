"""A valuation result in words: findings, warnings, assumptions and the table of headlines."""

from collections.abc import Iterator

import pandas as pd

from gridwright.case.case import Case
from gridwright.common.words import count, energy, listed, money
from gridwright.results.result import Result
from gridwright.scenarios.blocks import LoadBlocks
from gridwright.valuation.lines import line_findings
from gridwright.valuation.settings import ValuationSettings


def describe(case: Case, settings: ValuationSettings, blocks: LoadBlocks, result: Result) -> Result:
    per_mwh = f"({settings.currency}/MWh)"
    headings = {
        "project": "Project",
        "bus": "Bus",
        "lace": f"LACE {per_mwh}",
        "lace_error": "± error",
        "lace_from_shedding": "of which avoided shedding",
        "lcoe": f"LCOE {per_mwh}",
        "net_benefit": "Net benefit, as in the paper",
        "gross_net_benefit": "Net benefit, to decide by",
        "net_value": f"Net value ({settings.currency} a year)",
    }
    ranked = result["projects"].sort_values(["gross_net_benefit", "lace"], ascending=False)
    return result.described(
        ranked[list(headings)].rename(columns=headings),
        findings=[*_findings(settings, result), *line_findings(result, settings.currency)],
        warnings=[
            *blocks.warnings(),
            *_warnings(settings, result),
            *_doubts(case, settings, result),
        ],
        assumptions=_assumptions(case, settings, result),
    )


def _findings(settings: ValuationSettings, result: Result) -> Iterator[str]:
    currency, outages = settings.currency, result.summary["network"]["outages"]
    secure = f", secure against {count(outages, 'line outage')}" if outages else ""
    base_cost = money(result.summary["base_cost"], currency)
    yield f"With no project, a year's dispatch costs {base_cost}{secure}."
    projects = result["projects"].set_index("project")
    if projects.empty and "lines" not in result.tables:
        yield "The case has no candidate generator, so there is no project to value."
    if projects["lace"].notna().any():
        top = projects.loc[projects["lace"].idxmax()]
        displaced = result["displaced"][result["displaced"]["project"] == top.name]
        by_technology = displaced.groupby("technology")["displaced_mwh"].sum()
        lace = f"{top['lace']:,.2f} {currency}"
        if by_technology.max() > 0 and by_technology.idxmax() != "other":
            lace += f", mostly by displacing {by_technology.idxmax()}"
        yield f"{top.name} avoids the most cost for each MWh, {lace}."
    if len(costed := projects["gross_net_benefit"].dropna().sort_values(ascending=False)):
        paying = [
            f"{name} ({value:+,.1f} {currency}/MWh, {_yearly(projects.loc[name], currency)})"
            for name, value in costed[costed > 0].items()
        ]
        if paying:
            yield (
                f"Worth more than they cost: {len(paying)} of {len(projects)} projects, led by "
                f"{listed(paying[:3])}."
            )
        else:
            yield (
                f"No project is worth its cost. {costed.index[0]} comes nearest, "
                f"{-costed.iloc[0]:,.1f} {currency}/MWh short."
            )
    if len(idle := projects.index[projects["lace"].isna()]):
        yield f"Never dispatched, and so with no LACE: {listed(idle)}."
    if settings.siting:
        sites = result["siting"]
        yield (
            f"Of {len(sites):,} buses, {settings.siting.project} saves most at "
            f"{sites['bus'].iloc[0]}: "
            f"{money(sites['saving'].iloc[0], currency)} a year, against "
            f"{money(sites['saving'].median(), currency)} at the median bus."
        )


def _yearly(project: pd.Series, currency: str) -> str:
    if pd.isna(project["net_value"]):
        return "by its given lcoe"
    return f"{money(project['net_value'], currency)} a year"


def _doubts(case: Case, settings: ValuationSettings, result: Result) -> Iterator[str]:
    """Settings and data that can reverse a decision."""
    projects = result["projects"].set_index("project")
    if len(given := projects.index[projects["annual_cost"].isna() & projects["lcoe"].notna()]):
        yield (
            f"The net benefit of {listed(given)} rests on the given lcoe, which assumes a running "
            "time that may not be the project's own, and is taken to include any fixed cost. Give "
            "an investment cost to have it worked out."
        )
    units = case["generators"]
    by_block = {
        technology
        for scenario in settings.scenarios.values()
        for technology, shares in scenario.availability.items()
        if isinstance(shares, list)
    }
    varies = (units["profile"].notna() | units["technology"].isin(by_block))[projects.index]
    shared = settings.commitment == "shared" and result["blocks"]["block"].nunique() > 1
    if shared and varies.any() and result["dispatch"]["online"].any():
        yield (
            f"With shared commitment, no unit can stop while {listed(projects.index[varies])} "
            "runs, which can wipe out a variable project's worth. Try commitment: per_block."
        )


def _warnings(settings: ValuationSettings, result: Result) -> Iterator[str]:
    summary = result.summary
    projects = result["projects"].set_index("project")
    currency = settings.currency
    if summary["status"] == "time_limit":
        yield f"A dispatch stopped at its time limit, with a gap of up to {summary['gap']:.3%}."
    if len(vague := projects.index[projects["lace_error"] > settings.lace_tolerance * 1.001]):
        yield (
            f"The LACE of {listed(vague)} is known only to within "
            f"{projects['lace_error'].max():,.2f} {currency}/MWh."
        )
    if summary["base_shed_mwh"] > 1e-3:
        in_base = result["shed"].query("project == '' and shed_mw > 0")
        shed = in_base.groupby("bus")["shed_mw"].max().sort_values(ascending=False)
        yield (
            f"With no project, {energy(summary['base_shed_mwh'])} a year of load is shed "
            f"to stay secure. Most is at bus {listed(shed.index, 4)}."
        )
    leans = projects["lace_from_shedding"].abs() > 0.05 * projects["lace"].abs() + 1e-6
    if len(leaning := projects.index[leans]):
        yield (
            f"Over 5% of the LACE of {listed(leaning)} is avoided shedding, which is only as good "
            "as lost_load_cost."
        )


def _assumptions(case: Case, settings: ValuationSettings, result: Result) -> Iterator[str]:
    network = result.summary["network"]
    commitment = {
        "shared": "Each unit is on in all blocks of a scenario or in none.",
        "per_block": "Each unit is on or off block by block.",
        "relaxed": "Commitment is relaxed, so minimum outputs do not bind.",
    }
    yield (
        f"Each project is valued on its own, over {count(len(settings.scenarios), 'scenario')}. "
        f"{commitment[settings.commitment]} Lost load costs "
        f"{money(settings.lost_load_cost, settings.currency)}/MWh."
    )
    yield "Where a project is no cheaper than other plant, the other plant runs."
    if case.has("fuel_prices"):
        yield f"Fuel prices are those of year {settings.start_year or 0}; later ones are not used."
    units, costed = case["generators"], result["projects"].dropna(subset="annual_cost")["project"]
    if len(unused := units.loc[costed, "lcoe"].dropna().index):
        yield (
            f"The lcoe given for {listed(unused)} is not used. It is worked out from the "
            "investment cost, at the project's own running time."
        )
    if (result["shed"]["spilled_mw"] > 1e-6).any():
        yield "Surplus at a bus with negative load is cut back where needed, at no cost."
    if settings.security == "n-1":
        overload = f"{settings.overload_factor:.0%} of its rating"
        yield f"After an outage, with no redispatch, a line may carry {overload}."
        if bridges := network["bridges"]:
            yield (
                "No dispatch survives an outage that splits the network, so "
                f"{count(len(bridges), 'such line')} cannot be secured: {listed(bridges)}."
            )
    else:
        yield "No outage is considered."
    if network["islands"] > 1:
        yield f"The AC network has {network['islands']} islands, each balanced on its own."
    if links := network["dc_links"]:
        yield (
            "Lines with no reactance are DC links, whose flow is chosen and which never fail: "
            f"{listed(links)}."
        )
    if (case["lines"]["status"] == "candidate").any():
        yield (
            "Each candidate line is valued on its own, with no project. An outage that is left out "
            "without it stays out with it, so securing a radial line earns nothing."
        )
    if case.has("storage"):
        yield "Storage is left out: load blocks have no chronology."
