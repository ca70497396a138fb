"""A study beside its what-if variants."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from gridwright.common.words import listed, money, money_unit, power
from gridwright.report.headlines import MONEY, Headline, headline_of
from gridwright.report.ranking import failure_warnings, ranked
from gridwright.results.parts import sorted_out, with_failed_parts
from gridwright.results.publish import not_audited
from gridwright.results.result import Result

_UNCHANGED = (
    "The variant '{}' changes nothing: its model inputs are the same as the base's, so it is left "
    "out of the findings. What it changes has that value already, is not used by this study, or "
    "is overridden by another input."
)


def with_variants(
    result: Result, variants: Mapping[str, Result], priced: Mapping[str, Result]
) -> Result:
    """Adds `what_if` and `what_if_findings`, and the tables `what_if` and `what_if_built`.

    `priced` has, in expansion, what came of pricing the base plan in each variant. Any of these
    and of the variants may be a failure.
    """
    variants, failed = sorted_out(variants)
    priced, unpriced = sorted_out(priced)
    failed |= {name: f"The base plan could not be priced. {why}" for name, why in unpriced.items()}
    regrets = {name: pricing.summary for name, pricing in priced.items()}
    regrets |= {n: {"regret": None, "null_reason": failed[n], "warnings": []} for n in unpriced}
    for name, variant in variants.items():
        failed |= {f"{name}.{p}": why for p, why in variant.summary.get("failed_parts", {}).items()}
    result = with_failed_parts(result, {f"what_if.{name}": why for name, why in failed.items()})
    if not variants:
        return result

    base = "base"
    while base in variants:
        base += " study"
    summaries = {name: _with_regret(v.summary, regrets.get(name)) for name, v in variants.items()}
    heads = {name: headline_of(study) for name, study in {base: result, **variants}.items()}
    for name, regret in regrets.items():
        heads[name].measures[f"Regret of the base plan ({MONEY})"] = regret["regret"]
    currency = result.provenance["settings"].get("currency", "$")
    # A variant that changes nothing is no evidence that the plan is robust.
    inputs = result.provenance["model_inputs"]
    unchanged = [name for name, v in variants.items() if v.provenance["model_inputs"] == inputs]
    tested = [name for name in variants if name not in unchanged]
    findings = [
        *_agreement(_built({name: heads[name] for name in (base, *tested)}), heads[base]),
        *_regret({name: regrets[name] for name in tested if name in regrets}, currency),
        *_other_hours(result, {name: variants[name] for name in tested if name in regrets}),
    ]
    words = {
        "what_if": summaries,
        "what_if_findings": findings if tested else [],
        "warnings": [
            *(_UNCHANGED.format(name) for name in unchanged),
            *result.summary["warnings"],
            *_new_warnings(result.summary, summaries),
        ],
    }
    tables = {"what_if": _measures(heads, currency), "what_if_built": _built(heads)}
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
    mw = pd.DataFrame({name: head.built_mw for name, head in heads.items()}, dtype=float)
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
    variants = "its variant" if mw.shape[1] == 2 else f"all {mw.shape[1] - 1} variants"
    yield f"{base.built_means} in the base and {variants}: {listed(sure) or 'nothing'}."
    if not always.all():
        some = [f"{n} ({listed(row.index[row > 0], 3)})" for n, row in mw[~always].iterrows()]
        yield f"Only in some: {listed(some)}."


def _regret(regrets: Mapping[str, Mapping[str, Any]], currency: str) -> Iterator[str]:
    known = {name: r["regret"] for name, r in regrets.items() if r["regret"] is not None}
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
    """Each plan has its own representative periods, and their error can outweigh the what-if."""
    hours = {name: plan["hours"][["time", "weight"]] for name, plan in plans.items()}
    if other := [n for n in plans if not hours[n].equals(base["hours"][["time", "weight"]])]:
        yield (
            f"The modelled hours of {listed(map(repr, other))} are not the base's, so validated "
            "costs and what is built also differ for that reason."
        )


def _new_warnings(base: Mapping[str, Any], variants: Mapping[str, Any]) -> Iterator[str]:
    for name, summary in variants.items():
        known = {*base["warnings"], *failure_warnings(summary)}
        new = [warning for warning in summary["warnings"] if warning not in known]
        for group in ranked(summary | {"warnings": new}, []):
            yield f"In the variant '{name}': {group}"
