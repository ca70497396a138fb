"""PyPSA's global constraints, as the tables `constraints` and `constraint_terms`."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.network import NOMINAL, Network
from gridwright.case.importers.pypsa.sizes import by_period, case_year
from gridwright.case.importers.pypsa.study import LIMITS, is_emission_cap
from gridwright.case.tables.constraints import SEPARATOR

Weights = dict[str, pd.Series]  # by PyPSA's table, then by component
_ON_ENERGY = "primary_energy", "operational_limit"
_ON_BRANCHES = "transmission_volume_expansion_limit", "transmission_expansion_cost_limit"
# Where a component goes, and what `together` puts in front of a name that is shared.
_IN_CASE = {
    "generators": ("generators", "generator"),
    "storage_units": ("storage", "unit"),
    "lines": ("lines", "line"),
    "links": ("lines", "link"),
}
_CYCLIC = {"storage_units": "cyclic_state_of_charge", "stores": "e_cyclic"}


class _NotStatable(Exception):
    """The message says why."""


class GlobalConstraints:
    """Read them before any component is merged, split or left out."""

    def __init__(self, net: Network) -> None:
        self.net, self.counted = net, list[tuple[Any, Weights, list[dict]]]()
        limits = pd.DataFrame(
            {
                "kind": net.text(LIMITS, "type", "primary_energy"),
                "carrier": net.text(LIMITS, "carrier_attribute", "co2_emissions"),
                "sense": net.text(LIMITS, "sense", "=="),
                "constant": net.number(LIMITS, "constant", 0),
                "period": net.number(LIMITS, "investment_period", np.nan),
                "bus": net.text(LIMITS, "bus"),
            }
        )
        for limit in limits[~is_emission_cap(net) & np.isfinite(limits["constant"])].itertuples():
            try:
                weights = {k: w[w != 0] for k, w in self._weights(limit).items() if w.any()}
                self.counted.append((limit, weights, self._bounds(limit, weights)))
            except _NotStatable as why:
                self._lose(limit, why)

    def tables(self, frames: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """`frames` are the case's other tables."""
        bounds, terms = [], []
        for limit, weights, rows in self.counted:
            try:
                terms += [x for k, w in weights.items() for x in self._terms(limit, k, w, frames)]
                bounds += rows
            except _NotStatable as why:
                self._lose(limit, why)
        tables = {"constraints": bounds, "constraint_terms": terms}
        return {name: pd.DataFrame(rows) for name, rows in tables.items() if rows}

    def _lose(self, limit: Any, why: Exception) -> None:
        stated = f"{limit.kind} {limit.sense} {limit.constant:,g}"
        self.net.lost.append(f"the global constraint '{limit.Index}' ({stated}), as {why}")

    def _weights(self, limit: Any) -> Weights:
        """For a MWh of output, or for a unit of nominal size."""
        net = self.net
        if limit.kind in _ON_ENERGY:
            for name, cyclic in _CYCLIC.items():
                if self._by_carrier(limit, name)[~net.flag(name, cyclic)].any():
                    raise _NotStatable("it counts what storage loses of its initial level")
            each = self._by_carrier(limit, "generators") / net.number("generators", "sign", 1)
            if limit.kind == "primary_energy":
                each /= net.number("generators", "efficiency", 1)
            return {"generators": each}
        if limit.kind in _ON_BRANCHES:
            return {name: self._of_branches(limit, name) for name in ("lines", "links")}
        if limit.kind != "tech_capacity_expansion_limit":
            raise _NotStatable("its type is not known")
        weights = {}
        for name in NOMINAL.keys() - {"transformers"}:
            bus = net.text(name, "bus0" if name in ("lines", "links") else "bus")
            counts = (self._carrier(name) == limit.carrier) & ((bus == limit.bus) | (not limit.bus))
            weights[name] = 1.0 * (counts & self._grows(name))
        return dict(sorted(weights.items()))

    def _by_carrier(self, limit: Any, name: str) -> pd.Series:
        carrier = self.net.text(name, "carrier")
        if limit.kind == "operational_limit":
            return 1.0 * (carrier == limit.carrier)
        return carrier.map(self.net.number("carriers", limit.carrier, 0)).astype(float).fillna(0.0)

    def _of_branches(self, limit: Any, name: str) -> pd.Series:
        net, carriers = self.net, [part.strip() for part in limit.carrier.split(",")]
        counts = self._carrier(name).isin(carriers) & self._grows(name)
        if limit.kind == _ON_BRANCHES[0]:
            return counts * net.number(name, "length", 0)
        if net.number(name, "overnight_cost", np.nan)[counts].notna().any():
            raise _NotStatable("some of its branches have an overnight_cost")
        cost = counts * net.number(name, "capital_cost", 0)
        if net.snapshots.periods and np.isnan(limit.period):
            cost *= net.active(name) @ by_period(net, "objective")
        return cost

    def _carrier(self, name: str) -> pd.Series:
        """PyPSA gives a branch or a store with none that of its bus."""
        net, carrier = self.net, self.net.text(name, "carrier")
        if name in ("generators", "storage_units"):
            return carrier
        bus = net.text(name, "bus" if name == "stores" else "bus0")
        return carrier.where(carrier != "", bus.map(net.text("buses", "carrier", "AC")))

    def _grows(self, name: str) -> pd.Series:
        return self.net.flag(name, f"{NOMINAL[name]}_extendable")

    def _bounds(self, limit: Any, weights: Weights) -> list[dict]:
        net, periods, period, bound = (
            self.net,
            self.net.snapshots.periods,
            limit.period,
            limit.constant,
        )
        if not weights:
            raise _NotStatable("it counts nothing")
        if periods and np.isnan(period):
            if limit.kind in _ON_ENERGY and len(periods) > 1:
                raise _NotStatable("it is one limit for all investment periods together")
            if not all(net.active(k).loc[w.index].iloc[:, -1].all() for k, w in weights.items()):
                raise _NotStatable("it counts capacity that never stands all at once")
            period = periods[-1]
        if periods and period not in periods:
            raise _NotStatable("its investment_period is not one of the network's")
        if limit.kind in _ON_ENERGY:
            bound /= net.snapshots.years("generators")
            bound /= by_period(net, "years")[period] if periods else 1
        sides = {"<=": ["max"], ">=": ["min"]}.get(limit.sense, ["min", "max"])
        row = {"constraint": limit.Index, **dict.fromkeys(sides, bound)}
        if not periods:
            return [row]
        start, *after = case_year(net, pd.Series(periods[periods.index(period) :][:2]))
        return [row | {"year": start}, *({"constraint": limit.Index, "year": y} for y in after)]

    def _terms(self, limit: Any, name: str, weights: pd.Series, frames: dict) -> list[dict]:
        if name not in _IN_CASE:
            raise _NotStatable(f"it counts {name}")
        (table, kind), on_energy = _IN_CASE[name], limit.kind in _ON_ENERGY
        assets, rows = frames[table].set_index(frames[table].columns[0]), []
        if not on_energy:  # with the minimum that became a project of its own
            least = weights.add_suffix(f" {NOMINAL[name]}_min")
            weights = pd.concat([weights, least[least.index.isin(self.net.usable[name].index)]])
            weights /= self.net.usable[name].reindex(weights.index)
        for asset, weight in weights.items():
            known = [x for x in (f"{kind} {asset}", asset) if x in assets.index]
            if not known or not np.isfinite(weight) or asset not in self.net.table(name).index:
                raise _NotStatable(f"'{asset}' is not carried over as it is")
            if SEPARATOR in asset:
                raise _NotStatable(f"the name '{asset}' has a '{SEPARATOR}'")
            rows.append((known[0], assets.get("technology", {}).get(known[0], "line"), weight))
        alike = pd.DataFrame(rows, columns=["name", "technology", "coefficient"])
        alike = alike.groupby(["technology", "coefficient"], as_index=False).agg("; ".join)
        quantity = "generation_mwh" if on_energy else "capacity_mw"
        return alike.assign(constraint=limit.Index, quantity=quantity).to_dict("records")
