"""A pathway result in words: findings, warnings, assumptions and the table of headlines."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.common.words import energy, listed, money, money_unit, power, tonnes
from gridwright.pathway.settings import PathwaySettings
from gridwright.reliability.firm import credit_assumptions
from gridwright.results.result import Result
from gridwright.scenarios.blocks import load_blocks

HOURLY_TOLERANCE = 0.15  # of the emissions that the hourly check finds


def describe(
    case: Case, settings: PathwaySettings, solved: dict[str, Result], result: Result
) -> Result:
    policies = result.summary["policies"]
    return result.described(
        _overview(policies, settings),
        findings=_findings(settings, policies, solved),
        warnings=[
            *load_blocks(case, settings.blocks).warnings(),
            *(warning for name, policy in solved.items() for warning in _warnings(name, policy)),
            *(warning for name, policy in policies.items() for warning in _hidden(name, policy)),
        ],
        assumptions=_assumptions(case, settings, next(iter(policies.values()))),
    )


def _overview(policies: dict[str, dict[str, Any]], settings: PathwaySettings) -> pd.DataFrame:
    largest, currency = max(abs(p["total_cost"]) for p in policies.values()), settings.currency
    size, unit = money_unit(largest, currency)
    a_tonne = f"of a tonne avoided ({currency})"
    return pd.DataFrame(
        {
            "Policy": name,
            f"Total cost ({unit})": policy["total_cost"] / size,
            f"Of which investment ({unit})": policy["investment_cost"] / size,
            f"Of which tax ({unit})": policy["carbon_tax_paid"] / size,
            "Final capacity (MW)": policy["capacity_mw"][-1],
            "Final emissions (Mt)": policy["emissions_t"][-1] / 1e6,
            f"Levelised cost {a_tonne}": policy["levelised_cost_per_t_avoided"],
            f"Cost {a_tonne}": policy["cost_per_t_avoided"],
        }
        for name, policy in policies.items()
    ).apply(lambda column: column if column.name == "Policy" else column.astype(float))


def _findings(
    settings: PathwaySettings, policies: dict[str, dict[str, Any]], solved: dict[str, Result]
) -> Iterator[str]:
    (base, first), currency = next(iter(policies.items())), settings.currency
    start = settings.start_year or 0
    yield (
        f"Under '{base}' the system costs {money(first['total_cost'], currency)} over years "
        f"{start} to {start + settings.years}, discounted, and yearly emissions go from "
        f"{tonnes(first['emissions_t'][0])} "
        f"to {tonnes(first['emissions_t'][-1])}. {_additions(solved[base])}"
    )
    for name, policy in list(policies.items())[1:]:
        if policy["levelised_cost_per_t_avoided"] is None:
            extra = money(policy["extra_cost"], currency)
            yield f"'{name}' avoids no emissions, and changes the cost by {extra}."
            continue
        price, cap = solved[name]["emissions"]["carbon_price"].max(), ""
        if price > 0.5:
            cap = f" Its caps imply a carbon price of up to {money(price, currency)}/t."
        yield (
            f"'{name}' avoids {tonnes(policy['avoided_t'])} for "
            f"{money(policy['extra_cost_without_tax'], currency)} more, tax payments aside: "
            f"{policy['levelised_cost_per_t_avoided']:,.1f} {currency} a tonne, levelised. "
            f"{_additions(solved[name])}{cap}"
        )
    if hourly := {name: p["hourly_check"] for name, p in policies.items() if "hourly_check" in p}:
        runs = (
            f"{tonnes(check['emissions_t'])} under '{name}' (the blocks say "
            f"{tonnes(policies[name]['emissions_t'][-1])})"
            for name, check in hourly.items()
        )
        yield f"Run hour by hour, the fleet of year {start + settings.years} emits {listed(runs)}."
    lines = solved[base]["line_values"]
    if lines["present_value_per_mw"].max() > 1:
        top = lines.loc[lines["present_value_per_mw"].idxmax()]
        yield (
            f"The line most worth enlarging under '{base}' is {top['line']}: one more MW would "
            "save "
            f"{money(top['present_value_per_mw'], currency)}."
        )


def _additions(result: Result) -> str:
    def amounts(column: str) -> str:
        total = result["capacity"].groupby("technology")[column].sum().sort_values(ascending=False)
        return listed(f"{power(mw)} of {name}" for name, mw in total[total > 1e-3].items())

    built, closed = amounts("added_mw") or "nothing", amounts("closed_early_mw")
    return f"It builds {built}{f', and closes {closed} early' if closed else ''}."


def _hidden(name: str, policy: dict[str, Any]) -> Iterator[str]:
    """What the load blocks did not show, and searches that were cut short."""
    if policy["status"] == "time_limit":
        yield f"'{name}' stopped at its time limit, with a gap of {policy['gap']:.2%}."
    if not (hourly := policy.get("hourly_check")):
        return
    if hourly["status"] == "time_limit":
        yield f"The hourly check of '{name}' stopped at its time limit."
    found = []
    if abs(hourly["extra_emissions_t"]) > HOURLY_TOLERANCE * abs(hourly["emissions_t"]) + 1:
        found += [f"emits {tonnes(hourly['emissions_t'])}, not {tonnes(policy['emissions_t'][-1])}"]
    if hourly["extra_unserved_mwh"] > 1e-2:
        found += [f"sheds {energy(hourly['extra_unserved_mwh'])} more than in the load blocks"]
    if found:
        remedy = (
            "The plan sheds load that this run serves: loosen any cap, or allow more clean plant."
            if hourly["extra_unserved_mwh"] < -1e-2
            else "Try more blocks, cut with blocks: {count: N}."
        )
        yield (
            f"Under '{name}', the last year's fleet run hour by hour {', and '.join(found)}. "
            f"{remedy}"
        )


def _warnings(name: str, result: Result) -> Iterator[str]:
    for zone, rows in result["zones"].query("unserved_mw > 1e-4").groupby("zone", sort=False):
        yield (
            f"Under '{name}', zone {zone} sheds {energy(rows['unserved_mw'] @ rows['hours'])} of "
            "load, "
            f"up to {power(rows['unserved_mw'].max())}, in year {listed(rows['year'].unique())}."
        )
    if len(short := result["years"].query("reserve_shortfall_mw > 1e-4")):
        yield (
            f"Under '{name}', firm capacity is short of the reserve by up to "
            f"{power(short['reserve_shortfall_mw'].max())} in year {listed(short['year'])}."
        )
    first_caps = result["emissions"].dropna(subset="cap_t").drop_duplicates("area")
    if len(clean := first_caps.query("cap_t < 1e-6")):
        yield (
            f"Under '{name}', the cap of {listed(clean['area'])} is zero for good, since it starts "
            "from the first year's emissions. With cap_scope: system the zones share one cap."
        )


def _assumptions(case: Case, settings: PathwaySettings, policy: dict[str, Any]) -> Iterator[str]:
    yield (
        f"Costs are discounted at {100 * settings.discount_rate:g}% a year; tonnes are too in the "
        "levelised cost of a tonne, and nowhere else. An addition is paid whole in one year, at "
        "that year's cost, and runs from the next; life left after year "
        f"{(settings.start_year or 0) + settings.years} is "
        f"{'credited' if settings.salvage else 'not credited'}."
    )
    yield (
        f"Lost load costs {money(settings.lost_load_cost, settings.currency)}/MWh. Load blocks "
        "have "
        "no chronology, so starts and ramps are not seen, and plants run at their full-load cost."
    )
    if case.has("storage"):
        yield (
            "Existing storage counts as firm capacity in the reserve, at its capacity_credit. It "
            "shifts no energy, and none is built or closed early."
        )
    if "default_credits" in policy:
        yield from credit_assumptions(policy["default_credits"])
    status = pd.concat([case[table]["status"] for table in ("generators", "lines")])
    if len(names := status.index[status == "candidate"]):
        yield f"Only expandable generators grow. These candidates are left out: {listed(names)}."
