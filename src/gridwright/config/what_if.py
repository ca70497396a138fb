"""A study's variants: its own entry, with some settings or data changed."""

from collections.abc import Mapping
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
        own = {key: value for key, value in given.items() if key not in data}
        # Blocks make up a year together, so they are replaced, not merged.
        entry = merged(base, own) | {key: own[key] for key in own if key == "blocks"}
        variants[str(name)] = entry, Changes.parse(data, f"{where}.{name}")
    return variants
