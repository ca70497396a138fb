"""The committed units of a case, in the form that the model wants."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

from gridwright.case.costs import fuel_price, lines_with_heat
from gridwright.case.units import in_units, is_committed, unit_sizes, with_smaller_units_apart
from gridwright.operation.component import Setup


class Line(NamedTuple):
    """A straight piece of a cost curve, in money and in fuel."""

    no_load_cost: float
    marginal_cost: float
    no_load_heat: float
    heat_rate: float


@dataclass(frozen=True)
class Unit:
    """A unit that is switched on and off. `names` are the plants that consist of such units."""

    place: str
    size_mw: float  # as built
    capacity_mw: float  # what it can give
    min_output_mw: float
    ramp_mw: float
    startup_ramp_mw: float  # never above capacity
    min_up_h: int
    min_down_h: int
    startup_cost: float
    cost_lines: tuple[Line, ...]
    fuel: tuple[str, str] | None  # and the zone where it is bought
    fuel_price: float  # the case's own, to rank units by
    curve_in_fuel: bool  # its lines differ only in fuel, so the same one is highest at any price
    co2_t_per_mwh: float
    smaller_than_mw: float | None  # the size of its plants' whole units, if it is what they leave
    names: tuple[str, ...] = ()
    label: str = ""  # tells a plant's smaller unit from its whole ones
    cluster: str = ""  # the label that it has before a cluster's units are run apart
    kept_off: bool = False  # a limit may want it offline
    startup_fuel: float = 0.0
    startup_co2_t: float = 0.0
    shutdown_cost: float = 0.0
    capacity_profile: str | None = None

    def count_in(self, plant_mw: float) -> int:
        """How many such units there are in so much of one of its plants."""
        count, left_mw = in_units(plant_mw, self.smaller_than_mw or self.size_mw)
        return int(left_mw > 0 if self.smaller_than_mw else count)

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
        paid = self.startup_cost + self.startup_fuel + self.shutdown_cost > 0
        return timed or paid or self.ramp_binds or self.startup_ramp_binds

    @property
    def standby_cost_per_mw(self) -> float:
        """Roughly, of having it online for an hour at its minimum output."""
        running = max(_paid(line, self.min_output_mw, self.fuel_price) for line in self.cost_lines)
        return (running + self.startup_cost / 4) / self.capacity_mw

    @property
    def always_on(self) -> bool:
        """Being online costs nothing and forces nothing, so there is no choice to make."""
        free = not any(line.no_load_cost or line.no_load_heat for line in self.cost_lines)
        switched = self.starts_matter or self.kept_off or self.capacity_profile
        return free and self.min_output_mw == 0 and not switched


def can_run(shares: Any, able_mw: Any, min_output_mw: Any) -> Any:
    """Whether these shares of a unit's capacity leave it its minimum output."""
    return (shares > 0) & (shares * able_mw >= min_output_mw * (1 - 1e-9))


def committed_units(setup: Setup) -> list[Unit]:
    """Merging identical units is exact in the relaxation, but not with integer commitment."""
    plants, case = setup.case["generators"], with_smaller_units_apart(setup.case)
    table = case["generators"]
    table = table.assign(
        zone=case.zone_of("generators"), size=unit_sizes(table), price=fuel_price(case)
    )
    table["able"] = table["size"] * (1 - setup.requirements.derate * table["forced_outage_rate"])
    prices = case["fuels"]["price"], case["fuel_prices"].set_index("fuel")["price"]
    paid_to_burn = {fuel for price in prices for fuel in price.index[price < 0]}
    for fuel in setup.hourly_fuels.itertuples():
        lowest = min(
            price[price.index == fuel.Index].to_numpy().min(initial=fuel.price) for price in prices
        )
        if case["market_prices"][fuel.price_profile].min() + lowest < fuel.price:
            paid_to_burn.add(fuel.Index)
    lines: dict[str, list[Line]] = {}
    for name, *line in lines_with_heat(case)[["generator", *Line._fields]].itertuples(index=False):
        lines.setdefault(name, []).append(Line(*line))
    groups: dict[object, Unit] = {}
    for g in table[is_committed(table) & (table["able"] > 0)].itertuples():
        burns, least, curve = isinstance(g.fuel, str), min(g.min_output_mw, g.able), lines[g.Index]
        curve = (
            curve if burns else [line._replace(no_load_heat=0.0, heat_rate=0.0) for line in curve]
        )
        in_fuel = burns and len({line[:2] for line in curve}) == 1 and g.fuel not in paid_to_burn
        unit = Unit(
            setup.places.of_bus[g.bus],
            g.size,
            g.able,
            least,
            g.ramp_mw_per_h,
            min(g.startup_ramp_mw, g.able),
            max(math.ceil(g.min_up_h), 1),
            max(math.ceil(g.min_down_h), 1),
            g.startup_cost,
            _highest_lines(curve, least, g.able) if in_fuel or not burns else tuple(curve),
            (g.fuel, g.zone) if burns else None,
            g.price,
            in_fuel,
            g.co2_t_per_mwh,
            None if g.Index == g.plant else plants.at[g.plant, "unit_size_mw"],
            kept_off=g.plant in setup.kept_off,
            startup_fuel=g.startup_fuel,
            startup_co2_t=g.startup_fuel * g.co2_t_per_mwh / (g.heat_rate or 1.0),
            shutdown_cost=g.shutdown_cost,
            capacity_profile=g.capacity_profile if isinstance(g.capacity_profile, str) else None,
        )
        key = g.Index if setup.formulation == "binary" else (unit, setup.counted_by.get(g.plant))
        cluster = plants.get("cluster", {}).get(g.Index, g.Index)
        first = groups.get(key) or replace(unit, label=g.Index, cluster=cluster)
        groups[key] = replace(first, names=(*first.names, g.plant))
    return list(groups.values())


def _paid(line: Line, mw: float, price: float = 1.0) -> float:
    return (
        line.no_load_cost
        + line.marginal_cost * mw
        + price * (line.no_load_heat + line.heat_rate * mw)
    )


def _highest_lines(lines: list[Line], low: float, high: float) -> tuple[Line, ...]:
    """The lines that are the highest somewhere between `low` and `high`, flattest first."""
    straight = [(_paid(line, 0), line.marginal_cost + line.heat_rate) for line in lines]
    crossings = [(a - c) / (d - b) for (a, b), (c, d) in combinations(straight, 2) if b != d]
    edges = sorted({low, high, *(x for x in crossings if low < x < high)})
    probes = [(left + right) / 2 for left, right in zip(edges, edges[1:] or edges, strict=False)]
    return tuple(dict.fromkeys(max(lines, key=lambda line: _paid(line, x)) for x in probes))
