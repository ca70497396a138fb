"""A study beside its what-if variants."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from gridwright.common.words import listed, money, money_unit, power
from gridwright.report.headlines import MONEY, Headline, headline_of
from gridwright.report.ranking import ranked
from gridwright.results.publish import not_audited
from gridwright.results.result import Result


def with_variants(
    result: Result, variants: Mapping[str, Result], priced: Mapping[str, Result]
) -> Result:
    """Adds `what_if` and `what_if_findings`, and the tables `what_if` and `what_if_built`.

    `priced` has, in expansion, what came of pricing the base plan in each variant.
    """
    if not variants:
        return result
    base = "base"
    while base in variants:
        base += " study"
    regrets = {name: own.summary for name, own in priced.items()}
    summaries = {
        name: _with_regret(own.summary, regrets.get(name)) for name, own in variants.items()
    }
    heads = {name: headline_of(own) for name, own in {base: result, **variants}.items()}
    for name, regret in regrets.items():
        heads[name].measures[f"Regret of the base plan ({MONEY})"] = regret["regret"]
    currency, built = result.provenance["settings"].get("currency", "$"), _built(heads)
    words = {
        "what_if": summaries,
        "what_if_findings": [
            *_agreement(built, heads[base]),
            *_regret(regrets, currency),
            *_other_hours(result, {name: variants[name] for name in priced}),
        ],
        "warnings": [*result.summary["warnings"], *_new_warnings(result.summary, summaries)],
    }
    tables = {"what_if": _measures(heads, currency), "what_if_built": built}
    return replace(result, summary=result.summary | words, tables=result.tables | tables)


def _with_regret(summary: dict[str, Any], regret: dict[str, Any] | None) -> dict[str, Any]:
    if regret is None:
        return summary
    return {
        **summary,
        **regret,
        "warnings": summary["warnings"] + regret["warnings"],
        "audit": not_audited(not_audited(summary["audit"], "regret"), "base_plan"),
    }


def wide(table: pd.DataFrame) -> pd.DataFrame:
    """`what_if` or `what_if_built`, with a column for each variant."""
    row, value = table.columns[1], table.columns[2]
    spread = table.pivot(index=row, columns="variant", values=value)
    return spread.loc[table[row].unique(), table["variant"].unique()]


def _measures(heads: Mapping[str, Headline], currency: str) -> pd.DataFrame:
    figures = pd.DataFrame({name: head.measures for name, head in heads.items()}, dtype=float)
    rows = []
    for measure, values in figures.iterrows():
        size, unit = money_unit(values.abs().max(), currency) if MONEY in measure else (1.0, "")
        rows += [(name, measure.replace(MONEY, unit), v / size) for name, v in values.items()]
    return pd.DataFrame(rows, columns=["variant", "measure", "value"])


def _built(heads: Mapping[str, Headline]) -> pd.DataFrame:
    mw = pd.DataFrame({name: head.built_mw for name, head in heads.items()}, dtype=float).fillna(
        0.0
    )
    mw = mw.where(mw > 1e-3, 0.0)
    order = pd.DataFrame({"often": (mw > 0).sum(axis=1), "size": mw.max(axis=1)})
    order = order[order["often"] > 0].sort_values(["often", "size"], ascending=False)
    rows = [(v, name, mw.at[name, v], mw.loc[name].min() > 0) for name in order.index for v in mw]
    types = {"variant": "str", "name": "str", "capacity_mw": float, "in_all": bool}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _agreement(built: pd.DataFrame, base: Headline) -> Iterator[str]:
    if built.empty:
        return
    mw = wide(built)
    always = mw.min(axis=1) > 0
    sure = []
    for name, sizes in mw[always].iterrows():
        low, high = power(sizes.min()), power(sizes.max())
        sure.append(f"{name} ({low if low == high else f'{low} to {high}'})")
    runs = (
        f"the base and {'its variant' if mw.shape[1] == 2 else f'all {mw.shape[1] - 1} variants'}"
    )
    yield f"{base.built_means} in {runs}: {listed(sure) or 'nothing'}."
    if not always.all():
        some = [f"{n} ({listed(own.index[own > 0], 3)})" for n, own in mw[~always].iterrows()]
        yield f"Only in some: {listed(some)}."


def _regret(regrets: Mapping[str, Mapping[str, Any]], currency: str) -> Iterator[str]:
    known = {name: own["regret"] for name, own in regrets.items() if own["regret"] is not None}
    if known:
        worst = max(known, key=lambda name: known[name])
        if known[worst] < 0.5:
            yield f"The base plan is as good as the variant's own in {listed(map(repr, known))}."
        else:
            yield (
                f"Keeping the base plan costs most in '{worst}': {money(known[worst], currency)} "
                "more than that variant's own plan."
            )
    if unpriced := [name for name in regrets if name not in known]:
        yield f"The base plan cannot be priced in {listed(map(repr, unpriced))}."


def _other_hours(base: Result, plans: Mapping[str, Result]) -> Iterator[str]:
    """Each plan picks and refines its own periods, and their error can outweigh the what-if."""
    picked = ["time", "weight"]
    if other := [
        n for n, own in plans.items() if not own["hours"][picked].equals(base["hours"][picked])
    ]:
        yield (
            f"The modelled hours of {listed(map(repr, other))} are not the base's, so validated "
            "costs and what is built also differ for that reason."
        )


def _new_warnings(base: Mapping[str, Any], variants: Mapping[str, Any]) -> Iterator[str]:
    for name, summary in variants.items():
        own = [warning for warning in summary["warnings"] if warning not in base["warnings"]]
        for group in ranked(summary | {"warnings": own}, []):
            yield f"In the variant '{name}': {group}"
