"""The nearest models that PyPSA can state."""

import logging
import time

import numpy as np
import pandas as pd
import pypsa

from gridwright.case.case import Case
from gridwright.case.costs import annual_cost_per_mw, full_load_costs
from gridwright.expansion.problem.tree import stages_of
from gridwright.expansion.settings import ExpansionSettings, in_stage
from gridwright.results.result import Result

logging.disable(logging.WARNING)


def pypsa_secure_cost(
    case: Case, blocks: dict, outages: list[str], lost_load: float
) -> tuple[float, float]:
    """A year's cost with every outage written out, and the seconds that the optimisation took."""
    n, units, lines = pypsa.Network(), case["generators"], case["lines"]
    n.set_snapshots(list(blocks))
    n.snapshot_weightings.loc[:, "objective"] = [block["hours"] for block in blocks.values()]
    factors = pd.Series({name: block["demand_factor"] for name, block in blocks.items()})
    load = case["buses"]["demand_mw"].loc[lambda mw: mw != 0]
    n.add("Bus", case["buses"].index)
    n.add(
        "Line",
        lines.index,
        bus0=lines["from_bus"],
        bus1=lines["to_bus"],
        x=lines["reactance_pu"],
        s_nom=lines["capacity_mw"],
    )
    n.add(
        "Generator",
        units.index,
        bus=units["bus"],
        p_nom=units["capacity_mw"],
        marginal_cost=units["marginal_cost"],
    )
    n.add(
        "Load",
        load.index,
        bus=load.index,
        p_set=pd.DataFrame(np.outer(factors, load), factors.index, load.index),
    )
    most = pd.DataFrame(np.outer(factors, np.ones(len(load))), factors.index, load.index)
    n.add(
        "Generator",
        load.index,
        suffix=" shed",
        bus=load.index,
        p_nom=load.abs(),
        sign=np.sign(load),
        p_max_pu=most,
        marginal_cost=lost_load,
    )
    began = time.perf_counter()
    n.optimize.optimize_security_constrained(
        branch_outages=pd.Index(outages), solver_options={"output_flag": False}
    )
    return n.objective, time.perf_counter() - began


def pypsa_plan(
    case: Case, periods: Result, settings: ExpansionSettings, gap: float, limit_s: float
) -> Result:
    """Multi-period investment with whole candidates and a dispatch-only operation.

    docs/benchmarks.md lists how it differs from the convex formulation.
    """
    n, stages = pypsa.Network(), stages_of(settings, case)
    years, hours = [stage.first_year for stage in stages], range(len(periods["hours"]))
    n.set_snapshots(pd.MultiIndex.from_product([years, hours]))
    n.investment_periods = years
    n.investment_period_weightings["objective"] = [stage.present_worth for stage in stages]
    n.snapshot_weightings.loc[:, :] = 8760 / len(hours)
    n.snapshots.name = "snapshot"  # pandas drops it in the line above, and linopy needs it
    n.add("Bus", case.zones)
    demand = pd.concat([periods["demand"] * stage.demand_factor for stage in stages]).set_axis(
        n.snapshots
    )
    n.add("Load", case.zones, bus=case.zones, p_set=demand[case.zones])
    n.add(
        "Generator",
        case.zones,
        suffix=" shed",
        bus=case.zones,
        p_nom=1e5,
        marginal_cost=settings.lost_load_cost,
    )

    tables = {
        "generator": case["generators"].assign(**full_load_costs(case)),
        "line": case["lines"],
    }
    costs = {kind: annual_cost_per_mw(table, settings.wacc) for kind, table in tables.items()}
    vintages: dict[tuple[str, str], list[str]] = {}
    for kind, table in tables.items():
        for name, row in table.iterrows():
            if kind == "line":
                common = {
                    "bus0": row["from_bus"],
                    "bus1": row["to_bus"],
                    "efficiency": row["efficiency"],
                }
            else:
                shape = (
                    1.0
                    if pd.isna(row["profile"])
                    else np.tile(periods["availability"][row["profile"]], len(years))
                )
                common = {
                    "bus": row["bus"],
                    "marginal_cost": row["marginal_cost"],
                    "p_max_pu": shape,
                    "carrier": "green" if row["renewable"] else "firm",
                }
            component = "Link" if kind == "line" else "Generator"
            if row["status"] == "existing":
                n.add(component, name, p_nom=row["capacity_mw"], **common)
                continue
            size = row["capacity_mw"] if row["status"] == "candidate" else 0
            vintages[kind, name] = [f"{name}@{year}" for year in years]
            for year, vintage in zip(years, vintages[kind, name], strict=True):
                n.add(
                    component,
                    vintage,
                    p_nom_extendable=True,
                    p_nom_mod=size,
                    p_nom_max=size or np.inf,
                    build_year=year,
                    capital_cost=costs[kind][name],
                    **common,
                )

    # A link with losses runs one way, so each gets a free twin of the same size.
    links = n.links.copy()
    kept = ["efficiency", "p_nom", "p_nom_extendable", "p_nom_max", "build_year"]
    n.add(
        "Link", links.index, suffix=" back", bus0=links["bus1"], bus1=links["bus0"], **links[kept]
    )

    def add_rules(n: pypsa.Network, _: object) -> None:
        m, units = n.model, n.generators
        for name in links.index[links["p_nom_extendable"]]:
            size = m["Link-p_nom"]
            m.add_constraints(size.loc[[name]].sum() == size.loc[[f"{name} back"]].sum())
        for (kind, name), names in vintages.items():
            if tables[kind].at[name, "status"] == "candidate":
                built = m["Link-p_nom" if kind == "line" else "Generator-p_nom"].loc[names].sum()
                m.add_constraints(built <= tables[kind].at[name, "capacity_mw"])
        margin = settings.reserve_margin or 0
        for stage in stages:
            total = demand.loc[stage.first_year].sum(axis=1)
            active = units[units["build_year"] <= stage.first_year]
            green = m["Generator-p"].sel(
                period=stage.first_year, name=active.index[active["carrier"] == "green"]
            )
            firm = active[active["carrier"] == "firm"]
            share = in_stage(settings.renewable_share, stage.number, 0.0)
            other = m["Generator-p"].sel(period=stage.first_year, name=firm.index)
            m.add_constraints((1 - share) * green.sum() - share * other.sum() >= 0)
            new = m["Generator-p_nom"].loc[firm.index[firm["p_nom_extendable"]]].sum()
            needed = (1 + margin) * total - firm["p_nom"].sum()
            m.add_constraints(
                (1 - margin) * green.sum("name") + new >= needed.rename_axis("timestep").to_xarray()
            )

    options = {"mip_rel_gap": gap, "time_limit": float(limit_s), "output_flag": False}
    _, condition = n.optimize(
        multi_investment_periods=True, extra_functionality=add_rules, solver_options=options
    )
    if n.objective is None or not np.isfinite(n.objective):
        return Result({"status": condition})
    rows = []
    for (kind, name), names in vintages.items():
        sizes = (
            (n.links if kind == "line" else n.generators).loc[names, "p_nom_opt"].cumsum().round(3)
        )
        rows += [(y, kind, name, mw, mw * costs[kind][name]) for y, mw in enumerate(sizes, 1)]
    plan = pd.DataFrame(rows, columns=["stage", "kind", "name", "new_mw", "annual_cost"])
    return Result({"status": condition, "objective": n.objective}, {"plan": plan})


def pypsa_year(case: Case, cap_t: float, lost_load: float = 5000) -> float:
    return solved_year(case, cap_t, lost_load).objective


def solved_year(case: Case, cap_t: float, lost_load: float = 5000) -> pypsa.Network:
    n = year_network(case, lost_load)
    n.add("GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=cap_t)
    n.optimize(solver_options={"output_flag": False, "threads": 1}, include_objective_constant=True)
    return n


def pypsa_by_days(case: Case, options: dict) -> float | None:
    """With lossy lines, and stores that end each day as they began it. None if it is stopped."""
    n, lines, stores = year_network(case, 5000), case["lines"], case["storage"]
    back = n.links.assign(bus0=n.links["bus1"], bus1=n.links["bus0"], capital_cost=0.0)
    n.add("Link", lines.index, suffix=" back", **back.filter(regex="^(bus|p_nom|capital)(?!_opt)"))
    n.links["p_min_pu"], n.links["efficiency"] = 0.0, np.tile(lines["efficiency"], 2)
    m, grown = n.optimize.create_model(), list(lines.query("status == 'expandable'").index)
    size, back = m["Link-p_nom"], [f"{name} back" for name in grown]
    m.add_constraints(size.loc[grown] == size.loc[back].assign_coords(name=grown))
    level, balance = m["StorageUnit-state_of_charge"], m.constraints["StorageUnit-energy_balance"]
    kept = (1 - stores["standing_loss"]).reindex(n.storage_units.index, fill_value=0.0)
    first = pd.Series(np.arange(len(n.snapshots)) % 24 == 0, n.snapshots)
    swap = level.roll(snapshot=-23) - level.roll(snapshot=1)
    balance.lhs += swap * (first.to_xarray() * kept.to_xarray())
    m.solve("highs", io_api="direct", output_flag=False, threads=1, **options)
    if m.termination_condition == "time_limit":
        return None
    # PyPSA counts only what is added.
    tables = (case[name] for name in ("generators", "storage", "lines"))
    fixed = sum(1e3 * x["capacity_mw"] @ x["fixed_cost_per_kw"] for x in tables)
    return m.solver_model.getObjectiveValue() + fixed


def year_network(case: Case, lost_load: float) -> pypsa.Network:
    """One LP over every hour, of a case with expandable plant and no commitment."""
    n, demand = pypsa.Network(), case["demand"]
    n.set_snapshots(demand.index.rename("snapshot"))
    n.snapshot_weightings[["objective", "generators"]] = 8760 / len(demand)

    def size(table: pd.DataFrame) -> dict[str, pd.Series]:
        return {
            "p_nom": table["capacity_mw"],
            "p_nom_min": table["capacity_mw"],
            "p_nom_extendable": table["status"] == "expandable",
            "p_nom_max": table["max_capacity_mw"],
            "capital_cost": 1000
            * (table["annual_cost_per_kw"].fillna(0) + table["fixed_cost_per_kw"]),
        }

    def profiles(units: pd.DataFrame) -> pd.DataFrame:
        shares = case["availability"].reindex(columns=units["profile"], fill_value=1.0)
        return shares.set_axis(units.index, axis=1).set_axis(n.snapshots)

    units, dams = (case["generators"].query(q) for q in ("not reservoir", "reservoir"))
    stores, lines, buses = case["storage"], case["lines"], demand.columns
    n.add("Bus", buses)
    n.add("Load", buses, bus=buses, p_set=demand.set_axis(n.snapshots))
    n.add("Generator", buses, suffix=" shed", bus=buses, p_nom=1e5, marginal_cost=lost_load)
    n.add("Carrier", units.index, co2_emissions=units["co2_t_per_mwh"])
    running = {"marginal_cost": units["marginal_cost"], "p_max_pu": profiles(units)}
    n.add("Generator", units.index, bus=units["bus"], carrier=units.index, **running, **size(units))
    n.add(
        "Link",
        lines.index,
        bus0=lines["from_bus"],
        bus1=lines["to_bus"],
        p_min_pu=-1,
        **size(lines),
    )
    n.add(
        "StorageUnit",
        stores.index,
        bus=stores["bus"],
        max_hours=stores["hours"],
        efficiency_store=stores["charge_efficiency"],
        efficiency_dispatch=stores["discharge_efficiency"],
        standing_loss=stores["standing_loss"],
        cyclic_state_of_charge=True,
        **size(stores),
    )
    n.add(
        "StorageUnit",
        dams.index,
        bus=dams["bus"],
        p_nom=dams["capacity_mw"],
        p_min_pu=0,
        max_hours=dams["reservoir_mwh"] / dams["capacity_mw"],
        inflow=profiles(dams) * dams["capacity_mw"],
        cyclic_state_of_charge=True,
    )
    return n
