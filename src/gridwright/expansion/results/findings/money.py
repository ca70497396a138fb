"""What energy costs, who earns what, and which prices are only penalties."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from gridwright.common.words import listed, money, rounded
from gridwright.expansion.results.findings.naming import best_formulation, course, stage_names
from gridwright.expansion.summary import Study

# By key of the summary: the limit's name, and the unit of its price.
_LIMITS = {
    "carbon_price": ("The limit on emissions", "a tonne"),
    "capacity_price": ("The capacity margin", "a kW-year"),
    "certificate_price": ("The renewable share", "a MWh"),
}
NOTABLE = 0.005  # of all assets' revenue: a profit or loss that is worth telling


def money_findings(result: Study, currency: str) -> Iterator[str]:
    plan: Any = result.summary["formulations"][best_formulation(result)]
    names = stage_names(result)

    def per_mwh(value: float) -> str:
        return f"{value:,.1f} {currency}"

    def of(key: str, words: Callable[[float], str] = per_mwh) -> str:
        return course(pd.Series(plan[key]), words, names)

    if plan["economics"] is None:
        yield f"There are no accounts by plant. {plan['prices_null_reason']}"
    elif None not in plan["average_price"]:
        line = f"The long-run price of a MWh averages {of('average_price')}."
        if hours := max(plan["penalty_hours"]):
            line += f" In up to {rounded(hours)} h a year it is set by a penalty, not by a cost"
            calm = "average_price_without_penalties"
            line += f"; without those hours it is {of(calm)}." if None not in plan[calm] else "."
        if plan["gap"] and plan["gap"] > 1e-4:
            line += f" The accounts at these prices hold to the plan's gap of {plan['gap']:.2%}."
        yield line
        yield from _profits(plan["economics"], names[max(names)], currency)
    if hours := max(plan["short_run_penalty_hours"]):
        yield (
            f"With capacity held, a penalty sets the price in up to {rounded(hours)} h a year, so "
            "the mean short-run price is not one that anybody would pay."
        )
    for key, (limit, unit) in _LIMITS.items():
        prices, is_penalty = pd.Series(plan[key], list(names)), plan[f"{key}_is_penalty"]
        true = prices.mask(is_penalty, 0.0)
        if true.max() > 0.005:
            yield (
                f"{limit} implies up to {rounded(true.max())} {currency} {unit}, in "
                f"{names[true.idxmax()]}."
            )
        if any(is_penalty):
            stages = listed(names[y] for y in prices.index[is_penalty])
            yield f"{limit} has no price in {stages}: its dual is the penalty for missing it."
    if None not in plan["capital_spent"] and any(plan["capital_spent"]):
        spent = zip(plan["capital_spent"], names.values(), strict=True)
        parts = (f"{money(amount, currency)} in {name}" for amount, name in spent if amount > 0.5)
        yield f"The capital to be raised is {listed(parts)}."


def _profits(economics: dict[str, dict], stage: str, currency: str) -> Iterator[str]:
    last = pd.DataFrame(economics).map(lambda by_stage: by_stage[-1]).T
    profit = last["profit"][last["profit"].abs() > NOTABLE * last["revenue"].abs().sum() + 1]
    parts = [
        f"{verb} for {listed((f'{name} ({money(x, currency)})' for name, x in some.items()), 4)}"
        for verb, signed in (("exceeds cost", profit), ("falls short of cost", -profit))
        if len(some := signed[signed > 0].sort_values(ascending=False))
    ]
    if parts:
        yield (
            f"At those prices in {stage}, a year's revenue {', and '.join(parts)}. Investment in "
            "existing plant is not counted as a cost."
        )
