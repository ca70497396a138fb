"""Audit what a plan builds and closes, and what that costs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.components.thermal import has_units
from gridwright.checks.costs import audited_annual_cost, audited_annuity
from gridwright.checks.lives import audited_birth, audited_existing, audited_vintage
from gridwright.results.audit import Audit

TABLES = {"generator": "generators", "storage": "storage", "line": "lines", "load": "loads"}
_PARTS = ("mw", "mwh", "charge_mw")


class Planned:
    """One table of assets under a plan. Frames are by stage and asset.

    `stages` has each one's `first_year`, `years` and the `year` that stands for it.
    """

    def __init__(
        self, checks: Audit, case: Case, kind: str, plan: pd.DataFrame, stages: pd.DataFrame
    ) -> None:
        self.checks, self.case, self.kind, self.stages = checks, case, kind, stages
        self.table = table = case[TABLES[kind]]
        self._rows = plan[plan["kind"] == kind]
        self.new = {part: self._read(f"new_{part}").fillna(0.0) for part in _PARTS}
        self.added = {part: self._read(f"added_{part}").fillna(0.0) for part in _PARTS}
        self.dated = pd.DataFrame(
            [audited_existing(table, y) for y in stages["year"]], stages.index, table.index
        )
        self.kept = self._read("existing_mw").fillna(
            table["capacity_mw"].mask(table["status"] == "candidate", 0.0)
        )
        self.built = {
            v: table["first_year"].fillna(0).clip(lower=y) for v, y in stages["first_year"].items()
        }
        self.alive = {v: self._alive(v) for v in stages.index}
        self.limited = np.isfinite(table["capacity_mw"]) | self._read("existing_mw").notna().any()
        self._check_new()
        self._check_kept()

    def _read(self, column: str) -> pd.DataFrame:
        wide = self._rows.pivot(index="stage", columns="name", values=column)
        return wide.reindex(self.stages.index, columns=self.table.index).astype(float)

    def _alive(self, vintage: int) -> pd.DataFrame:
        table, years = self.table, self.stages["year"]
        life = np.ceil(table["lifetime_years"].fillna(np.inf))
        may_run = [~(table["first_year"] > y) & ~(table["last_year"] < y) for y in years]
        young = [
            (y - self.built[vintage] < life) | (stage == vintage) for stage, y in years.items()
        ]
        rows = [
            runs & may_run[vintage - 1] & (stage >= vintage) & fit
            for stage, runs, fit in zip(years.index, may_run, young, strict=True)
        ]
        return pd.DataFrame(rows, years.index, table.index, dtype=bool)

    def _standing(self, part: str, each: dict[int, pd.Series] | None = None) -> pd.DataFrame:
        """The sum over the vintages that stand of their size, or of `each` times that."""
        added = self.added[part]
        return sum(
            alive * (added.loc[v] * (each[v] if each else 1)).fillna(0.0)
            for v, alive in self.alive.items()
        )

    def _check_new(self) -> None:
        checks, table, new, added = self.checks, self.table, self.new["mw"], self.added["mw"]
        for part in _PARTS:
            checks.equal("what is built stays", self.new[part], self._standing(part))
            checks.at_most("nothing is negative", -self.added[part], 0.0)
        if self.kind == "storage":
            sized = table[table["hours"].isna()]
            mw, mwh = new[sized.index], self.new["mwh"][sized.index]
            checks.at_most("hours of storage", mw * sized["min_hours"], mwh, tolerance=1e-3)
            most = (mw * sized["max_hours"]).fillna(np.inf)
            checks.at_most("hours of storage", mwh, most, tolerance=1e-3)
        size, candidate = table["capacity_mw"], table["status"] == "candidate"
        grows = table["status"] == "expandable"
        checks.at_most("size limits", new.loc[:, ~grows], size.where(candidate, 0.0)[~grows])
        checks.at_most(
            "size limits", (new + self.kept).loc[:, grows], table.loc[grows, "max_capacity_mw"]
        )
        unit = size.where(candidate & (size > 0), table.get("unit_size_mw", np.nan)).where(
            candidate | grows
        )
        for count in ((mw / unit).fillna(0.0) for mw in (new, added)):
            checks.equal("candidates are built whole", count, count.round())
        checks.at_most(
            "build limits", added.div(self.stages["years"], axis=0), table["max_build_mw_per_year"]
        )
        may_start = pd.DataFrame([alive.loc[v] for v, alive in self.alive.items()])
        too_late = (may_start.cumsum() > 1) & table["build_once"]
        for part in _PARTS:
            checks.equal("build limits", self.added[part] * too_late.to_numpy(), 0.0)

    def _check_kept(self) -> None:
        checks, sized = self.checks, self.limited & np.isfinite(self.table["capacity_mw"])
        kept, dated = self.kept.loc[:, sized], self.dated.loc[:, sized]
        stays = ~self.table.get("can_retire", pd.Series(False, self.table.index))[sized]
        checks.at_most("closures by date and age", kept, dated)
        checks.equal("closures by date and age", kept * stays, dated * stays)
        checks.at_most(
            "what is closed stays closed",
            -self._leaving(kept, self._rise(dated)),
            0.0,
            tolerance=1e-3,
        )
        if self.kind == "generator":
            plants = self.table[sized]
            size = plants["capacity_mw"].mask(plants["status"] == "expandable")
            size = plants["unit_size_mw"].fillna(size).where(has_units(plants))
            least = np.minimum(dated, plants["min_kept_mw"].fillna(0.0).to_numpy(float))
            checks.at_most("the least that is kept", least, kept, tolerance=1e-3)
            # The smaller unit is either with those that stand, or with those that are closed.
            counts = ((mw / size).fillna(0.0) for mw in (kept, plants["capacity_mw"] - kept))
            checks.equal(
                "units close whole", np.fmin(*((n - n.round()).abs() for n in counts)), 0.0
            )

    @staticmethod
    def _rise(mw: pd.DataFrame) -> pd.DataFrame:
        return (mw - mw.shift(fill_value=0.0)).clip(lower=0)

    @staticmethod
    def _leaving(mw: pd.DataFrame, arriving: pd.DataFrame) -> pd.DataFrame:
        return mw.shift(fill_value=0.0) + arriving - mw

    def costs(self, wacc: float) -> pd.DataFrame:
        """By stage: a year's investment and fixed cost, and what its closures cost."""
        name, table = TABLES[self.kind], self.table
        vintages = {v: audited_vintage(self.case, name, year) for v, year in self.built.items()}
        per_mw = {v: audited_annual_cost(t, wacc) for v, t in vintages.items()}
        investment = self._standing("mw", per_mw)
        if self.kind == "storage":
            per_mwh = {v: _annual_cost_per_mwh(t, wacc) for v, t in vintages.items()}
            investment += self._standing(
                "mw", {v: cost * table["hours"] for v, cost in per_mwh.items()}
            )
            investment += self._standing("mwh", per_mwh)
            investment += self._standing(
                "charge_mw", {v: 1e3 * t["charge_cost_per_kw"] for v, t in vintages.items()}
            )
        fixed = self._standing("mw", {v: t["fixed_cost_per_kw"] for v, t in vintages.items()})
        fixed += (
            self.kept * audited_vintage(self.case, name, audited_birth(table))["fixed_cost_per_kw"]
        ).fillna(0.0)
        closed = self._leaving(
            self.kept + self.new["mw"], self._rise(self.dated) + self.added["mw"]
        )
        closure = closed * table.get("retirement_cost_per_kw", 0.0)
        parts = {
            "investment_cost": investment,
            "fixed_cost": 1e3 * fixed,
            "closure_cost": 1e3 * closure,
        }
        return pd.DataFrame({key: part.sum(axis=1) for key, part in parts.items()})

    def capital_spent(self, stage: int, wacc: float) -> pd.Series:
        """By asset, on what is added in the stage."""
        table = audited_vintage(self.case, TABLES[self.kind], self.built[stage])
        added = {part: self.added[part].loc[stage] for part in _PARTS}
        yearly = (added["mw"] * audited_annual_cost(table, wacc)).fillna(0.0)
        if self.kind == "storage":
            mwh = added["mwh"] + added["mw"] * table["hours"].fillna(0.0)
            yearly += (mwh * _annual_cost_per_mwh(table, wacc)).fillna(0.0)
            yearly += (added["charge_mw"] * 1e3 * table["charge_cost_per_kw"]).fillna(0.0)
        return (yearly * audited_annuity(table, wacc)).mask(yearly == 0, 0.0)

    def existing_annuities(self) -> pd.Series:
        """By stage: the annual costs that existing assets state, for what stands of them."""
        table = self.table[self.table["status"] == "existing"]
        kept, per_kw = self.kept[table.index], table["annual_cost_per_kw"]
        if self.kind == "storage":
            per_kw = per_kw.fillna(0.0) + (table["annual_cost_per_kwh"] * table["hours"]).fillna(
                0.0
            )
        paid = 1e3 * kept.replace(np.inf, np.nan) * per_kw
        return paid.fillna((kept > 0) * table.get("annual_cost", 0.0)).sum(axis=1)

    def first_stages(self) -> tuple[dict[str, int], dict[str, int]]:
        """Of each candidate that is built, and without each existing asset that closes."""
        table, due = self.table, self.dated.cummax() > 0
        built = self.new["mw"].loc[:, table["status"] == "candidate"] > 0
        due |= pd.DataFrame(
            [~(table["first_year"] > y) for y in self.stages["year"]],
            due.index,
            table.index,
            dtype=bool,
        )
        # A plant of less than a watt, as imported grids have, has not closed for being so small.
        gone = (self.kept < 1e-6) & (self.kept < table["capacity_mw"] / 2)
        gone &= due & (table["status"] != "candidate")
        return built.loc[:, built.any()].idxmax().to_dict(), gone.loc[
            :, gone.any()
        ].idxmax().to_dict()

    def in_stage(self, stage: int) -> pd.DataFrame:
        table, kept, new = self.table, self.kept.loc[stage], self.new["mw"].loc[stage]
        standing = table.assign(capacity_mw=kept + new)
        if self.kind in ("generator", "load"):
            return standing
        column = "reverse_capacity_mw" if self.kind == "line" else "charge_capacity_mw"
        candidate, stated = table["status"] == "candidate", table[column]
        ratio = (stated / table["capacity_mw"]).replace(np.inf, np.nan).fillna(1.0)
        todays = stated.where((kept == table["capacity_mw"]) & ~candidate, ratio * kept)
        standing[column] = (todays + new * ratio.where(candidate, 1.0 * (stated != 0))).where(
            stated.notna()
        )
        if self.kind == "storage":
            priced = audited_vintage(self.case, "storage", self.built[1])[
                "charge_cost_per_kw"
            ].notna()
            charger = todays.where(stated.notna(), kept) + self.new["charge_mw"].loc[stage]
            standing[column] = standing[column].mask(
                priced & (table["status"] != "existing"), charger
            )
            standing["capacity_mw"] += 1e-9
            standing["hours"] = table["hours"].fillna(
                self.new["mwh"].loc[stage] / standing["capacity_mw"]
            )
        return standing


def _annual_cost_per_mwh(stores: pd.DataFrame, wacc: float) -> pd.Series:
    as_power = {f"{way}_cost_per_kwh": f"{way}_cost_per_kw" for way in ("annual", "capital")}
    return audited_annual_cost(
        stores.filter([*as_power, "lifetime_years", "wacc"]).rename(columns=as_power), wacc
    )


def standing_case(case: Case, planned: dict[str, Planned], stage: int) -> Case:
    tables = {TABLES[kind]: assets.in_stage(stage) for kind, assets in planned.items()}
    return replace(case, tables=case.tables | tables)
