"""A study's variants: its own entry, with some settings or data changed."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from gridwright.common.errors import GridwrightError
from gridwright.common.files import slug
from gridwright.config.cases import Changes
from gridwright.config.file import merged

MOST_VARIANTS = 200
MARK = "@"  # no user's name for a folder holds it


def variant_name(study: str, variant: str) -> str:
    """In the workflow a variant is a study of its own, by this name."""
    return f"{study}{MARK}{slug(variant)}"


def variants_of(
    base: Mapping[str, Any], what_if: Any, where: str
) -> dict[str, tuple[dict[str, Any], Changes]]:
    """By name: the variant's whole entry, and its changes to the case."""
    if what_if is None:
        return {}
    if not isinstance(what_if, Mapping) or len(what_if) > MOST_VARIANTS:
        raise GridwrightError(
            f"{where}: give up to {MOST_VARIANTS} variants by name, as in "
            "'dear_gas: {scale: {fuels.price: {gas: 1.5}}}'."
        )
    variants = {}
    for name, given in what_if.items():
        if not isinstance(given, Mapping) or not given:
            raise GridwrightError(
                f"{where}.{name}: give a scale, an overlay or settings to change."
            )
        if fixed := {"analysis", "what_if"} & {*given}:
            raise GridwrightError(
                f"{where}.{name}: a variant cannot have its own {min(fixed)}. Make it a study."
            )
        data = {key: value for key, value in given.items() if key in Changes.model_fields}
        settings = {key: value for key, value in given.items() if key not in data}
        # Blocks make up a year together, so they are replaced, not merged.
        entry = merged(base, settings) | {key: given[key] for key in given if key == "blocks"}
        changes = Changes.parse(data, f"{where}.{name}")
        variants[str(name)] = _with_scaled_prices(entry, changes, f"{where}.{name}"), changes
    return variants


def _with_scaled_prices(entry: dict[str, Any], changes: Changes, where: str) -> dict[str, Any]:
    """A scenario's fuel prices take the place of the case's, so they are scaled with those."""
    entry = deepcopy(entry)
    plain, dated = (changes.scale.get(key) for key in ("fuels.price", "fuel_prices.price"))
    scenarios = _under(entry, "scenarios") or _under(_under(entry, "uncertainty"), "scenarios")
    for name, scenario in scenarios.items():
        if not (prices := dict(_under(scenario, "fuel_prices"))):
            continue
        if plain is None and isinstance(dated, float):
            raise GridwrightError(
                f"{where}.scale.fuel_prices.price: the scenario '{name}' has prices that take "
                "their place. Name the fuels, or scale 'fuels.price'."
            )
        for fuel, price in prices.items():
            named = (f.get(str(fuel)) if isinstance(f, dict) else f for f in (plain, dated))
            prices[fuel] = _times(price, next((f for f in named if f is not None), None))
        scenarios[name] = scenario | {"fuel_prices": prices}  # YAML lets scenarios share one entry
    return entry


def _under(entry: Any, key: str) -> dict[Any, Any]:
    """The entry is not checked yet. What is malformed is left for that check to name."""
    return entry[key] if isinstance(entry, dict) and isinstance(entry.get(key), dict) else {}


def _times(price: Any, factor: float | None) -> Any:
    if isinstance(price, list | tuple):
        return [_times(each, factor) for each in price]
    try:
        return price if factor is None else float(price) * factor
    except (TypeError, ValueError):
        return price
