"""What every kind of asset has: a size, an investment cost and a life."""

import numpy as np
import pandas as pd

from gridwright.case.costs import KW_PER_MW
from gridwright.case.importers.pypsa.network import NOMINAL, Network

FIRST_CALENDAR_YEAR = 1000  # a case counts smaller years from the start of a study


def sizes(net: Network, name: str, usable: pd.Series | float = 1.0) -> pd.DataFrame:
    """`usable` is the MW that each unit of PyPSA's nominal size gives."""
    nominal = NOMINAL[name]
    given, grows = net.number(name, nominal, 0), net.flag(name, f"{nominal}_extendable")
    size, net.usable[name] = given.mask(grows, _minimum(net, name)), pd.Series(usable, given.index)
    most, cost = net.number(name, f"{nominal}_max", np.inf), _yearly_cost(net, name)
    if name not in ("lines", "transformers", "links"):  # which may have no limit
        free = np.isinf(size)
        grows, size, cost = grows | free, size.mask(free, 0), cost.mask(free, 0)
    table = pd.DataFrame(
        {
            "status": np.where(grows, "expandable", "existing"),
            "capacity_mw": (size * usable).fillna(0.0),
            "max_capacity_mw": (most * usable).fillna(0.0).where(grows),
            "annual_cost_per_kw": (cost / usable / KW_PER_MW).replace(np.inf, 0.0).fillna(0.0),
        }
    )
    return table.join(_dates(net, name, grows))


def _minimum(net: Network, name: str) -> pd.Series:
    """The least size of an extendable component. A generator's is a whole number of modules."""
    least = net.number(name, f"{NOMINAL[name]}_min", 0).clip(lower=0)
    if name != "generators":
        return least
    module = net.number(name, "p_nom_mod", 0)
    return least.mask(module > 0, np.ceil((least / module).round(9)) * module)


def read_minimums(net: Network) -> None:
    """Call it before any `sizes`."""
    for name, nominal in NOMINAL.items():
        least, grows = _minimum(net, name), net.flag(name, f"{nominal}_extendable")
        cost, staged = _yearly_cost(net, name), bool(net.snapshots.periods)
        if staged:
            cost *= net.active(name) @ by_period(net, "objective")
        offset = (cost * (least - net.number(name, nominal, 0))).where(grows & (cost != 0), 0)
        what = (
            f"{offset.sum():,.0f}{'' if staged else ' a year'} of PyPSA's objective, which charges "
            f"growth from {nominal} and not from {nominal}_min"
        )
        net.lose(name, offset != 0, what)
        if staged and name not in ("lines", "transformers"):  # two would halve the reactance
            later = net.number(name, "build_year", 0) > net.snapshots.periods[0]
            _split_off(net, name, least.where(grows & later, 0.0))


def _split_off(net: Network, name: str, least: pd.Series) -> None:
    """An expandable asset's `capacity_mw` stands from the start. So a minimum that comes with a
    later `build_year` becomes a committed project of its own."""
    nominal = NOMINAL[name]
    if len(least := least[least > 0]):
        copies = {asset: f"{asset} {nominal}_min" for asset in least.index}
        net.duplicate(name, copies)
        net.overwrite(name, f"{nominal}_max", net.number(name, f"{nominal}_max", np.inf) - least)
        net.overwrite(name, f"{nominal}_min", 0 * least)
        net.overwrite(name, nominal, least.rename(copies))
        net.overwrite(name, f"{nominal}_extendable", pd.Series(False, list(copies.values())))


def by_period(net: Network, column: str) -> pd.Series:
    """One of the investment periods' weightings."""
    weights = net.number("investment_periods", column, 1)
    return weights.set_axis(weights.index.astype(float)).reindex(net.snapshots.periods).fillna(1.0)


def _yearly_cost(net: Network, name: str) -> pd.Series:
    """For each unit of nominal size. PyPSA's `capital_cost` and `fom_cost` are for the horizon."""
    years, overnight = net.snapshots.years(), net.number(name, "overnight_cost", np.nan)
    rate, life = net.number(name, "discount_rate", np.nan), net.number(name, "lifetime", np.inf)
    if len(unrated := overnight.index[overnight.notna() & rate.isna()]):
        raise ValueError(f"in {name}, '{unrated[0]}' has an overnight_cost and no discount_rate")
    annuity = (rate / (1 - (1 + rate) ** -life)).where(rate != 0, 1 / life)
    investment = (overnight * annuity).fillna(net.number(name, "capital_cost", 0) / years)
    return investment + net.number(name, "fom_cost", 0) / years


def first_year(net: Network) -> int | None:
    """The year in which a study starts. With no periods, one by which everything is built."""
    if net.snapshots.periods:
        return net.snapshots.periods[0]
    built = max(net.number(name, "build_year", 0).to_numpy().max(initial=0) for name in NOMINAL)
    start = net.snapshots.start
    return int(max(built, start.year if start else 0)) if built else None


def case_year(net: Network, year: pd.Series) -> pd.Series:
    """Periods that are not calendar years count from the first."""
    start = net.snapshots.periods[0]
    return year if start >= FIRST_CALENDAR_YEAR else year - start


def _dates(net: Network, name: str, grows: pd.Series) -> pd.DataFrame:
    built, start = net.number(name, "build_year", 0), first_year(net) or 0
    life = net.number(name, "lifetime", np.inf).replace(np.inf, np.nan)
    age = (start - built).where((built > 0) & (built <= start))
    if not net.snapshots.periods:  # everything stands, however old
        return pd.DataFrame({"lifetime_years": life.where(life > 0), "age_years": age})
    last = np.ceil(built + life) - 1
    return pd.DataFrame(
        {
            "first_year": case_year(net, built).where(built > start),
            "last_year": case_year(net, last).where(last < 9999),
            "build_once": grows,
            "lifetime_years": life.where(grows | age.notna()),
            "age_years": age,
        }
    )


def together(key: str, parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Several kinds as one table. PyPSA lets them share names, so those get their kind in front."""
    table = pd.concat(parts, names=["kind", key]).reset_index()
    shared = table[key].duplicated(keep=False)
    table[key] = (
        table[key].astype("str").mask(shared, table["kind"] + " " + table[key].astype("str"))
    )
    return table.drop(columns="kind")
