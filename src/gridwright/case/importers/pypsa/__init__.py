"""PyPSA's networks, as `export_to_netcdf` and `export_to_csv_folder` write them."""

from pathlib import Path

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa import inflows, storage
from gridwright.case.importers.pypsa.branches import branches
from gridwright.case.importers.pypsa.files import read_stored
from gridwright.case.importers.pypsa.generators import generators, markets
from gridwright.case.importers.pypsa.limits import GlobalConstraints
from gridwright.case.importers.pypsa.network import Network
from gridwright.case.importers.pypsa.sizes import read_minimums, together
from gridwright.case.importers.pypsa.study import demand_forecast, study_settings
from gridwright.case.raw import Source
from gridwright.case.reading.names import is_own
from gridwright.common.errors import GridwrightError
from gridwright.common.words import listed


def read(path: Path) -> Source:
    try:
        net = Network(read_stored(path))
        frames, settings = _tables(net), study_settings(net)
        _name_changes_of_time(net)
        lost = net.left_behind()
    except (ValueError, KeyError) as error:
        raise GridwrightError(
            f"{path} cannot be imported: {error}. Correct it in PyPSA, and export it again."
        ) from None
    source = Source.of(frames, str(path))
    source.warnings += [f"Not carried over from PyPSA: {what}." for what in lost]
    if "periods" in frames and (len(frames["storage"]) or frames["generators"]["reservoir"].any()):
        source.warnings.append(
            "As in PyPSA, storage passes energy between snapshots that differ in weight, so a year "
            "can take more out of it than it puts in. To have each period end as it began, give "
            "the study its own `periods`, or import the case and remove `cycle` from periods.csv."
        )
    if settings:
        source.warnings.append(f"To study it as PyPSA does, give the study the settings {settings}")
    source.assumptions.append(
        "Imported from PyPSA. Each bus is a zone of its own, extendable capacity starts from its "
        "minimum, and carriers named like wind, solar, hydro, geothermal or biomass are renewable. "
        "Costs are put on a year's basis. Lines follow PyPSA's power flow only with `network: dc`."
    )
    source.assumptions += net.assumed
    carriers = net.text("buses", "carrier", "AC")
    if carriers.nunique() > 1 and len(others := carriers[~carriers.isin(("AC", "DC"))].unique()):
        source.assumptions.append(f"Energy at buses of {listed(others)} is counted as electricity.")
    return source


def _tables(net: Network) -> dict[str, pd.DataFrame]:
    limits = GlobalConstraints(net)
    read_minimums(net)
    stores, leaks = storage.stores(net)  # first, as it takes its links and bus out of the network
    plants, profiles, curves = generators(net)
    units, inflow = storage.storage_units(net)
    fed = units.loc[inflow.columns]
    dams, rivers = inflows.dams(net, fed[inflows.is_dam(fed)], inflow)
    basins = inflows.pumped_basins(net, fed[~inflows.is_dam(fed)], inflow)
    names = {name: f"generator {name}" for name in plants.index.intersection(fed.index)}
    demand = _demand(net, leaks)
    frames = {
        "buses": pd.concat([_buses(net), basins["buses"]]).rename_axis("bus").reset_index(),
        "lines": together("line", branches(net) | {"basin": basins["lines"]}),
        "generators": together(
            "generator", {"generator": plants, "dam": dams, "river": basins["generators"]}
        ),
        "cost_curves": curves.replace({"generator": names}),
        "storage": together(
            "storage", {"unit": units.drop(fed.index), "store": stores, "basin": basins["storage"]}
        ),
        "markets": markets(net),
        "demand": net.snapshots.hourly(demand).reset_index(),
    }
    series = {name: pd.DataFrame(made, net.snapshots.hours) for name, made in net.columns.items()}
    shares = [profiles, rivers, basins["availability"], series["availability"]]
    series["availability"] = pd.concat(shares, axis=1)
    frames |= {name: values.reset_index() for name, values in series.items() if values.size}
    if not net.snapshots.weigh_alike:
        frames["periods"] = net.snapshots.representative_periods
    if len(net.snapshots.periods) > 1:
        frames["demand_forecast"] = demand_forecast(net, demand)
    return frames | limits.tables(frames)


def _buses(net: Network) -> pd.DataFrame:
    x, y = net.number("buses", "x", 0), net.number("buses", "y", 0)
    on_earth = x.between(-180, 360) & y.between(-90, 90)
    net.lose("buses", ~on_earth, "coordinates that are not degrees")
    places = pd.DataFrame({"latitude": y, "longitude": x})
    return places.where(((x != 0) | (y != 0)) & on_earth.all(), axis=0)


def _demand(net: Network, leaks: pd.Series) -> pd.DataFrame:
    """MW by snapshot and bus, with the `leaks` of stores by bus."""
    loads = net.for_all("loads", "p_set", 0) * -net.number("loads", "sign", -1)
    bus, buses = net.text("loads", "bus"), net.table("buses").index
    if len(astray := bus[~bus.isin(buses)]):
        raise ValueError(f"the load '{astray.index[0]}' is at the unknown bus '{astray.iloc[0]}'")
    reserved = [name for name in buses if name == "time" or is_own(name)]
    if len(taken := bus[bus.isin(reserved)]):
        raise ValueError(f"the bus '{taken.iloc[0]}' needs another name to head a column of demand")
    by_bus = loads.T.groupby(bus).sum().T.reindex(index=loads.index, columns=buses, fill_value=0.0)
    by_bus += leaks.reindex(buses, fill_value=0.0)
    net.lose("buses", (by_bus < 0).any(), "the duty to use a negative p_set; here it can be spilt")
    return by_bus.drop(columns=reserved)


def _name_changes_of_time(net: Network) -> None:
    snapshots = net.snapshots
    if not snapshots.are_whole:
        net.lost.append(
            f"snapshot weightings that are not whole hours; the {len(snapshots.lengths):,} "
            f"snapshots are averaged into {len(snapshots.hours):,} hours"
        )
    if (snapshots.weight("objective") == 0).any() and not snapshots.weigh_alike:
        net.lost.append("the snapshots whose objective weighting is 0; no study runs them")
    if snapshots.start and not snapshots.dated:
        net.lost.append(
            "the snapshots' times, which are not as far apart as they weigh; hours are numbered"
        )
    capped = np.isfinite(net.number("generators", "e_sum_max", np.inf)).any()
    energy, cost = (snapshots.weight(k) / snapshots.years(k) for k in ("generators", "objective"))
    if (energy - cost).abs().max() > 1e-6 and (capped or len(net.table("global_constraints"))):
        net.lost.append(
            "the generators' own snapshot weightings; emissions and e_sum_max are weighted as costs"
        )
