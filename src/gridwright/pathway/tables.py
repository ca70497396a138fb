"""A solved policy as tidy tables. With a `start_year`, their years are calendar years."""

import numpy as np
import pandas as pd

from gridwright.pathway.model import UNIT, cap_areas
from gridwright.pathway.solved import Solved
from gridwright.pathway.system import System
from gridwright.results.tidy import tidy


def tables_of(
    system: System, policy: str, solved: Solved, baseline: pd.Series
) -> dict[str, pd.DataFrame]:
    tables = _plant(system, solved) | _network(system, solved)
    tables["emissions"] = _emissions(system, policy, solved, tables["capacity"], baseline)
    tables["years"] = _years(system, policy, solved, tables)
    return {
        name: table.assign(year=system.calendar[table["year"]]) if "year" in table else table
        for name, table in tables.items()
    }


def _plant(system: System, solved: Solved) -> dict[str, pd.DataFrame]:
    units = system.units
    output = solved.read("output", len(units), len(system.blocks))
    added, closed = solved.chosen("added"), solved.chosen("closed")
    capacity = system.fleet.capacity(added, closed)
    energy, most = output @ system.hours, capacity * system.hours.sum()
    index = {"year": system.years, "generator": units.index}
    table = tidy(
        index,
        capacity_mw=capacity,
        added_mw=added,
        retired_mw=system.fleet.retired(added, closed).round(7) + 0.0,
        closed_early_mw=closed,
        energy_mwh=energy,
        capacity_factor=np.divide(energy, most, out=np.full_like(most, np.nan), where=most > 1e-3),
        emissions_t=energy * units["co2_t_per_mwh"].to_numpy(),
    )
    for place, column in enumerate(("zone", "technology"), 2):
        table.insert(place, column, table["generator"].map(units[column]))
    return {"capacity": table, "dispatch": tidy(index | {"block": system.blocks}, output_mw=output)}


def _network(system: System, solved: Solved) -> dict[str, pd.DataFrame]:
    """Duals are turned into money of their own year."""
    zones = (len(system.zones), len(system.blocks))
    lines = (len(system.lines), 2, len(system.blocks))
    then = UNIT / system.discount[:, None, None]
    forward, backward = np.moveaxis(solved.read("sent", *lines), 2, 0)
    # Only a way at its rating is worth more: another is closed, or held back to keep out a loop.
    rating = np.stack(system.ratings, axis=2)[..., None]
    full = (rating > 0) & (solved.read("sent", *lines) >= rating - 1e-6)
    full |= (system.lines["capacity_mw"].to_numpy() == 0)[:, None, None]
    reduced_costs = solved.read("sent", *lines, what="reduced_costs")
    saving = -(reduced_costs.clip(max=0) * full).sum(axis=2) * then
    lossless = np.minimum(forward, backward) * (system.lines[["efficiency"]].to_numpy() == 1)
    forward, backward = forward - lossless, backward - lossless
    flows = tidy(
        {"year": system.years, "line": system.lines.index, "block": system.blocks},
        forward_mw=forward,
        backward_mw=backward,
        congested=saving > 1e-3,
        value_per_mw=saving + 0.0,
    )
    worth = (saving * system.discount[:, None, None]).sum(axis=(0, 2))
    return {
        "zones": tidy(
            {"year": system.years, "zone": system.zones, "block": system.blocks},
            hours=np.broadcast_to(system.hours, system.demand.shape),
            demand_mw=system.demand,
            unserved_mw=solved.read("unserved", *zones),
            price=solved.read("balance", *zones, what="duals") * then / system.hours,
        ),
        "flows": flows,
        "line_values": tidy(
            {"line": system.lines.index},
            from_zone=system.lines["from_zone"],
            to_zone=system.lines["to_zone"],
            congested_share=((saving > 1e-3) @ system.hours).mean(axis=0) / system.hours.sum(),
            present_value_per_mw=worth + 0.0,
        ),
    }


def _emissions(
    system: System, policy: str, solved: Solved, plant: pd.DataFrame, baseline: pd.Series
) -> pd.DataFrame:
    """By year and capped area; by zone where there is no cap."""
    cut = system.settings.policies[policy].emission_cut
    areas = cap_areas(system, policy) or {zone: [zone] for zone in system.zones}
    by_zone = plant.pivot_table("emissions_t", "year", "zone", "sum")
    by_zone = by_zone.reindex(columns=system.zones, fill_value=0.0)
    duals, rows = solved.cap_duals(), []
    for area, zones in areas.items():
        for t, emitted in by_zone[zones].sum(axis=1).items():
            capped = cut is not None and t > 0
            cap = max(baseline[zones].sum(), 0.0) * (1 - (cut or 0)) ** t if capped else np.nan
            price = abs(duals.get((t, area), 0.0)) / system.discount[t]
            rows.append((t, area, emitted, cap, price if capped else np.nan))
    return pd.DataFrame(rows, columns=["year", "area", "emissions_t", "cap_t", "carbon_price"])


def _years(
    system: System, policy: str, solved: Solved, tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """Totals, and costs in the money of their own year."""
    settings = system.settings

    def plant(column: str) -> np.ndarray:
        return tables["capacity"][column].to_numpy().reshape(len(system.years), -1)

    emitted = plant("emissions_t").sum(axis=1)
    zones = tables["zones"]
    unserved = (zones["unserved_mw"] * zones["hours"]).groupby(zones["year"]).sum()
    short = solved.read("margin_shortfall")
    return pd.DataFrame(
        {
            "year": system.years,
            "peak_demand_mw": system.peak,
            "capacity_mw": plant("capacity_mw").sum(axis=1),
            "emissions_t": emitted,
            "unserved_mwh": unserved,
            "reserve_shortfall_mw": short,
            "running_cost": (plant("energy_mwh") * system.running_cost).sum(axis=1),
            "carbon_tax_paid": emitted * settings.taxes(policy),
            "shortfall_cost": unserved * settings.lost_load_cost + short * settings.reserve_penalty,
        }
    ).join(system.fleet.yearly_costs(plant("added_mw"), plant("closed_early_mw")))
