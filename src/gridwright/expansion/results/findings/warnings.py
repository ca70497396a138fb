"""Time limits, open gaps and every slack that was used."""

from collections.abc import Container, Iterator
from typing import Any

from gridwright.common.words import count, energy, listed, power, tonnes
from gridwright.expansion.results.findings.naming import best_formulation, stage_names, when
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import Study
from gridwright.solve.status import LIMITS

WIDE_GAP, LARGE_ERROR = 0.05, 0.02
# A year's slacks: what to say of each, and how to write its amount.
_SLACKS: dict[str, tuple[str, Any]] = {
    "renewable_shortfall_mwh": ("misses its renewable share by {} a year", energy),
    "excess_emissions_t": ("emits {} a year more than it may", tonnes),
    "excess_energy_mwh": ("runs plant {} a year beyond its max_capacity_factor", energy),
    "level_missed_mwh": ("misses the levels that stores and dams hand on by {} a year", energy),
    "margin_shortfall_mw": ("lacks {} of firm capacity", power),
    "must_run_missed_mwh": ("cannot take {} a year of must-run, least or steady output", energy),
    "spilled_mwh": ("spills {} a year of negative demand", energy),
}
_SERIES_SLACKS = {
    "unserved_mwh": ("sheds {} a year", energy),
    "reserve_shortfall_mwh": ("lacks {} a year of reserve", energy),
}


def warnings(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    names = stage_names(result)
    yield from _plans(result)
    yield from _methods(settings, result)
    for row in result["stages"].to_dict("records"):
        where = f"{row['formulation']} plan, {names[row['stage']]}"
        if row["status"] in LIMITS:
            yield (
                f"Validation of the {where} stopped at {LIMITS[row['status']]}, with a gap of "
                f"{row['gap']:.2%}."
            )
        elif row["gap"] > settings.validation.mip_gap + 1e-4:
            yield (
                f"Validation of the {where} has a gap of {row['gap']:.2%}, since its bound may "
                "burn energy in losses and its schedule may not."
            )
        yield from (f"The {where} {slack}." for slack in _used(row, _SLACKS))
    yield from _shortfalls(result, names, settings.reserve_scope)
    for row in (
        result["series_stages"].to_dict("records") if "series_stages" in result.tables else ()
    ):
        slacks = _used(row, _SERIES_SLACKS | _SLACKS)
        if limit := LIMITS.get(row["status"]):
            slacks.append(f"stopped at {limit}, with a gap of {row['gap']:.2%}")
        if slacks:
            yield (
                f"Over the full year, the {row['formulation']} plan, {names[row['stage']]} "
                f"{listed(slacks)}."
            )
    yield from _stress(result)


def _methods(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    for name, plan in result.summary["formulations"].items():
        for key, run in (("method", plan), ("whole_series_method", plan.get("whole_series"))):
            if run and (asked := getattr(settings, key)) not in ("auto", run["method"]):
                yield f"{key}: {asked} was not used for the {name} plan, as {run['method_reason']}."


def used_slacks(row: dict[str, Any], but: Container[str]) -> list[str]:
    return _used(row, {key: words for key, words in _SLACKS.items() if key not in but})


def _used(row: dict[str, Any], slacks: dict[str, tuple[str, Any]]) -> list[str]:
    return [
        words.format(amount(row[key]))
        for key, (words, amount) in slacks.items()
        if row.get(key, 0) > 1e-2
    ]


def _plans(result: Study) -> Iterator[str]:
    plans, best = result.summary["formulations"], best_formulation(result)
    for name, plan in plans.items():
        if limit := LIMITS.get(plan["status"]):
            gap = (
                f"a gap of {plan['gap']:.2%}"
                if (plan["gap"] or 1) < 1
                else "no useful bound of its own"
            )
            yield f"The {name} plan stopped at {limit}, with {gap}."
    if (wide := plans[best]["certified_gap"] or 0) > WIDE_GAP:
        rows = result["fractional"]
        rows = rows[rows["formulation"] == ("convex" if "convex" in plans else best)]  # the bound's
        parts = rows.groupby("generator")["fractional_mwh"].sum()
        units = listed(parts[parts > 0.05 * parts.max()].sort_values(ascending=False).index, 4)
        cause = f" The bound keeps {units} partly online, as real units cannot be." if units else ""
        yield (
            f"The best plan costs {wide:.1%} more than the lower bound, so a much cheaper one may "
            f"exist.{cause}"
        )
    error = plans[best].get("whole_series", {}).get("estimate_error", 0)
    if error > LARGE_ERROR and len(result["hours"]) < plans[best]["whole_series"]["hours"]:
        more = (
            "Raise periods.refinements"
            if "refinement" in result.tables
            else "Pick more periods, or set periods.refine"
        )
        yield (
            f"The representative periods misjudge the cost of the {best} plan by {error:.1%}, so "
            f"it may not be the best for the full year. {more}."
        )


def _shortfalls(result: Study, names: dict[int, str], reserve_scope: str) -> Iterator[str]:
    short = result["shortfalls"].groupby(["formulation", "stage", "kind", "zone"], sort=False)
    for (name, stage, kind, zone), hours in short:
        place = "the system" if (kind, reserve_scope) == ("reserve", "system") else f"zone {zone}"
        what = f"{kind} in {place}" if kind in ("demand", "reserve") else f"{kind} '{zone}'"
        yield (
            f"The {name} plan cannot meet its {what}, {names[stage]}: short by up to "
            f"{power(hours['shortfall_mw'].max())} in {count(len(hours), 'modelled hour')} "
            f"({listed(map(when, hours['time']), 4)}), "
            f"{energy(hours['shortfall_mw'] @ hours['weight'])} a year."
        )


def _stress(result: Study) -> Iterator[str]:
    if not (stress := result.summary.get("stress_test")):
        return
    if stress["windows_with_unserved"]:
        yield (
            f"In the stress test, load is shed in {stress['windows_with_unserved']} of "
            f"{stress['windows']} windows: {energy(stress['unserved_mwh']['mean'])} a year."
        )
    if (thin := stress["reserve_shortfall_mwh"]["mean"]) > 1e-2:
        yield f"In the stress test, the reserve falls short by {energy(thin)} a year."
    for status, windows in result["stress"].query("status != 'optimal'").groupby("status"):
        yield (
            f"The stress test stopped at {LIMITS[status]} in {count(len(windows), 'window')}, "
            f"with gaps of up to {windows['gap'].max():.1%}."
        )
    if restarted := result["stress"]["restarted"].sum():
        yield (
            f"In the stress test, {count(restarted, 'window')} could not follow from the one "
            "before, "
            "and started afresh. Raise stress_test.look_ahead_h."
        )
