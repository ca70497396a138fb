"""PyPSA's generators."""

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.network import Network
from gridwright.case.importers.pypsa.sizes import sizes
from gridwright.case.importers.pypsa.snapshots import HOURS_IN_YEAR

NAME = "generators"
RAMPS = "ramp_limit_up and ramp_limit_down"
RENEWABLE = (
    r"(?i)wind|solar|hydro(?!gen|carbon|ly)|run.of.river|geothermal|biomass"
    r"|(?<![a-z])(?:pv|ror|csp)(?![a-z])"
)


def generators(net: Network) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The generators, their hourly profiles and their cost curves."""
    net.leave_out(NAME, net.number(NAME, "sign", 1) <= 0, "whose sign makes them draw power")
    sign, carrier = net.number(NAME, "sign", 1), net.text(NAME, "carrier", "other")
    names, shares = sign.index.to_series(), net.series(NAME, "p_max_pu", 1)
    forced_in = (net.for_all(NAME, "p_max_pu", 1) < 0).any()
    net.lose(NAME, forced_in, "a negative p_max_pu, which is taken as 0")
    top = shares.max().clip(lower=1)  # a profile here is at most 1
    usable = top.reindex(names).fillna(net.number(NAME, "p_max_pu", 1).clip(lower=0)) * sign
    table = sizes(net, NAME, usable)
    grows, module = table["status"] == "expandable", net.number(NAME, "p_nom_mod", 0)
    modular = (module > 0) & (grows | net.flag(NAME, "committable"))
    unit = module.where(modular, net.number(NAME, "p_nom", 0).mask(grows)) * sign
    # Plant with commitment or ramps keeps them, and its hourly limit is a `capacity_profile`.
    ramps = (np.isfinite(net.number(NAME, f"ramp_limit_{way}", np.inf)) for way in ("up", "down"))
    in_units = unit.notna() & np.any([net.flag(NAME, "committable"), *ramps], axis=0)
    hourly = names.isin(shares.columns)
    variable, committed = hourly & ~in_units, net.flag(NAME, "committable") & unit.notna()
    energy = net.number(NAME, "e_sum_max", np.inf) * sign / net.snapshots.years("generators")
    net.lose(NAME, np.isfinite(energy) & grows, "e_sum_max of extendable generators")
    if len(net.snapshots.periods) > 1:
        what = "e_sum_max as one limit for all investment periods; here each has that much"
        net.lose(NAME, np.isfinite(energy) & ~grows, what)
    factor = energy / table["capacity_mw"] / HOURS_IN_YEAR
    co2 = carrier.map(net.number("carriers", "co2_emissions", 0)).astype(float)
    table = table.join(_commitment(net, unit, modular)).assign(
        bus=net.text(NAME, "bus"),
        technology=carrier,
        marginal_cost=net.number(NAME, "marginal_cost", 0) / sign,
        unit_size_mw=(module * usable).where(modular & (usable > 0)),
        max_capacity_factor=factor.where(~grows & (factor < 1)),
        profile=names.where(variable),
        capacity_profile=names.where(hourly & in_units),
        min_profile=_least_output(net, usable / sign, committed),
        cost_profile=hourly_costs(net, NAME, sign),
        renewable=carrier.str.contains(RENEWABLE),
        co2_t_per_mwh=co2 / net.number(NAME, "efficiency", 1) / sign,
    )
    profiles = net.snapshots.hourly(shares.clip(lower=0) / top)
    return table, profiles, _cost_curves(net, table, unit, ~variable & ~grows)


def markets(net: Network) -> pd.DataFrame:
    """A generator with a negative `p_min_pu` is paid for what it draws, at its marginal cost. That
    is a market, unless something else counts or limits its output."""
    least, size = net.for_all(NAME, "p_min_pu", 0), net.number(NAME, "p_nom", 0)
    co2 = net.text(NAME, "carrier").map(net.number("carriers", "co2_emissions", 0))
    tied = net.flag(NAME, "p_nom_extendable") | net.flag(NAME, "committable") | (co2.abs() > 0)
    for column in ("e_sum_max", "ramp_limit_up", "ramp_limit_down"):
        tied |= np.isfinite(net.number(NAME, column, np.inf))
    tied |= (least.nunique() > 1) | ~net.active(NAME).all(axis=1)
    draws = (least < 0).any()
    net.lose(NAME, draws & tied, "a negative p_min_pu, which lets a generator draw power")
    sign, sells = net.number(NAME, "sign", 1), draws & ~tied
    prices = (net.for_all(NAME, "marginal_cost", 0) / sign).loc[:, sells]
    table = {"bus": net.text(NAME, "bus"), "import_mw": 0, "export_mw": -least.min() * size * sign}
    return pd.DataFrame(table)[sells].assign(
        market=net.add_series("market_prices", prices, "sales")
    )


def _least_output(net: Network, usable: pd.Series, committed: pd.Series) -> pd.Series:
    """The `min_profile` of plant that is never off. A committable unit's holds while it is on."""
    least, most = net.for_all(NAME, "p_min_pu", 0), net.for_all(NAME, "p_max_pu", 1).clip(lower=0)
    net.name_means(NAME, "p_min_pu", committed, "of committable generators")
    forced = (least > 0).any() & ~net.flag(NAME, "committable") & (usable > 0)
    net.lose(
        NAME, forced & (least > most).any(), "a p_min_pu above p_max_pu, which is used for both"
    )
    shares = (least.clip(lower=0, upper=most) / usable).loc[:, forced]
    return net.add_series("availability", shares, "p_min_pu")


def hourly_costs(net: Network, name: str, sign: pd.Series) -> pd.Series:
    """What each hour adds to the mean, which is all that analyses with no hours can use. For the
    components that `sign` has."""
    costs = net.series(name, "marginal_cost", 0).filter(sign.index)
    costs = costs.loc[:, costs.nunique() > 1]
    above = (costs - net.number(name, "marginal_cost", 0)[costs.columns]) / sign[costs.columns]
    return net.add_series("market_prices", above, "marginal_cost")


def _commitment(net: Network, unit: pd.Series, modular: pd.Series) -> pd.DataFrame:
    """`unit` is one unit's nominal MW, and blank for plant that has no units here."""

    def get(column: str, default: float) -> pd.Series:
        return net.number(NAME, column, default)

    committable, least = net.flag(NAME, "committable"), get("p_min_pu", 0)
    committed = committable & unit.notna()
    net.lose(NAME, committable & ~committed, "committable and p_min_pu, with no fixed size")
    up, down = get("ramp_limit_up", np.inf), get("ramp_limit_down", np.inf)
    start, stop = get("ramp_limit_start_up", np.inf), get("ramp_limit_shut_down", np.inf)
    uneven = (up != down) | (start != stop)
    net.lose(
        NAME,
        uneven,
        "a ramp_limit_up or ramp_limit_start_up unlike that down; the tighter holds both ways",
    )
    limited = np.isfinite(np.minimum(up, down))
    net.lose(NAME, limited & unit.isna(), f"{RAMPS} of extendable generators")
    edge = np.minimum(start, stop)
    what = "a ramp_limit_start_up or ramp_limit_shut_down below p_min_pu, which forbids it"
    net.lose(NAME, committed & (edge < least), what)
    what = f"PyPSA's least output at a start or stop, which its {RAMPS} imply"
    implied = np.maximum(start.clip(upper=1) - up, stop.clip(upper=1) - down)
    net.lose(NAME, committed & (implied > least), what)
    what = f"{RAMPS} and min_down_time of modules as PyPSA pools them; here each has its own"
    net.lose(NAME, committed & modular & (limited | (get("min_down_time", 0) > 0)), what)

    # PyPSA counts these in snapshots, and does not weight the cost of a start.
    step_h = net.snapshots.lengths.mean()
    if (net.snapshots.lengths != 1).any():
        what = (
            f"{RAMPS}, min_up_time and min_down_time by snapshot; each snapshot is taken as "
            f"{step_h:.3g} hours"
        )
        net.lose(NAME, unit.notna() & (limited | committed), what)
    starting = get("start_up_cost", 0) + get("shut_down_cost", 0)
    snapshots = net.snapshots
    if snapshots.periods or not np.allclose(snapshots.weight("objective"), snapshots.lengths):
        what = "start_up_cost and shut_down_cost being unweighted; here they count like other costs"
        net.lose(NAME, committed & (starting != 0), what)
    timed = np.maximum(get("min_up_time", 0), get("min_down_time", 0)) > 1
    remembers = committed & (timed | (starting != 0) | (edge < 1)) | limited & unit.notna()
    what = (
        "the state at the start, as by up_time_before and down_time_before; here the last hour "
        "leads to the first"
    )
    net.lose(NAME, remembers, what)
    ramp = np.minimum(up, down) * unit / step_h
    while_committed = pd.DataFrame(
        {
            "min_output_mw": least.clip(lower=0) * unit,
            "no_load_cost": get("stand_by_cost", 0),
            "startup_cost": get("start_up_cost", 0),
            "shutdown_cost": get("shut_down_cost", 0),
            "min_up_h": get("min_up_time", 0) * step_h,
            "min_down_h": get("min_down_time", 0) * step_h,
        }
    )
    return while_committed.where(committed, axis=0).assign(
        ramp_mw_per_h=ramp,
        # A unit that is never off cannot get round its ramp by starting.
        startup_ramp_mw=(np.maximum(edge, least) * unit).where(committed, ramp),
    )


def _cost_curves(
    net: Network, table: pd.DataFrame, unit: pd.Series, where: pd.Series
) -> pd.DataFrame:
    """PyPSA gives, at each share of the nominal size, the marginal cost up to there."""
    rows, sign = [], net.number(NAME, "sign", 1)
    for name, (shares, prices) in net.convex_curves(NAME, "marginal_cost", where).items():
        output, slopes = shares * unit[name], prices[1:] / sign[name]
        before = np.append(0, (np.diff(output) * slopes).cumsum()[:-1])
        no_load = before - slopes * output[:-1] + np.nan_to_num(table.at[name, "no_load_cost"])
        rows += [(name, *line) for line in zip(no_load, slopes, strict=True)]
    return pd.DataFrame(rows, columns=["generator", "no_load_cost", "marginal_cost"])
