"""The settings of an adequacy study."""

from typing import Annotated

from pydantic import Field, field_validator

from gridwright.common.settings import StudySettings
from gridwright.reliability.settings import Sampling


class AdequacySettings(Sampling, StudySettings):
    credits: Annotated[list[str], Field(max_length=1000)] = []  # noqa: RUF012
    """Up to 1,000 generators or storage, whose capacity credit (ELCC) is wanted."""
    jobs: Annotated[int, Field(ge=1, le=1000)] = 1
    """How many parallel jobs share the sampling, up to 1,000. The answer does not depend on it."""

    @field_validator("credits")
    @classmethod
    def _each_once(cls, names: list[str]) -> list[str]:
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"'{twice[0]}' is listed twice. Name it once.")
        return names
