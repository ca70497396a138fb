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
    size = given.mask(grows, net.number(name, f"{nominal}_min", 0))
    most, cost = net.number(name, f"{nominal}_max", np.inf), _yearly_cost(net, name)
    if (offset := (cost * (size - given)).where(grows & (cost != 0), 0)).any():
        what = (
            f"{offset.sum():,.0f} a year of PyPSA's objective, which charges growth from {nominal} "
            f"and not from {nominal}_min"
        )
        net.lose(name, offset != 0, what)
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
