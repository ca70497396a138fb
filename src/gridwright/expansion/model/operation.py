"""The operation of some hours, as a template: one model serves any data of the same shape.

It is given the plan's steps, a budget for each tie, and the levels that its periods start and end
with. Every requirement has a priced slack, so it can be operated whatever it is given.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.expansion.model.inputs import Inputs
from gridwright.expansion.model.network import add_network, outage_rows
from gridwright.expansion.sizes import FIXED, in_steps
from gridwright.expansion.system import EMISSIONS, RENEWABLES, System, Tie
from gridwright.operation.balance import add_balance, add_lost_load
from gridwright.operation.commitment import add_units
from gridwright.operation.ledger import Ledger
from gridwright.operation.levels import Ends, add_end_levels
from gridwright.operation.plant import add_plant
from gridwright.operation.policy import (
    add_budgets,
    charge_fuel_and_carbon,
    emissions,
    share_of_generation,
)
from gridwright.operation.reserve import add_online_reserve
from gridwright.operation.reservoirs import add_firm_dams, add_reservoirs
from gridwright.operation.storage import Size, add_firm_storage, add_storage
from gridwright.operation.transport import Link, add_reserve_transport, add_transport
from gridwright.solve.template import Template


def operation_template(system: System, inputs: Inputs, reports: Callable[[Any], list]) -> Template:
    """It holds the steps, the budgets, then the `Ends` by carrier and period. Its cost is (1d).

    `reports` picks what to read from the model, which has `ledger`, `achieved` (by tie),
    `emitted` and `levels` (by each of `System.lasting`, and hour) besides its variables.
    """
    m, time = pyo.ConcreteModel(), system.time
    with PauseGC():
        data = {
            name: [_variables(m, f"{name}_{row}", count) for row in range(rows)]
            for name, (rows, count) in inputs.shapes(len(time.steps)).items()
        }
        steps = _variables(m, "steps", len(system.decisions))
        budgets = _variables(m, "budgets", len(system.ties))
        ends = [
            [Ends(*_variables(m, f"ends_{c}_{p}", 3)) for p in range(len(time.periods))]
            for c in range(len(system.carriers))
        ]
        _add_operation(m, system, inputs, data, steps, ends)
        m.achieved = [_achieved(m, system, tie, data, steps) for tie in system.ties]
        add_budgets(m, m.achieved, budgets)
        missed = sum(tie.penalty * m.missed[i] for i, tie in enumerate(system.ties))
        m.objective = pyo.Objective(expr=time.total(m.ledger.cost) + missed)
        held = [*steps, *budgets, *(x for own in ends for period in own for x in period)]
        template = Template(
            m, [x for own in data.values() for row in own for x in row], held, reports(m)
        )
    template.broken = outage_rows(system, template.blank)
    return template


def _variables(m: Any, name: str, count: int) -> list[Any]:
    m.add_component(f"given_{name}", variables := pyo.Var(range(count)))
    return list(variables.values())


def _add_operation(
    m: Any, system: System, inputs: Inputs, data: dict, steps: list, ends: list
) -> None:
    rules, time, places, sizes = system.requirements, system.time, system.places, system.sizes
    m.ledger = ledger = Ledger()
    load, prices = (
        dict(zip(places.with_load, data["load"], strict=True)),
        dict(zip(inputs.fuels, data["price"][0], strict=True)),
    )
    surplus = {
        (z, t): mw
        for z, own in zip(places.with_surplus, data["surplus"], strict=True)
        for t, mw in enumerate(own)
    }
    demand = {
        z: [(load[z][t] if z in load else 0) - surplus.get((z, t), 0) for t in time.steps]
        for z in places.names
    }
    links, by_zone = _links(system, steps), rules.reserve_areas(system.case.zones)
    areas = {area: places.within(zones) for area, zones in by_zone.items()}
    stores = [_store_size(system, steps, store.names) for store in system.storage]
    lasting = len(system.lasting) - len(system.dams)
    counts = [
        in_steps(
            {n: round(mw / u.size_mw) for n, mw in sizes.terms("generator", u.names).items()}, steps
        )
        for u in system.units
    ]

    add_units(m, time, ledger, system.units, counts, prices, system.formulation)
    profiles = dict(zip(inputs.series, data["profile"], strict=True))
    _add_pools(m, system, profiles, steps, ends[lasting:])
    add_transport(m, time, ledger, links)  # (3g)
    add_reserve_transport(m, time, ledger, links if len(areas) > 1 else [])
    add_network(m, system, steps, len(areas) > 1)
    add_storage(m, time, ledger, system.storage, stores, ends[:lasting])
    add_firm_storage(m, time, ledger, system.storage if areas else [], stores)
    m.levels = [[m.stored[s, t] for t in time.steps] for s in range(lasting)]
    m.levels += [[m.water[p, t] for t in time.steps] for p in system.dams]
    add_end_levels(m, time, ledger, m.levels, ends, rules.level_penalty)
    add_lost_load(m, time, ledger, load, surplus, rules.lost_load_cost)
    add_balance(m, time, ledger, demand, {place: [place] for place in places.names})  # (3f)
    margin = rules.reserve_margin or 0.0
    add_online_reserve(m, time, ledger, demand, areas, margin, rules.reserve_penalty)  # (3h)
    charge_fuel_and_carbon(ledger, prices, data["policy"][0][0])
    m.burnt = [time.total(ledger.fuel[fuel]) for fuel in inputs.fuels]
    m.emitted = [emissions(time, ledger, places.names)]
    if system.formulation == "binary":  # spare, for `solve.loops`
        m.direction = pyo.Var(range(2 * len(links) + 2 * len(stores)), time.steps, bounds=(0, 1))


def _add_pools(m: Any, system: System, profiles: dict, steps: list, ends: list) -> None:
    """(3d), (3e). In the reserve, variable output counts at (1 − margin), as does its curtailment
    where it holds reserve. Other plant counts at its capacity."""
    time, margin, ledger = system.time, system.requirements.reserve_margin, m.ledger
    coming: dict[int, list] = defaultdict(lambda: [0.0] * len(time.steps))
    for (p, decision), series in profiles.items():
        times = 1 if decision == FIXED else steps[decision]
        coming[p] = [before + mw * times for before, mw in zip(coming[p], series, strict=True)]
    available = []
    for p, pool in enumerate(system.pools):
        size = sum(able * system.sizes.of(steps, "generator", [g]) for g, able in pool.able.items())
        available.append(coming[p] if pool.variable else [size] * len(time.steps))
    add_plant(m, time, ledger, [pool.plant for pool in system.pools], available)
    add_reservoirs(m, time, system.dams, coming, ends)
    add_firm_dams(m, time, ledger, {} if margin is None else system.dams, available)
    for (p, t), output in m.output.items():
        pool = system.pools[p]
        if margin is not None and not pool.dam:
            counted = output if pool.variable and not pool.holds_reserve else available[p][t]
            ledger.firm[pool.plant.place][t].append((1 - margin * pool.variable) * counted)


def _links(system: System, steps: list) -> list[Link]:
    def rating(lines: dict[str, bool], along: bool) -> Any:
        terms: dict[int, float] = defaultdict(float)
        for name, stated_along in lines.items():
            part = "power" if stated_along == along else "reverse"
            for decision, mw in system.sizes.terms("line", [name], part).items():
                terms[decision] += mw
        return in_steps(terms, steps)

    return [Link(*c[:3], rating(c.lines, True), rating(c.lines, False)) for c in system.corridors]


def _store_size(system: System, steps: list, names: tuple[str, ...]) -> Size:
    parts = ("power", "energy", "charger")[: 2 + system.sizes.has_own_charger(names[0])]
    size = Size(*(system.sizes.of(steps, "storage", names, part) for part in parts))
    if (
        size.charger_mw is None
        and names[0] in system.requirements.daily
        and system.formulation != "binary"
    ):
        # Two bounds in place of a row. That only lets it burn more, and is much quicker.
        return size._replace(charger_mw=size.power_mw)
    return size


def _achieved(m: Any, system: System, tie: Tie, data: dict, steps: list) -> Any:
    """What these hours give towards a tie. Over a year it must not be negative; for emissions,
    not below minus their allowance."""
    time, ledger = system.time, m.ledger
    if tie.name == EMISSIONS:
        return -m.emitted[0]
    if tie.name == RENEWABLES and system.requirements.renewable_basis == "generation":
        return share_of_generation(time, ledger, data["policy"][0][1])  # (2e)
    if tie.name == RENEWABLES:
        allowed = {t: [mw] for t, mw in enumerate(data["other_allowed"][0])}
        return time.total(allowed) - time.total(ledger.other_generation)
    table = system.case["generators"]
    names = table.index[table.get("plant", table.index) == tie.generator]
    made: dict[int, list] = defaultdict(list)
    for t in time.steps:
        for g, unit in enumerate(system.units):
            if unit.names[0] in names:
                made[t] += (unit.min_output_mw * m.online[g, t], m.above_min[g, t])
        made[t] += (
            m.output[p, t] for p, pool in enumerate(system.pools) if pool.able.index[0] in names
        )
    factor = float(table.at[names[0], "max_capacity_factor"])
    return factor * sum(time.weight) * system.sizes.of(steps, "generator", names) - time.total(made)
