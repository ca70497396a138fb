"""The record of an audit: each check, and the worst violation that it found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridwright.common.errors import GridwrightError


class AuditError(GridwrightError):
    """A result does not hold up when it is recomputed from its tables."""


@dataclass
class Audit:
    """Checks with the same name are merged. A NaN counts as a violation."""

    checks: dict[str, dict[str, Any]] = field(default_factory=dict)
    observed: dict[str, float] = field(default_factory=dict)  # reported, but not held to a limit
    warnings: list[str] = field(default_factory=list)
    not_auditable: list[str] = field(default_factory=list)  # keys whose numbers no table can prove

    def at_most(self, name: str, value: Any, limit: Any, *, tolerance: float = 1e-5) -> None:
        """value ≤ limit, within `tolerance` of the limit's size (or of 1, if that is more)."""
        self._record(name, value - limit, limit, tolerance)

    def equal(self, name: str, value: Any, expected: Any, *, tolerance: float = 1e-5) -> None:
        self._record(name, abs(value - expected), expected, tolerance)

    def figures(
        self, stated: Mapping[str, Any], expected: Mapping[str, Any], *, tolerance: float = 1e-5
    ) -> None:
        """A part of a summary has these figures: numbers, or lists or mappings of them.

        A figure that does not exist is None or NaN, and must be so on both sides.
        """
        for key, figure in expected.items():
            both = pd.concat([_as_series(stated.get(key)), _as_series(figure)], axis=1)
            both = both.dropna(how="all")
            self.equal(f"stated {key}", both.iloc[:, 0], both.iloc[:, 1], tolerance=tolerance)

    def _record(self, name: str, excess: Any, size: Any, tolerance: float) -> None:
        if isinstance(size, pd.Series | pd.DataFrame) and not _is_aligned(size, excess):
            size = 0 * excess + size  # in the shape and order of `excess`
        scale = np.maximum(np.nan_to_num(np.abs(np.asarray(size, dtype=float)), posinf=1.0), 1.0)
        relative = np.nan_to_num(np.asarray(excess, dtype=float) / scale, nan=np.inf, posinf=np.inf)
        check = self.checks.setdefault(
            name, {"check": name, "tested": 0, "worst": 0.0, "passed": True, "where": ""}
        )
        check["tested"] += relative.size
        worst = float(relative.max(initial=0.0))
        if worst > tolerance and check["passed"]:
            check["passed"], check["where"] = False, _label(excess, relative)
        check["worst"] = max(check["worst"], worst)

    @property
    def failures(self) -> list[str]:
        return [name for name, check in self.checks.items() if not check["passed"]]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.checks.values()))

    def require_passed(self) -> None:
        if self.failures:
            lines = [
                "  - {check}: off by {worst:.3g} of its size {where}".format(**self.checks[name])
                for name in self.failures
            ]
            raise AuditError("The result failed its audit, so do not use it:\n" + "\n".join(lines))


def _is_aligned(size: pd.Series | pd.DataFrame, excess: Any) -> bool:
    """Whether numpy would pair their values as pandas does, in a fraction of the time."""
    return all(a.equals(b) for a, b in zip(size.axes[::-1], excess.axes[::-1], strict=False))


def _as_series(figure: Any) -> pd.Series:
    return pd.Series([figure] if np.isscalar(figure) else figure, dtype=float)


def _label(excess: Any, relative: np.ndarray) -> str:
    if not isinstance(excess, pd.Series | pd.DataFrame):
        return ""
    position = np.unravel_index(relative.argmax(), relative.shape)
    return "at " + ", ".join(str(axis[i]) for axis, i in zip(excess.axes, position, strict=True))
