"""Optional parts of a study. One that fails is named under `failed_parts`, and the rest stands."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from gridwright.common.errors import GridwrightError
from gridwright.results.result import Result

log = logging.getLogger(__name__)


def attempt(part: Callable[..., Result], *arguments: Any) -> Result:
    """The part's result, or one that holds only the reason for its `failure`.

    A lack of memory or disk is not kept as an outcome, as another run may do better.
    """
    try:
        return part(*arguments)
    except (MemoryError, OSError):
        raise
    except GridwrightError as error:
        log.error("%s", error)
        return failure(str(error))
    except Exception as error:
        log.exception("An optional part of the study failed.")
        return failure(f"This is a fault in Gridwright, not in your data: {error!r}")


def failure(reason: str) -> Result:
    return Result({"failure": reason})


def sorted_out(parts: Mapping[str, Result]) -> tuple[dict[str, Result], dict[str, str]]:
    """Those that were finished, and the reasons of those that failed."""
    failed = {name: p.summary["failure"] for name, p in parts.items() if "failure" in p.summary}
    return {name: part for name, part in parts.items() if name not in failed}, failed


def with_failed_parts(result: Result, failed: Mapping[str, str]) -> Result:
    if not failed:
        return result
    parts = {**result.summary.get("failed_parts", {}), **failed}
    return replace(result, summary=result.summary | {"failed_parts": parts})
