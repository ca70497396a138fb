"""How often the plan falls short when plant fails, and what a standard for that costs."""

from collections.abc import Iterator
from typing import Any

from gridwright.common.words import energy, listed, money, rounded
from gridwright.expansion.results.findings.naming import best_formulation, rows_of, stage_names
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import Study


def _hours(stage: Any) -> str:
    if stage.lolh == 0:
        return "0 (none was seen)"
    error = ",.0f" if stage.lolh_error >= 10 else ".2g"
    return f"{rounded(stage.lolh)} ± {stage.lolh_error:{error}}"


def adequacy_findings(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not settings.adequacy:
        return
    best, names = best_formulation(result), stage_names(result)
    table, most = rows_of(result, "adequacy", best), settings.adequacy.max_lolh
    hours = listed((f"{_hours(row)} in {names[row.stage]}" for row in table.itertuples()), 12)
    unserved = table["eue_mwh"].max()
    yield (
        f"With outages sampled, the hours of shortfall a year (LOLH) are {hours}"
        + (f" (± one standard error), with up to {energy(unserved)} unserved" if unserved else "")
        + "."
    )
    if most is None:
        return
    stated = result.summary["formulations"][best]["adequacy"]
    standard, cost = f"The standard of {most:g} h a year", money(stated["cost"], settings.currency)
    if not stated["met"]:
        yield f"{standard} is not met, after {cost} was added to the discounted cost to that end."
    elif (rows_of(result, "adequacy_rounds", best)["largest_lolh"] <= most).iloc[0]:
        yield f"{standard} is met with no extra firm capacity."
    else:
        yield f"{standard} is met in every stage. That adds {cost} to the discounted cost."


def adequacy_warnings(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not settings.adequacy:
        return
    names, most = stage_names(result), settings.adequacy.max_lolh
    for name, table in result["adequacy"].groupby("formulation", sort=False):
        stages: dict[str, list[str]] = {}
        for row in table.itertuples():
            where = f"The {name} plan, {names[row.stage]}"
            if most is not None and row.lolh > most:
                yield (
                    f"{where} misses the standard for loss of load: {_hours(row)} h a year, "
                    f"against {most:g}. Offer more firm plant in the zones that fall short, or "
                    "lines into them, and check capacity_credit."
                )
            elif most is not None and row.lolh + 2 * row.lolh_error > most:
                yield (
                    f"{where} meets the standard by less than two standard errors, so it may "
                    "really miss it. Lower adequacy.tolerance."
                )
            for warning in filter(None, row.warnings.split("\n")):
                stages.setdefault(warning, []).append(names[row.stage])
        for warning, affected in stages.items():
            yield f"Adequacy of the {name} plan ({listed(affected)}): {warning}"


def adequacy_assumptions(settings: ExpansionSettings) -> Iterator[str]:
    if not settings.adequacy:
        return
    scenarios = settings.uncertainty and settings.uncertainty.scenarios
    yield (
        "Loss-of-load hours (LOLH) are sampled over the full year, with independent outages, no "
        "limits inside a zone, no commitment, and stores kept for emergencies. That unserved "
        "energy is not in the costs."
        + (" The factors of uncertainty.scenarios play no part in them." if scenarios else "")
    )
    if settings.adequacy.max_lolh is not None:
        yield (
            "The standard is sought by raising firm capacity in the zones that fall short, or the "
            "lines into them. Bounds and gaps are among plans with that much, so a cheaper way to "
            "meet it may exist."
        )
