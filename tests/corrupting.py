"""Corrupt each number of a summary in turn, and expect the audit to notice."""

import copy
import math
from dataclasses import replace
from functools import reduce
from numbers import Real
from operator import getitem


def numbers_in(value, path=()):
    """The path of keys and list positions to each finite number."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(inner, (*path, key))
    elif isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        yield path


def kind_of(path):
    """An audit takes half a second, so one number stands for the places of its list, and for
    the technologies of the accounts."""
    pairs = zip((None, *path), path, strict=False)
    return tuple(key for above, key in pairs if isinstance(key, str) and above != "economics")


def assert_every_number_is_audited(result, audit):
    """`audit` takes a result and gives an `Audit`. A number is exempt if a key on its path is
    listed under `audit.not_auditable`."""
    assert not audit(result).failures
    exempt = {"audit", *result.summary["audit"]["not_auditable"]}
    paths = [path for path in numbers_in(result.summary) if exempt.isdisjoint(path)]
    paths = list({kind_of(path): path for path in paths}.values())
    assert paths
    missed = []
    for *parents, last in paths:
        summary = copy.deepcopy(result.summary)
        holder = reduce(getitem, parents, summary)
        holder[last] += 1 if isinstance(holder[last], int) else 0.03 * max(abs(holder[last]), 1)
        if not audit(replace(result, summary=summary)).failures:
            missed.append(".".join(map(str, [*parents, last])))
    assert not missed, f"The audit passes with these numbers corrupted: {missed}"
