"""A valuation scenario's availability takes the place of profiles, so it is scaled with them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError
from gridwright.valuation.settings import ValuationSettings


def with_scaled_availability(
    settings: ValuationSettings, case: Case, scale: Mapping[str, Any]
) -> ValuationSettings:
    def factor_of(profile: object) -> float:
        keys = ("availability", f"availability.{profile}") if isinstance(profile, str) else ()
        return math.prod(scale.get(key, 1.0) for key in keys)

    units, entry = case["generators"], settings.model_dump()
    for name, scenario in entry["scenarios"].items():
        for technology, shares in scenario["availability"].items():
            factors = {*map(factor_of, units["profile"][units["technology"] == technology])}
            if len(factors) > 1:
                raise GridwrightError(
                    f"scenarios.{name}.availability.{technology} takes the place of profiles that "
                    "scale treats differently. Scale them alike, or give the variant its own "
                    "scenarios in place of scale."
                )
            factor = max(factors, default=1)
            scenario["availability"][technology] = np.multiply(shares, factor).tolist()
    return ValuationSettings.parse(entry, "after scale")
