"""The base of every block of settings: unknown keys are errors, and errors are in plain words."""

import re
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from gridwright.common.errors import GridwrightError, suggest

Share = Annotated[float, Field(ge=0, le=1)]
NonNegative = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Rate = Annotated[float, Field(ge=0, le=1)]
Growth = Annotated[float, Field(gt=-1, le=1)]


def _not_a_calendar_year(given: Any) -> Any:
    if re.fullmatch(r"[12]\d{3}(\.0)?", str(given)):
        raise ValueError(
            f"{given} looks like a calendar year, and this is a number of years. Give the length, "
            "such as 5, and the first calendar year as start_year where the analysis has it."
        )
    return given


# Limits lie far above real use. Past them a run would hang or exhaust memory.
MOST_OF_ANY_COUNT = 10_000_000
Count = Annotated[int, Field(ge=1, le=MOST_OF_ANY_COUNT)]
Few = Annotated[int, Field(ge=1, le=1000)]  # of things that each take a job or a solve
Draws = Annotated[int, Field(ge=1, le=100_000)]
Replicates = Annotated[int, Field(ge=0, le=200)]
Years = Annotated[int, Field(ge=1, le=500), BeforeValidator(_not_a_calendar_year)]
Horizon = Annotated[float, Field(ge=0, le=500), BeforeValidator(_not_a_calendar_year)]
Stages = Annotated[list[Years], Field(min_length=1, max_length=200)]

HOURS_PER_YEAR = 8760.0

# pydantic adds the name of each branch of a union to an error's location.
_UNION_BRANCHES = {"float", "int", "str", "bool", "datetime", "date", "[key]"}


class Settings(BaseModel):
    """A block of settings. A docstring under a field becomes its entry in the reference page."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        validate_default=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if given is None:  # a key with nothing under it
            return {}
        if isinstance(given, Mapping):
            fields = {field.alias or name: field for name, field in cls.model_fields.items()}
            unknown = [f"unknown key '{k}'. {suggest(k, fields)}" for k in given if k not in fields]
            if unknown:
                raise ValueError(" ".join(unknown))
            for key, value in given.items():  # or YAML's yes and no would pass as 1 and 0
                if isinstance(value, bool) and fields[key].annotation not in (bool, bool | None):
                    raise ValueError(
                        f"{key}: this is not a yes-or-no setting; it is {value}. Give a value."
                    )
        return given

    @classmethod
    def parse(cls, given: Any, where: str = "settings") -> Self:
        """Check `given`, naming each fault by its path of keys under `where`."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise GridwrightError("\n".join(_explain(error, where))) from None


class StudySettings(Settings):
    """What the settings of all analyses have in common."""

    currency: str = "$"
    """The label of money in findings and figures. Nothing is converted."""


def _explain(error: ValidationError, where: str) -> list[str]:
    problems = error.errors()
    # A wrong branch of a union only says "not my type"; the branch that the user meant says more.
    telling = [p for p in problems if not (p["type"].endswith("_type") and _in_union(p["loc"]))]
    lines: dict[str, str] = {}
    for problem in telling or problems:
        keys = [str(key) for key in problem["loc"] if not _in_union([key])]
        path = ".".join(filter(None, [where, *keys])) or "config"
        if problem["type"] == "value_error":
            message = str(problem["ctx"]["error"])
        elif problem["type"] == "missing":
            message = "this key is required. Add it."
        else:
            message = f"{problem['msg']}; it is {reprlib.repr(problem['input'])}."
        lines.setdefault(path, f"{path}: {message}")
    return list(lines.values())


def _in_union(location: Any) -> bool:
    return any(
        isinstance(key, str)
        and (key in _UNION_BRANCHES or key.startswith("constrained-") or key.endswith("]"))
        for key in location
    )
