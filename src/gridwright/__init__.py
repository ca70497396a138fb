"""Gridwright: from a power system's data to a defensible investment plan."""

from typing import TYPE_CHECKING, Any

from gridwright.common.errors import GridwrightError

if TYPE_CHECKING:
    from gridwright.api import (
        Case,
        Result,
        load_case,
        load_result,
        planned_case,
        run_study,
        write_case,
    )

__all__ = [
    "Case",
    "GridwrightError",
    "Result",
    "load_case",
    "load_result",
    "planned_case",
    "run_study",
    "write_case",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use: the Snakefile imports this package for every job, and needs no pandas.
    if name in __all__:
        from gridwright import api

        return getattr(api, name)
    raise AttributeError(f"module 'gridwright' has no attribute '{name}'")
