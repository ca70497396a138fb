"""Caps on CO2, energy shares, capacity requirements and reserve margins, as constraints."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.importers.genx.folder import Folder, Sheet
from gridwright.case.tables.constraints import SEPARATOR
from gridwright.common.words import listed

Term = dict[str, Any]


class Constraint(NamedTuple):
    name: str
    terms: list[Term]
    min: float = np.nan
    max: float = np.nan
    penalty: float = np.nan


class Policies:
    """`assets` has a row for each generator and store: its `name`, and GenX's `resource`."""

    def __init__(
        self, folder: Folder, assets: pd.DataFrame, lines: pd.DataFrame, zones: pd.Index
    ) -> None:
        self.folder, self.assets, self.lines, self.zones = folder, assets, lines, zones
        self.plants = assets[assets["kind"] != "Storage"]

    def tables(self) -> dict[str, pd.DataFrame]:
        settings, stated = self.folder.settings, list(self._own_bounds())
        for switch, constraints in (
            ("CO2Cap", self._emission_caps()),
            ("EnergyShareRequirement", self._energy_shares()),
            ("MinCapReq", self._capacity_requirements("Minimum")),
            ("MaxCapReq", self._capacity_requirements("Maximum")),
            ("CapacityReserveMargin", self._reserve_margins()),
        ):
            stated += constraints if settings[switch] else ()
        if empty := [c.name for c in stated if not c.terms]:
            self.folder.lost.append(f"{listed(empty)}, which no imported resource counts towards")
        bounds = pd.DataFrame([c for c in stated if c.terms], columns=Constraint._fields)
        terms = [{"constraint": c.name, **term} for c in stated for term in c.terms]
        return {
            "constraints": bounds.drop(columns="terms").rename(columns={"name": "constraint"}),
            "constraint_terms": pd.DataFrame(terms),
        }

    def _own_bounds(self) -> Iterator[Constraint]:
        bounded = self.assets.dropna(subset=["least_mw", "most_mw"], how="all")
        for resource, rows in bounded.groupby("resource", sort=False):
            terms = _weighted("capacity_mw", rows["name"], 1.0)
            yield Constraint(f"{resource} capacity", terms, *rows[["least_mw", "most_mw"]].iloc[0])

    def _emission_caps(self) -> Iterator[Constraint]:
        """In tonnes (1), or for each MWh of demand (2) or of generation (3)."""
        sheet, form = self._by_zone("CO2_cap.csv"), self.folder.settings["CO2Cap"]
        sheet.pass_over(r"CO_2_Max_\w+")
        for n in sheet.numbered("CO_2_Cap_Zone_"):
            capped = sheet.number(f"CO_2_Cap_Zone_{n}", high=1) == 1
            column = f"CO_2_Max_{'Mtons' if form == 1 else 'tons_MWh'}_{n}"
            limit = sheet.number(column, low=-np.inf)[capped]
            limit.index = sheet.text("Network_zones")[capped]
            if not (terms := self._of_plant("emissions_t", 1.0, limit.index)):
                continue  # there is no plant to emit anything
            for zone, rate in limit[limit != 0].items() if form > 1 else ():
                if form == 3:
                    terms += self._of_plant("generation_mwh", -rate, [zone])
                else:
                    terms += self._consumption(zone, -rate, self.folder.settings["StorageLosses"])
            most = 1e6 * limit.sum() if form == 1 else 0.0
            penalty = self._price_cap("CO2_cap_slack.csv", n)
            yield Constraint(f"CO2 cap {n}", terms, max=most, penalty=penalty)

    def _energy_shares(self) -> Iterator[Constraint]:
        sheet = self._by_zone("Energy_share_requirement.csv")
        with_losses = self.folder.settings["IncludeLossesInESR"]
        if with_losses and len(self.lines):
            loss = 1 - self.lines["efficiency"].min()
            self.folder.lost.append(f"line losses, of up to {loss:.2%}, in the energy shares")
        for n in sheet.numbered("ESR_"):
            counts = self._assigned("energy_share_requirement", f"ESR_{n}")
            terms = _weighted("generation_mwh", self.plants["name"], counts[self.plants.index])
            if len(
                stores := self.assets["name"][(counts != 0) & (self.assets["kind"] == "Storage")]
            ):
                self.folder.lost.append(f"the storage {listed(stores, 3)} in energy share {n}")
            shares = sheet.number(f"ESR_{n}", high=1).set_axis(sheet.text("Network_zones"))
            for zone, share in shares[shares > 0].items():
                terms += self._consumption(zone, -share, with_losses)
            penalty = self._price_cap("Energy_share_requirement_slack.csv", n)
            yield Constraint(f"energy share {n}", terms, min=0.0, penalty=penalty)

    def _capacity_requirements(self, side: str) -> Iterator[Constraint]:
        sheet = self.folder.need(self.folder.policies, f"{side}_capacity_requirement.csv")
        short, price = side[:3], sheet.number("PriceCap", np.nan)
        labels = sheet.text("ConstraintDescription", "") + sheet.text("Constraint_Description", "")
        for n, (row, mw) in enumerate(sheet.number(f"{short}_MW").items(), 1):
            counts = self._assigned(f"{side}_capacity_requirement", f"{short}_Cap_{n}")
            name = f"{side.lower()} capacity {n} {labels[row]}".strip()
            terms = _weighted("capacity_mw", self.assets["name"], 1.0 * (counts == 1))
            yield Constraint(name, terms, **{short.lower(): mw}, penalty=price[row])

    def _reserve_margins(self) -> Iterator[Constraint]:
        """In each hour: derated thermal capacity, other output and imports ≥ demand + margin."""
        sheet, assets = self._by_zone("Capacity_reserve_margin.csv"), self.assets
        thermal = assets["kind"] == "Thermal"
        for n in sheet.numbered("CapRes_"):
            margins = sheet.number(f"CapRes_{n}").set_axis(sheet.text("Network_zones"))
            margins = margins[margins > 0]
            factor = self._assigned("capacity_reserve_margin", f"Derating_Factor_{n}")
            terms = _weighted("capacity_mw", assets["name"], factor * thermal)
            terms += _weighted("output_mw", assets["name"], factor * ~thermal)
            if len(self.lines):
                network = self.folder.need(self.folder.system, "Network.csv")
                column = f"CapResExcl_{n}" if f"CapResExcl_{n}" in network else f"CapRes_Excl_{n}"
                inward = -network.number(column, 0, -1, 1) * network.number(f"DerateCapRes_{n}", 0)
                terms += _weighted("flow_mw", self.lines["line"], inward)
            terms += [_term("demand_mw", -1 - share, zone=zone) for zone, share in margins.items()]
            if len(margins):
                self.folder.lost.append(
                    f"curtailed output, idle storage and curtailable demand in reserve margin {n}, "
                    f"of up to {margins.max():.1%}; without them it asks for more than in GenX"
                )
                penalty = self._price_cap("Capacity_reserve_margin_slack.csv", n)
                yield Constraint(f"reserve margin {n}", terms, min=0.0, penalty=penalty)

    def _consumption(self, zone: str, coefficient: float, with_storage_losses: bool) -> list[Term]:
        """A zone's generation and net imports are the demand that it serves and what its storage
        loses."""
        if not (with_storage_losses and (self.assets.drop(self.plants.index)["bus"] == zone).any()):
            return [_term("demand_mwh", coefficient, zone=zone)]
        terms = self._of_plant("generation_mwh", coefficient, [zone])
        if (self.lines.filter(["from_bus", "to_bus"]) == zone).any(axis=None):
            terms.append(_term("net_import_mwh", coefficient, zone=zone))
        return terms

    def _of_plant(self, quantity: str, coefficient: float, zones: Iterable[str]) -> list[Term]:
        with_plant = SEPARATOR.join(z for z in zones if (self.plants["bus"] == z).any())
        return [_term(quantity, coefficient, zone=with_plant)] if with_plant else []

    def _by_zone(self, name: str) -> Sheet:
        sheet = self.folder.need(self.folder.policies, name)
        sheet.one_of("Network_zones", self.zones)
        return sheet

    def _assigned(self, policy: str, column: str) -> pd.Series:
        """By asset; 0 for those that the file does not list."""
        sheet = self.folder.need(self.folder.assignments, f"Resource_{policy.lower()}.csv")
        names = sheet.text("Resource")
        sheet.refuse(names.duplicated(), "Resource", "'{}' is listed twice", "Remove one row.")
        values = sheet.number(column, 0 if column in sheet else None).set_axis(names)
        if len(absent := values[(values != 0) & ~values.index.isin(self.assets["resource"])]):
            what = f"{column} of {listed(absent.index, 3)}, which are not among what is imported"
            self.folder.lost.append(what)
        return self.assets["resource"].map(values).fillna(0.0)

    def _price_cap(self, name: str, number: int) -> float:
        """A file of slacks has a row for each constraint."""
        sheet = self.folder.find(self.folder.policies, name)
        prices = sheet.number("PriceCap").to_list() if sheet else []
        return prices[number - 1] if number <= len(prices) else np.nan


def _term(quantity: str, coefficient: float, **picks: str) -> Term:
    return {"quantity": quantity, "coefficient": coefficient, **picks}


def _weighted(quantity: str, names: pd.Series, weights: pd.Series | float) -> list[Term]:
    """One term for the names that share each weight."""
    groups = names.groupby(pd.Series(weights, names.index))
    return [_term(quantity, w, name=SEPARATOR.join(group)) for w, group in groups if w != 0]
