"""How many years are sampled, and from what."""

from typing import Annotated

from pydantic import Field

from gridwright.common.settings import Settings, Share
from gridwright.scenarios.settings import Hydrology


class Sampling(Settings):
    tolerance: Share = 0.01
    """Sample until the standard error of `eue_mwh` is this share of it."""
    max_years: Annotated[int, Field(ge=2, le=100_000_000)] = 100_000
    """Or until this many years, from 2 to 100 million."""
    seed: Annotated[int, Field(ge=0, lt=2**64)] = 1
    """Fixes every draw. Below 2⁶⁴."""
    hydrology: Hydrology | None = None
    """Each year draws one hydrology class. Without it, profiles are those of `availability`."""
