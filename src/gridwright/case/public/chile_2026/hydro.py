"""Hydro plants and their inflows, from the five-year model's rivers."""

from functools import cache
from graphlib import TopologicalSorter

import pandas as pd

from gridwright.case.public.chile_2026.network import Network
from gridwright.case.public.chile_2026.operator import OperatorData
from gridwright.case.public.chile_2026.year import made_year
from gridwright.case.public.plp import Plp

# Each cascade by its highest reservoirs, and the bus to which its plants' lines lead.
CASCADES = {
    "MAULE": (["LMAULE", "CIPRESES"], "Ancoa500"),
    "LAJA": (["ELTORO"], "Charrua220"),
    "BIOBIO": (["RALCO"], "Charrua220"),
    "RAPEL": (["RAPEL"], None),
    "CANUTILLAR": (["CANUTILLAR"], None),
    "PILMAIQUEN": (["PILMAIQUEN"], None),
}
# By plant: the programmes' flow that passes it by, for irrigation, for the river or as a leak.
BYPASSES = {
    "CIPRESES": "Filt_Inv",
    "COLBUN": "Riego_NoGen_Colbun",
    "SAN_IGNACIO": "Riego_SANIGNACIO",
    "ELTORO": "Filt_Laja",
    "RUCUE": "Riego_RUCUE",
    "RALCO": "Caudal_Eco_Ralco",
}
SECONDS_PER_HOUR = 3600
ASSUMPTIONS = [
    "Inflows are the operator's. Its first 62 series are taken to be the April-to-March years 1960 "
    "to 2021, judging by their droughts. They are steady within a month.",
    "Water runs down each river by the way that makes most power, less the irrigation and leaks "
    "of the eight weeks. Floods and repairs spill nothing, so hydro energy is on the high side.",
    "The plants below a reservoir are one equivalent reservoir, in MWh, that can store all their "
    "inflow. Run-of-river plants follow the mean of their zone.",
]


def hydro_plants(data: OperatorData, network: Network) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`generators`, and inflow over capacity by year, month and profile."""
    plp = data.plp
    rivers = _Rivers(plp)
    plants = rivers.nodes[(rivers.nodes["bus"] > 0) & rivers.nodes.index.isin(plp.service.index)]
    plants = plants.assign(bus=plants["bus"].map(plp.buses).map(network.bus_of))
    profile = "run of river " + network.zone_of(plants["bus"])
    dams = {}
    for name, (heads, bus) in CASCADES.items():
        below = plants[plants.index.isin([node for head in heads for node in rivers.course(head)])]
        profile[below.index] = f"{name.lower()} inflow"
        lakes = rivers.nodes.loc[list({n for head in heads for n in rivers.course(head)})]
        stored = (lakes["volume_m3"] * lakes.index.map(rivers.worth)).sum() / SECONDS_PER_HOUR
        dams[f"{name} reservoir"] = {
            "bus": bus or below["bus"].iloc[0],
            "technology": "hydro",
            "capacity_mw": below["capacity_mw"].sum(),
            "profile": f"{name.lower()} inflow",
            "reservoir": True,
            "reservoir_mwh": round(stored),
        }
    flows = made_year([week.hourly("Hydro_WaterFlows") for week in data.weeks])
    bypassed = pd.DataFrame({plant: flows[name] for plant, name in BYPASSES.items()})
    power = rivers.power_mw(bypassed)[plants.index].T.groupby(profile).sum().T
    history = power / plants["capacity_mw"].groupby(profile).sum()
    entering = plp.service["first_year"].drop(data.listed_in_november, errors="ignore")
    free = plants.loc[profile.str.startswith("run of river"), ["bus", "capacity_mw"]].assign(
        technology="run of river", profile=profile, first_year=entering
    )
    table = pd.concat([pd.DataFrame.from_dict(dams, orient="index"), free])
    return table, history.rename_axis(["year", "month"]).round(4)


class _Rivers:
    """A node sends water through its turbines or canal, up to their size, or spills it."""

    def __init__(self, plp: Plp) -> None:
        self.plp = plp
        nodes = plp.plants[plp.plants["kind"].isin(["reservoir", "cascade", "run of river"])]
        name_of = pd.Series(nodes.index, nodes["number"])
        self.nodes = nodes.assign(
            gain=nodes["mw_per_m3s"] * (nodes["bus"] > 0),
            **{way: nodes[way].map(name_of).fillna("") for way in ("turbines_to", "spills_to")},
        )
        self.worth = cache(self._worth)

    def _worth(self, name: str) -> float:
        """MW for each m³/s, from here to the sea."""
        return max(self._ways(name)) if name else 0.0

    def _ways(self, name: str) -> tuple[float, float]:
        node = self.nodes.loc[name]
        return node["gain"] + self.worth(node["turbines_to"]), self.worth(node["spills_to"])

    def _turbines(self, name: str) -> bool:
        through, past = self._ways(name)
        return through >= past

    def course(self, name: str) -> list[str]:
        """The nodes that a reservoir's water passes."""
        if not name:
            return []
        way = "turbines_to" if self._turbines(name) else "spills_to"
        return [name, *self.course(self.nodes.at[name, way])]

    def power_mw(self, bypassed: pd.DataFrame) -> pd.DataFrame:
        """By year, month and node. A reservoir holds what its turbines cannot take at once."""
        inflows = {
            name: self.plp.by_month(flow).unstack() for name, flow in self.plp.inflows.items()
        }
        flow = pd.DataFrame(inflows).reindex(columns=[*self.nodes.index, ""], fill_value=0.0)
        monthly = bypassed.groupby(bypassed.index.month).mean()
        past = monthly.loc[flow.index.get_level_values(1)].set_axis(flow.index)
        order = TopologicalSorter(self.nodes[["turbines_to", "spills_to"]].T.to_dict("list"))
        power = {}
        for name in filter(None, reversed([*order.static_order()])):
            node = self.nodes.loc[name]
            most = None if node["volume_m3"] else node["capacity_mw"] / node["mw_per_m3s"]
            used = (flow[name] - past.get(name, 0.0)).clip(0, most) * self._turbines(name)
            flow[node["spills_to"]] += flow[name] - used
            flow[node["turbines_to"]] += used
            power[name] = used * node["gain"]
        return pd.DataFrame(power)
