"""Buses and lines: those of May's programme, and the main lines that are being built."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csgraph

from gridwright.case.public.chile_2026.operator import OperatorData
from gridwright.case.public.programmes import typical

LOADING = 0.5  # assumed: a line loses the share of its flow that it does at this part of its rating
LINK_EFFICIENCY = 0.94  # assumed, for the DC link of 1,350 km
NEVER, BY_VOLTAGE = 0, 1  # values of PLEXOS's `Enforce Limits`
# The five-year model's new lines that join zones, each with its sections in order.
COMMITTED = {
    "Kimal - Lo Aguirre": ["HVDC_Kimal220->HVDC_LoAguirre500"],
    "Itahue - Lagunillas": [
        "Itahue220->NvaNirivilo220",
        "NvaNirivilo220->NvaCauquenes220",
        "NvaCauquenes220->Lagunillas220",
    ],
}
ASSUMPTIONS = [
    "The network is that of the operator's programme of 17 May 2026, without the lines that it "
    "keeps open. A rating is the median of the eight weeks' highest operating limits.",
    "Within a zone, a line has no limit where the operator's programme enforces none.",
    "A bus at the end of a single line takes its neighbour's zone. One with no coordinates in "
    "Chile takes those of its nearest neighbour.",
    f"Assumed: lines between zones lose what their resistance does at {LOADING:.0%} of their "
    f"rating, and the DC link {1 - LINK_EFFICIENCY:.0%}. Lines within a zone lose nothing.",
    f"Of the five-year model's new lines, those between zones are taken: {', '.join(COMMITTED)}.",
]


@dataclass
class Network:
    buses: pd.DataFrame
    lines: pd.DataFrame
    bus_of: pd.Series  # by the name of a bus in either model

    def zone_of(self, buses: pd.Series) -> pd.Series:
        return buses.map(self.buses["zone"])


def network_of(data: OperatorData) -> Network:
    database = data.may.database
    lines = database.objects("Line").loc[data.may.hourly("Lin_Units").any()]
    lines = pd.DataFrame(
        {
            "from_bus": database.members("Line", "Node From"),
            "to_bus": database.members("Line", "Node To"),
            "capacity_mw": typical(data.weeks, "Lin_MaxRating").combine_first(lines["Max Flow"]),
            "reverse_capacity_mw": -typical(data.weeks, "Lin_MinRating").combine_first(
                lines["Min Flow"]
            ),
            "reactance_pu": lines["Reactance"],
            "resistance_pu": lines["Resistance"],
        },
        lines.index,
    )
    buses = _buses(data, lines)
    older = data.plp.lines[data.plp.lines["first_year"].fillna(0) <= 2026]
    bus_of = _nearest(pd.concat([lines, older]), buses.index)
    lines["efficiency"] = _efficiencies(lines, buses["zone"])
    within = lines["from_bus"].map(buses["zone"]) == lines["to_bus"].map(buses["zone"])
    lines.loc[within & ~_enforced(data, lines), ["capacity_mw", "reverse_capacity_mw"]] = np.inf
    lines = pd.concat([lines.drop(columns="resistance_pu"), _committed(data, bus_of)])
    back = lines["reverse_capacity_mw"]
    lines["reverse_capacity_mw"] = back.where(back != lines["capacity_mw"])
    return Network(buses, lines, bus_of)


def _enforced(data: OperatorData, lines: pd.DataFrame) -> pd.Series:
    """Whether the programme keeps to a line's rating: never, from a voltage up, or always."""
    database = data.may.database
    rule = database.objects("Line")["Enforce Limits"].reindex(lines.index).fillna(BY_VOLTAGE)
    kv = database.objects("Node")["Voltage"]
    least_kv = database.objects("Transmission")["Constraint Voltage Threshold"].iloc[0]
    high = np.maximum(lines["from_bus"].map(kv), lines["to_bus"].map(kv)) >= least_kv
    return (rule != NEVER) & ((rule != BY_VOLTAGE) | high)


def _buses(data: OperatorData, lines: pd.DataFrame) -> pd.DataFrame:
    nodes = data.may.database.objects("Node")
    zone = data.may.database.members("Node", "Zone").str.extract(r"\.(.*) Zone")[0]
    ends = lines[["from_bus", "to_bus"]].to_numpy()
    neighbours = pd.Series(ends[:, ::-1].ravel(), ends.ravel())
    zone.update(neighbours[~neighbours.index.duplicated(keep=False)].map(zone))
    placed = nodes.index[nodes["Latitude"] < -17]
    beside = _nearest(lines, placed).reindex(nodes.index)
    return pd.DataFrame(
        {
            "zone": zone,
            "latitude": beside.map(nodes["Latitude"]),
            "longitude": beside.map(nodes["Longitude"]),
        }
    ).sort_values("latitude", ascending=False, kind="stable")


def _nearest(lines: pd.DataFrame, among: pd.Index) -> pd.Series:
    """For each bus, the one of `among` that it reaches through the least reactance."""
    names = among.union([*{*lines["from_bus"], *lines["to_bus"]}])
    graph = np.zeros((len(names), len(names)))
    ends = tuple(names.get_indexer(lines[side]) for side in ("from_bus", "to_bus"))
    graph[ends] = lines["reactance_pu"].abs().fillna(1.0) + 1e-6
    distance = csgraph.dijkstra(graph, directed=False, indices=names.get_indexer(among))
    return pd.Series(among[distance.argmin(axis=0)], names)[np.isfinite(distance.min(axis=0))]


def _efficiencies(lines: pd.DataFrame, zone: pd.Series) -> pd.Series:
    """One for all the lines between two zones, so that they make one corridor."""
    ends = np.sort([lines[side].map(zone) for side in ("from_bus", "to_bus")], axis=0)
    rating = lines["capacity_mw"]
    lost = (lines["resistance_pu"] * LOADING * rating / 100 * rating).groupby([*ends])
    share = lost.transform("sum") / rating.groupby([*ends]).transform("sum")
    return (1 - share).round(2).where(ends[0] != ends[1], 1.0)


def _committed(data: OperatorData, bus_of: pd.Series) -> pd.DataFrame:
    rows = {}
    for name, sections in COMMITTED.items():
        parts = data.plp.lines.loc[sections]
        reactance = parts["reactance_pu"].sum(skipna=False)
        rows[name] = {
            "from_bus": bus_of[parts["from_bus"].iloc[0]],
            "to_bus": bus_of[parts["to_bus"].iloc[-1]],
            **parts[["capacity_mw", "reverse_capacity_mw"]].min(),
            "reactance_pu": reactance,
            "efficiency": LINK_EFFICIENCY if np.isnan(reactance) else 1.0,
            "first_year": parts["first_year"].max(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
