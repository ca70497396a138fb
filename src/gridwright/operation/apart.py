"""Assets that cost the same are merged, unless they are run by different rules."""

from collections.abc import Hashable

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.case.reserves import may_give
from gridwright.case.units import is_committed

_OF_A_UNITS_RESERVE = ["technology", "fast_start", "inertia_s", "governor_ramp_mw_per_s"]


def rules_of_assets(case: Case, rules: Requirements) -> dict[str, Hashable]:
    """By asset that has any. One whose rule is its own name stays alone."""
    units, found = case["generators"], dict[str, tuple]()
    labels = [case[name]["capacity_profile"] for name in ("generators", "storage", "lines")]
    labels.append(units["cost_profile"])
    alone = (
        units["must_run"]
        | units["steady"]
        | units[["min_profile", "min_kept_mw"]].count(axis=1).gt(0)
    )
    if case.has("reserves") or rules.frequency_response:
        committed, stores = is_committed(units), case["storage"].index.to_series()
        traits = units.loc[committed, _OF_A_UNITS_RESERVE]
        labels += [stores, *(traits[column] for column in traits)]
        alone |= ~committed & (units["inertia_s"] > 0)
        for product in case["reserves"].itertuples():
            alone |= ~committed & may_give(case, "generators", product)
    for number, label in enumerate([*labels, units.index.to_series()[alone]]):
        for name, value in label.dropna().items():
            found[name] = (*found.get(name, ()), number, value)
    return dict(found)
