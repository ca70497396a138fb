"""PyPSA's lines, transformers and links.

The two tables of standard types beside this file are columns of PyPSA 1.4's own (MIT licence,
© PyPSA contributors), which it does not write into its exports.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.network import Network
from gridwright.case.importers.pypsa.sizes import sizes

BASE_MVA = 100.0  # of `reactance_pu`


def branches(net: Network) -> dict[str, pd.DataFrame]:
    for name in ("lines", "transformers", "links"):
        loop = net.text(name, "bus0") == net.text(name, "bus1")
        net.leave_out(name, loop, "which join a bus to itself")
    for name in ("lines", "transformers"):
        absent = (net.number(name, "num_parallel", 1) == 0) & (net.text(name, "type") != "")
        net.leave_out(name, absent, "whose num_parallel is 0")
    lines, transformers = _lines(net), _transformers(net)
    if not any(table["reactance_pu"].any() for table in (lines, transformers)):
        lines["reactance_pu"] = transformers["reactance_pu"] = np.nan  # nothing ties their flows
    for name, table in (("lines", lines), ("transformers", transformers)):
        ac, grows = table["reactance_pu"].notna(), table["status"] == "expandable"
        what = "the equal angles at the ends of a branch whose s_nom is 0; here it is open"
        net.lose(name, ac & ~grows & (table["capacity_mw"] == 0), what)
        what = "build_year and lifetime of extendable branches; their reactance is there throughout"
        net.lose(name, ac & grows & ~net.active(name).all(axis=1), what)
    return {"line": lines, "transformer": transformers, **_links(net)}


def _with_ends(net: Network, name: str, usable: pd.Series) -> pd.DataFrame:
    ends = {"from_bus": net.text(name, "bus0"), "to_bus": net.text(name, "bus1")}
    return sizes(net, name, usable).assign(**ends)


def _rated(net: Network, name: str) -> pd.DataFrame:
    top, profile = net.rating(net.for_all(name, "s_max_pu", 1).clip(lower=0), "s_max_pu")
    return _with_ends(net, name, top).assign(capacity_profile=profile)


def _circuits(net: Network, name: str) -> pd.Series:
    """Rounded down, so that an N-1 contingency never loses too little."""
    parallel = net.number(name, "num_parallel", 1)
    whole = np.floor(parallel.round(6)).clip(lower=1)
    what = "the fraction of num_parallel in an N-1 contingency; circuits are rounded down"
    net.lose(name, parallel.round(6) > whole, what)
    return whole


def _standard_types(net: Network, name: str) -> pd.DataFrame:
    """The figures of each component's type; blank where it has none."""
    table = f"{name[:-1]}_types"
    known = pd.read_csv(Path(__file__).with_name(f"{table}.csv"), index_col="name")
    added = pd.DataFrame({column: net.number(table, column, 0) for column in known})
    known, types = added.combine_first(known), net.text(name, "type")
    if len(odd := types[(types != "") & ~types.isin(known.index)]):
        raise ValueError(f"in {name}, '{odd.index[0]}' has the unknown type '{odd.iloc[0]}'")
    return known.reindex(types).set_axis(types.index).astype(float)


def _lines(net: Network) -> pd.DataFrame:
    """A type overrides r and x. Between buses that are not AC, flows divide by resistance."""
    table = _rated(net, "lines")
    length = net.number("lines", "length", 0) / net.number("lines", "num_parallel", 1)
    typed = _standard_types(net, "lines")
    r, x = ((typed[f"{c}_per_length"] * length).fillna(net.number("lines", c, 0)) for c in "rx")
    ohms = r.where(table["from_bus"].map(net.text("buses", "carrier", "AC")) != "AC", x)
    kv = table["from_bus"].map(net.number("buses", "v_nom", 1)).astype(float)
    return table.assign(reactance_pu=BASE_MVA * ohms / kv**2, circuits=_circuits(net, "lines"))


def _transformers(net: Network) -> pd.DataFrame:
    """A type overrides the size too, which PyPSA does not multiply by `num_parallel`."""

    def get(column: str, default: float) -> pd.Series:
        return net.number("transformers", column, default)

    typed = _standard_types(net, "transformers")
    size = typed["s_nom"].fillna(get("s_nom", 0))
    net.stored.tables["transformers"] = net.table("transformers").assign(s_nom=size)
    x = np.sqrt(typed["vsc"] ** 2 - typed["vscr"] ** 2) / 100 / get("num_parallel", 1)
    tap = 1 + (get("tap_position", 0) - typed["tap_neutral"]) * typed["tap_step"] / 100
    x = x.fillna(get("x", 0)) * tap.fillna(get("tap_ratio", 1))
    net.lose("transformers", (size == 0) & (x != 0), "x, which is per unit of an s_nom of 0")
    return _rated(net, "transformers").assign(
        reactance_pu=BASE_MVA * x / size.where(size > 0),
        circuits=_circuits(net, "transformers"),
        phase_shift_deg=typed["phase_shift"].fillna(get("phase_shift", 0)),
    )


def _links(net: Network) -> dict[str, pd.DataFrame]:
    """A line has one profile, so a link whose two limits vary apart is one line each way."""

    def get(column: str, default: float) -> pd.Series:
        return net.number("links", column, default)

    net.leave_out("links", get("efficiency", 1) <= 0, "which deliver nothing to bus1")
    most, least = net.for_all("links", "p_max_pu", 1), net.for_all("links", "p_min_pu", 0)
    ahead, behind, efficiency = most.clip(lower=0), (-least).clip(lower=0), get("efficiency", 1)
    (forward, profile), back = net.rating(ahead, "p_max_pu"), behind.max()
    table = _with_ends(net, "links", forward)
    grows = table["status"] == "expandable"
    unlike = ((ahead / forward).fillna(1.0) - behind / back).abs().max() > 1e-9
    uneven, apart = grows & ((back != forward) | unlike) & (back > 0), unlike & ~grows
    net.lose("links", uneven, "p_min_pu of extendable links; they carry as much either way")
    forced = ((least > 0) | (most < 0)).any()
    net.lose("links", forced, "the least flow of links, by p_min_pu or p_max_pu")
    net.lose("links", efficiency > 1, f"an efficiency of up to {efficiency.max():g}; 1 is used")
    what = "the gain of a link that runs backwards; here its efficiency holds both ways"
    net.lose("links", (back > 0) & (efficiency < 1), what)
    cost = get("marginal_cost", 0)
    net.lose("links", cost != 0, f"marginal_cost of links, of up to {cost.abs().max():,.4g}")
    reverse = (back * get("p_nom", 0)).where(back > 0, 0.0)
    table = table.assign(
        efficiency=efficiency.clip(upper=1),
        reverse_capacity_mw=reverse.where((back != forward) & ~uneven).mask(apart, 0.0),
        capacity_profile=profile,
    )
    returns = table.assign(
        from_bus=table["to_bus"],
        to_bus=table["from_bus"],
        capacity_mw=reverse,
        capacity_profile=net.rating(behind.loc[:, apart], "p_min_pu")[1],
    )
    return {"link": table, "return": returns[apart].add_suffix(" back", axis=0)}
