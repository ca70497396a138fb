"""Warnings in the order in which they should worry a reader, with like ones together."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# The first pattern that fits gives the rank; a warning that none fits comes after them.
_GRAVEST_FIRST = (
    r"lost_load_cost, |perhaps (in|per) |has no demand|changes nothing",  # doubtful input
    r"cannot meet its demand|\bshed|unserved|loss of load",
    r"\bgap\b|known only|lower bound|misjudge|max_years",
    r"short|miss(es|ed)|exceed|cannot meet|emits|lacks|beyond its|power flow",
)
_ASIDE = len(_GRAVEST_FIRST) + 1
_OF_A_VARIANT = "In the variant "
_FAILED = "This part of the study failed: "
_PARTICULARS = (
    r"\([^)]*\)|(?<!\w)'[^']*'|\bzone .*?(?=,| sheds)|\b(convex|binary|dispatch|repaired) plan"
    r"|\d[\d,.]*( and \d+| [kMGT]?(Wh?|t)\b| million| billion)?|(?<=\w)s\b"
)


@dataclass
class Warnings:
    """One warning, and the others that differ from it only in names and numbers."""

    first: str
    rank: int
    alike: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return self.first + (f" ({len(self.alike)} more like it.)" if self.alike else "")


def failure_warnings(summary: Mapping[str, Any]) -> list[str]:
    return [f"{_FAILED}{part}. {why}" for part, why in summary.get("failed_parts", {}).items()]


def urgency(warning: str) -> int:
    """A time limit comes first, as the result then depends on the machine. Then a failed part."""
    if warning.startswith(_FAILED):
        return 2
    return warning.startswith(_OF_A_VARIANT) if "time limit" in warning else 3


def ranked(summary: Mapping[str, Any], case_warnings: list[str]) -> list[Warnings]:
    """By `urgency`, then gravity. Those of a variant, or of a plan not to act on, come last."""
    plans = summary.get("formulations", {})
    cheapest = min(plans, key=lambda name: plans[name]["validated_cost"], default=None)
    others = {*plans} - {summary.get("best", {}).get("formulation", cheapest)}

    def rank(warning: str) -> int:
        named = {name for name in plans if f"{name} plan" in warning}
        fits = (at for at, kind in enumerate(_GRAVEST_FIRST) if re.search(kind, warning))
        aside = warning.startswith(_OF_A_VARIANT) or bool(named and named <= others)
        return next(fits, len(_GRAVEST_FIRST)) + _ASIDE * aside

    groups: dict[str, Warnings] = {}
    distinct = dict.fromkeys([*summary["warnings"], *case_warnings])
    for warning in sorted(distinct, key=lambda warning: (urgency(warning), rank(warning))):
        kind = re.sub(r"[\W_]+", " ", re.sub(_PARTICULARS, "", warning))
        kind = warning if warning.startswith(_FAILED) else kind  # each is shown
        if kind in groups:
            groups[kind].alike.append(warning)
        else:
            groups[kind] = Warnings(warning, rank(warning))
    return list(groups.values())


def first_to_show(warnings: list[Warnings]) -> Warnings | None:
    """For a short account, which lists the failed parts on their own."""
    return next((warning for warning in warnings if not warning.first.startswith(_FAILED)), None)
