"""Numba's compiler, with a cache on disk that saves time and never stops a study."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """Numba's own raises on a full disk or quota, and on another user's unreadable files."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(*arguments)

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


def jit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `njit(cache=True, ...)`, but without a usable cache each process compiles afresh."""

    def decorate(function: Callable[..., Any]) -> Any:
        compiled = njit(**options)(function)
        with suppress(RuntimeError):  # Numba found no folder that it may write to
            compiled._cache = _OptionalCache(function)  # as its `enable_caching` does
        return compiled

    return decorate
