"""An independent check of a pathway result: plain pandas, and no code of the model's."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.costs import audited_full_load
from gridwright.pathway.settings import PathwaySettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.blocks import LoadBlocks, load_blocks

MW = 1e-4  # tolerance, relative to the limit or to 1 MW


def audit(case: Case, settings: PathwaySettings, result: Result) -> Audit:
    checks, blocks = Audit(), load_blocks(case, settings.blocks)
    units = (
        case["generators"].assign(zone=case.zone_of("generators")).query("status != 'candidate'")
    )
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
                + _survivors(stores, capacity.index) @ stores["capacity_credit"]
            )
            checks.at_most(
                "reserve", (1 + settings.reserve_margin) * demand[1:], (firm + short)[1:]
            )

        cost = (energy * _running_cost(case, units, capacity.index)).sum(axis=1)
        cost += emitted.sum(axis=1) * settings.taxes(name)
        cost += unserved * settings.lost_load_cost + short * settings.reserve_penalty
        retired = (capacity + added - capacity.shift(-1)).fillna(0.0)
        cost += retired @ (1000 * units["retirement_cost_per_kw"])
        invested = added * _capital_cost(units, settings)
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


def _survivors(table: pd.DataFrame, years: pd.Index) -> pd.DataFrame:
    gone = {t: (table["age_years"] + t >= table["lifetime_years"]) & (t > 0) for t in years}
    return pd.DataFrame(
        {t: table["capacity_mw"].mask(retired, 0.0) for t, retired in gone.items()}
    ).T


def _check_capacity(
    checks: Audit, units: pd.DataFrame, capacity: pd.DataFrame, added: pd.DataFrame
) -> None:
    life = np.ceil(units["lifetime_years"].fillna(np.inf))
    expected = _survivors(units, capacity.index)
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
    years, lines = capacity.index, case["lines"]
    rates = pd.Series(settings.demand_growth, case.zones)
    growth = pd.DataFrame({t: (1 + rates) ** t for t in years}).T

    def read(table: str, key: str, value: str, names: pd.Index, block: str) -> pd.DataFrame:
        rows = own[table][own[table]["block"] == block].pivot(
            index="year", columns=key, values=value
        )
        checks.at_most("nothing is negative", -rows, 0.0, tolerance=MW)
        return rows.reindex(index=years, columns=names).fillna(0.0)

    def by_zone(values: pd.DataFrame, zones: pd.Series) -> pd.DataFrame:
        return values.T.groupby(zones).sum().T.reindex(columns=case.zones, fill_value=0.0)

    energy, lost, totals = 0 * capacity, pd.Series(0.0, years), []
    ends = case.zone_of("lines", "from_bus"), case.zone_of("lines", "to_bus")
    for block, hours in blocks.hours.items():
        output = read("dispatch", "generator", "output_mw", units.index, block)
        profile = units["profile"].map(blocks.availability.loc[block]).fillna(1.0).astype(float)
        most = capacity * profile * (1 - units["forced_outage_rate"])
        checks.at_most("output within what is available", output, most, tolerance=MW)
        unserved = read("zones", "zone", "unserved_mw", pd.Index(case.zones), block)
        supply = by_zone(output, units["zone"]) + unserved
        for way, (start, end) in (("forward_mw", ends), ("backward_mw", ends[::-1])):
            sent = read("flows", "line", way, lines.index, block)
            checks.at_most(
                "line limits",
                sent.max(),
                lines["capacity_mw"].where(lines["status"] != "candidate", 0.0),
                tolerance=MW,
            )
            supply += by_zone(sent * lines["efficiency"], end) - by_zone(sent, start)
        demand = growth * blocks.demand.loc[block].groupby(case["buses"]["zone"]).sum()[case.zones]
        checks.at_most("power balance", demand, supply, tolerance=MW)
        checks.at_most("power balance", supply, demand.clip(lower=0), tolerance=MW)
        energy += output * hours
        lost += unserved.sum(axis=1) * hours
        totals.append(demand.sum(axis=1))
    most = capacity * units["max_capacity_factor"]
    checks.at_most("capacity factors", energy / blocks.hours.sum(), most, tolerance=MW)
    return energy, pd.concat(totals, axis=1).max(axis=1), lost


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


def _capital_cost(units: pd.DataFrame, settings: PathwaySettings) -> pd.Series:
    rate, life = (
        settings.discount_rate if settings.wacc is None else settings.wacc,
        units["lifetime_years"],
    )
    annuity = life if rate == 0 else (1 - (1 + rate) ** -life) / rate
    return 1000 * units["capital_cost_per_kw"].fillna(units["annual_cost_per_kw"] * annuity).fillna(
        0.0
    )


def _running_cost(case: Case, units: pd.DataFrame, years: pd.Index) -> pd.DataFrame:
    base = units["fuel"].map(case["fuels"]["price"]).fillna(0.0).astype(float)
    lines = audited_full_load(case).loc[units.index]
    prices = {}
    for t in years:
        held = case["fuel_prices"].query("year <= @t").sort_values("year")
        general = held[held["zone"].isna()].groupby("fuel")["price"].last()
        local = held.groupby(["fuel", "zone"])["price"].last().to_dict()
        own = pd.Series(
            [local.get(key) for key in zip(units["fuel"], units["zone"], strict=True)],
            units.index,
            float,
        )
        prices[t] = own.fillna(units["fuel"].map(general).astype(float)).fillna(base)
    return pd.DataFrame(prices).T * lines["heat_rate"] + lines["marginal_cost"]
