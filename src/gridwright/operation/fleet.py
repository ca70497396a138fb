"""The committed units of a case, in the form that the model wants."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import cost_lines

Line = tuple[float, float]  # no-load cost, marginal cost


@dataclass(frozen=True)
class Unit:
    """A unit that is switched on and off, or several identical ones in one zone."""

    place: str
    capacity_mw: float
    min_output_mw: float
    ramp_mw: float
    startup_ramp_mw: float  # never above capacity
    min_up_h: int
    min_down_h: int
    startup_cost: float
    cost_lines: tuple[Line, ...]
    renewable: bool
    co2_t_per_mwh: float
    existing: tuple[str, ...] = ()
    candidates: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return (self.existing + self.candidates)[0]

    @property
    def span_mw(self) -> float:
        return self.capacity_mw - self.min_output_mw

    @property
    def ramp_binds(self) -> bool:
        return self.ramp_mw < self.span_mw

    @property
    def startup_ramp_binds(self) -> bool:
        return self.startup_ramp_mw < self.capacity_mw

    @property
    def starts_matter(self) -> bool:
        """Whether one hour's commitment has any bearing on the next."""
        timed = max(self.min_up_h, self.min_down_h) > 1
        return timed or self.startup_cost > 0 or self.ramp_binds or self.startup_ramp_binds

    @property
    def standby_cost_per_mw(self) -> float:
        """Roughly, of having it online for an hour at its minimum output."""
        running = max(no_load + rate * self.min_output_mw for no_load, rate in self.cost_lines)
        return (running + self.startup_cost / 4) / self.capacity_mw

    @property
    def always_on(self) -> bool:
        """Being online costs nothing and forces nothing, so there is no choice to make."""
        free = all(no_load == 0 for no_load, _ in self.cost_lines)
        return free and self.min_output_mw == 0 and not self.starts_matter


def is_committed(generators: pd.DataFrame) -> pd.Series:
    return generators["profile"].isna() & (generators["status"] != "expandable")


def committed_units(case: Case, merge: bool) -> list[Unit]:
    """Merging identical units is exact in the relaxation, but not with whole commitments."""
    generators = case["generators"].assign(zone=case.zone_of("generators"))
    lines: dict[str, list[Line]] = {}
    for name, *line in cost_lines(case).itertuples(index=False):
        lines.setdefault(name, []).append(tuple(line))
    groups: dict[object, Unit] = {}
    for g in generators[is_committed(generators) & (generators["capacity_mw"] > 0)].itertuples():
        unit = Unit(
            g.zone,
            g.capacity_mw,
            g.min_output_mw,
            g.ramp_mw_per_h,
            min(g.startup_ramp_mw, g.capacity_mw),
            max(math.ceil(g.min_up_h), 1),
            max(math.ceil(g.min_down_h), 1),
            g.startup_cost,
            _highest_lines(lines[g.Index], g.min_output_mw, g.capacity_mw),
            g.renewable,
            0.0,
        )
        key = unit if merge else g.Index
        group = groups.get(key, unit)
        if g.status == "candidate":
            groups[key] = replace(group, candidates=(*group.candidates, g.Index))
        else:
            groups[key] = replace(group, existing=(*group.existing, g.Index))
    return list(groups.values())


def _highest_lines(lines: list[Line], low: float, high: float) -> tuple[Line, ...]:
    """The lines that are the highest somewhere between `low` and `high`, flattest first."""
    crossings = [(a - c) / (d - b) for (a, b), (c, d) in combinations(lines, 2) if b != d]
    edges = sorted({low, high, *(x for x in crossings if low < x < high)})
    probes = [(left + right) / 2 for left, right in zip(edges, edges[1:] or edges, strict=False)]
    return tuple(dict.fromkeys(max(lines, key=lambda k: k[0] + k[1] * x) for x in probes))
