"""An independent check of a pathway result: plain pandas, and no code of the model's."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.costs import (
    audited_capital_cost,
    audited_fuel_price,
    audited_full_load,
    audited_survivors,
)
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.checks.transport import check_balance, net_imports
from gridwright.pathway.settings import PathwaySettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.blocks import LoadBlocks, load_blocks


def audit(case: Case, settings: PathwaySettings, result: Result) -> Audit:
    checks, blocks = Audit(), load_blocks(case, settings.blocks)
    units = (
        case["generators"].assign(zone=case.zone_of("generators")).query("status != 'candidate'")
    )
    wacc = settings.discount_rate if settings.wacc is None else settings.wacc
    prices = [audited_fuel_price(case, t) for t in range(settings.years + 1)]
    running = audited_full_load(case, prices)[units.index]
    for name, stated in result.summary["policies"].items():
        own = {
            t: rows[rows["policy"] == name] for t, rows in result.tables.items() if "policy" in rows
        }
        plant = own["capacity"].pivot(index="year", columns="generator")
        capacity, added = plant["capacity_mw"][units.index], plant["added_mw"][units.index]
        _check_capacity(checks, units, capacity, added)
        energy, demand, unserved = _check_operation(
            checks, case, settings, blocks, units, capacity, own
        )
        emitted = energy * units["co2_t_per_mwh"]
        _check_caps(checks, settings, name, emitted.T.groupby(units["zone"]).sum().T)
        short = own["years"].set_index("year")["reserve_shortfall_mw"]
        if settings.reserve_margin is not None:
            stores = case["storage"].query("status != 'candidate'")
            firm = (
                capacity @ units["capacity_credit"]
                + audited_survivors(stores, capacity.index) @ stores["capacity_credit"]
            )
            checks.at_most(
                "reserve", (1 + settings.reserve_margin) * demand[1:], (firm + short)[1:]
            )

        cost = (energy * running).sum(axis=1)
        cost += emitted.sum(axis=1) * settings.taxes(name)
        cost += unserved * settings.lost_load_cost + short * settings.reserve_penalty
        retired = (capacity + added - capacity.shift(-1)).fillna(0.0)
        cost += retired @ (1000 * units["retirement_cost_per_kw"])
        invested = added * audited_capital_cost(units, wacc)
        worth = (1 + settings.discount_rate) ** -capacity.index.to_numpy(dtype=float)
        total = worth @ (cost + invested.sum(axis=1))
        if settings.salvage:
            used = np.outer(
                settings.years - capacity.index, 1 / np.ceil(units["lifetime_years"].fillna(1))
            )
            total -= worth[-1] * (invested * (1 - used).clip(min=0)).sum().sum()
        checks.equal("total cost", stated["total_cost"], total)
        checks.equal("investment cost", stated["investment_cost"], worth @ invested.sum(axis=1))
        checks.equal("stated emissions", np.array(stated["emissions_t"]), emitted.sum(axis=1))
        checks.equal("stated capacity", np.array(stated["capacity_mw"]), capacity.sum(axis=1))
    return checks


def _check_capacity(
    checks: Audit, units: pd.DataFrame, capacity: pd.DataFrame, added: pd.DataFrame
) -> None:
    life = np.ceil(units["lifetime_years"].fillna(np.inf))
    expected = audited_survivors(units, capacity.index)
    for age in capacity.index[1:]:
        expected += added.shift(age, fill_value=0.0) * (age <= life)
    grows = units["status"] == "expandable"
    checks.equal("capacity follows additions and retirements", capacity, expected, tolerance=MW)
    checks.at_most("nothing is negative", -added, 0.0, tolerance=MW)
    checks.at_most("only expandable generators grow", added.loc[:, ~grows], 0.0)
    checks.at_most("size limits", capacity.max()[grows], units.loc[grows, "max_capacity_mw"])


def _check_operation(
    checks: Audit,
    case: Case,
    settings: PathwaySettings,
    blocks: LoadBlocks,
    units: pd.DataFrame,
    capacity: pd.DataFrame,
    own: dict[str, pd.DataFrame],
) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """Gives energy by year and generator, and peak demand and unserved energy by year."""
    when = pd.MultiIndex.from_product([capacity.index, blocks.hours.index]).to_frame(index=False)
    steps, year, block = Steps(checks, own, when), when["year"], when["block"]
    output = steps.read("dispatch", "generator", "output_mw", units.index)
    profile = blocks.availability.reindex(block, columns=units["profile"]).fillna(1.0).to_numpy()
    most = capacity.loc[year].set_axis(output.index) * profile * (1 - units["forced_outage_rate"])
    checks.at_most("output within what is available", output, most, tolerance=MW)
    unserved, zone = steps.read("zones", "zone", "unserved_mw", case.zones), case["buses"]["zone"]
    lines = case["lines"].eval("capacity_mw = capacity_mw.where(status != 'candidate', 0.0)")
    supply = by_place(output, units["zone"], case.zones) + net_imports(
        steps, "flows", lines, zone, "mw"
    )
    growth = (1 + pd.Series(settings.demand_growth, case.zones).to_numpy()) ** when[
        ["year"]
    ].to_numpy()
    demand = by_place(blocks.demand.loc[block].set_axis(output.index), zone, case.zones) * growth
    check_balance(checks, supply + unserved, demand)
    hours = block.map(blocks.hours)
    energy = output.mul(hours, axis=0).groupby(year).sum()
    most = capacity * units["max_capacity_factor"]
    checks.at_most("capacity factors", energy / blocks.hours.sum(), most, tolerance=MW)
    lost = (unserved.sum(axis=1) * hours).groupby(year).sum()
    return energy, demand.sum(axis=1).groupby(year).max(), lost


def _check_caps(checks: Audit, settings: PathwaySettings, name: str, emitted: pd.DataFrame) -> None:
    policy = settings.policies[name]
    if policy.emission_cut is not None:
        kilotonnes = (
            emitted if policy.cap_scope == "zone" else emitted.sum(axis=1).to_frame()
        ) / 1e3
        caps = np.outer(
            (1 - policy.emission_cut) ** emitted.index.to_numpy(), kilotonnes.loc[0].clip(lower=0)
        )
        checks.at_most("emission caps", kilotonnes, caps)
