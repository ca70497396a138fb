"""From the runs of every scenario to LACE and net benefit, equations (7)–(11)."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import KW_PER_MW, annual_cost_per_mw
from gridwright.results.parts import sorted_out, with_failed_parts
from gridwright.results.result import Result
from gridwright.scenarios.blocks import load_blocks
from gridwright.valuation.changes import displaced, relieved
from gridwright.valuation.findings import describe
from gridwright.valuation.lines import line_summary, line_values
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.siting import bus_of
from gridwright.valuation.solve import BASE, IDLE_MWH

Jobs = dict[str, list[Result]]  # by scenario
_RUN = ["scenario", "project"]


def collect(case: Case, settings: ValuationSettings, valued: Jobs, sited: Jobs) -> Result:
    _, failed = sorted_out({f"{s} {n}": job for s in sited for n, job in enumerate(sited[s])})
    if failed:
        result = collect(case, settings.model_copy(update={"siting": None}), valued, {})
        return with_failed_parts(result, {"siting": next(iter(failed.values()))})
    tables = _merge(valued)
    units = case["generators"].query("status == 'candidate'")
    split, blocks = _split(settings, tables), load_blocks(case, settings.blocks)
    projects = _lace(settings, tables, split).reindex(units.index.rename("project"))
    projects = _net_benefit(projects, units, settings.wacc, blocks.share_of_year)
    energy = projects["energy_mwh"].where(projects["lace"].notna())
    split["lace_part"] = split["saving"] / split["project"].map(energy)
    described = units[["technology", "bus", "capacity_mw"]].join(projects)
    tables |= {
        "projects": described.rename_axis("project").reset_index(),
        "lace_split": split,
        "displaced": displaced(case, settings, tables),
        "congestion_relieved": relieved(settings, tables["binding"], list(units.index)),
    }
    if settings.siting:
        scan = _merge(sited)
        sites = _lace(settings, scan, _split(settings, scan))
        copies = units.loc[[settings.siting.project] * len(sites)].set_axis(sites.index)
        sites = _net_benefit(sites, copies, settings.wacc, blocks.share_of_year).sort_index()
        ranking = sites["saving"].round(2).sort_values(ascending=False, kind="stable")
        sites = sites.loc[ranking.index].reset_index()
        sites.insert(0, "bus", bus_of(sites.pop("project")))
        sites.insert(0, "rank", range(1, len(sites) + 1))
        tables["siting"] = sites
        tables |= {f"siting_{name}": scan[name] for name in ("runs", "dispatch", "shed", "links")}

    base = tables["runs"].query("project == @BASE").set_index("scenario")
    weights = pd.Series(settings.weights)
    jobs = [job for batch in (*valued.values(), *sited.values()) for job in batch]
    shed = tables["blocks"].query("project == @BASE").groupby("scenario")["shed_mwh"].sum()
    runs = pd.concat(tables[n] for n in ("runs", "siting_runs", "line_runs") if n in tables)
    late = any((t["status"] == "time_limit").any() for t in (runs, *(job["runs"] for job in jobs)))
    summary: dict[str, Any] = {
        "base_cost": weights @ base["cost"],
        "base_shed_mwh": weights @ shed,
        "status": "time_limit" if late else "optimal",
        "gap": ((runs["cost"] - runs["bound"]) / runs["cost"].abs().clip(lower=1)).max(),
        "solve_s": sum(job.summary["solve_s"] for job in jobs),
        "projects": {name: _plain(row) for name, row in projects.iterrows()},
        "network": {key: value for key, value in jobs[0].summary.items() if key != "solve_s"},
    }
    if "line_runs" in tables:
        lines = line_values(case, settings, tables, blocks.share_of_year)
        tables["lines"], summary["lines"] = lines.reset_index(), line_summary(lines)
    return describe(case, settings, blocks, Result(summary, tables))


def _merge(jobs: Jobs) -> dict[str, pd.DataFrame]:
    """Every job solves the base. The cheapest is kept, with the highest of their bounds."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for scenario, batch in jobs.items():
        bases = pd.DataFrame([job["runs"].iloc[0] for job in batch]).reset_index()
        for number, job in enumerate(batch):
            for name, table in job.tables.items():
                rows = table[(table["project"] != BASE) | (number == bases["cost"].idxmin())]
                if name == "runs":
                    bound = min(bases["bound"].max(), bases["cost"].min())
                    rows = rows.assign(bound=rows["bound"].mask(rows["project"] == BASE, bound))
                parts.setdefault(name, []).append(rows.assign(scenario=scenario))
    merged = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    return {
        name: table[_RUN + [c for c in table if c not in _RUN]].astype({"scenario": "str"})
        for name, table in merged.items()
    }


def _split(settings: ValuationSettings, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Each project's expected saving and energy, by scenario and block."""
    blocks = tables["blocks"]
    base = blocks.query("project == @BASE")[["scenario", "block", "running_cost", "shed_mwh"]]
    valued = blocks.query("project != @BASE")
    both = valued.merge(base, on=["scenario", "block"], suffixes=("", "_base"))
    weight = both["scenario"].map(settings.weights).astype(float)
    shedding = weight * settings.lost_load_cost * (both["shed_mwh_base"] - both["shed_mwh"])
    return both[["project", "scenario", "block"]].assign(
        saving=weight * (both["running_cost_base"] - both["running_cost"]) + shedding,
        shedding_saving=shedding,
        own_cost=weight * both["own_cost"],
        energy_mwh=weight * both["energy_mwh"],
    )


def _lace(
    settings: ValuationSettings, tables: dict[str, pd.DataFrame], split: pd.DataFrame
) -> pd.DataFrame:
    """(10). Either run could be cheaper by its gap, so the larger gap bounds the error."""
    sums = ["saving", "shedding_saving", "own_cost", "energy_mwh"]
    totals, runs = split.groupby("project", sort=False)[sums].sum(), tables["runs"]
    open_gap = runs["scenario"].map(settings.weights) * (runs["cost"] - runs["bound"])
    slack = open_gap.groupby(runs["project"]).sum()
    energy = totals["energy_mwh"].where(totals["energy_mwh"] > IDLE_MWH)
    return totals.assign(
        lace=totals["saving"] / energy,
        lace_error=slack.reindex(totals.index).clip(lower=slack[BASE]) / energy,
        gross_lace=(totals["saving"] + totals["own_cost"]) / energy,
        lace_from_shedding=totals["shedding_saving"] / energy,
    )


def _net_benefit(
    projects: pd.DataFrame, units: pd.DataFrame, wacc: float, share_of_year: float
) -> pd.DataFrame:
    """(11), as the paper has it, and with the project's own running cost counted only once.

    A given `lcoe` assumes some running time, so it serves only where no investment cost is known.
    """
    energy = projects["energy_mwh"].where(projects["lace"].notna())
    per_mw = annual_cost_per_mw(units, wacc) + KW_PER_MW * units["fixed_cost_per_kw"].fillna(0.0)
    yearly = share_of_year * per_mw * units["capacity_mw"]
    lcoe = ((yearly + projects["own_cost"]) / energy).where(yearly.notna(), units["lcoe"])
    return projects.assign(
        lcoe=lcoe,
        net_benefit=projects["lace"] - lcoe,
        gross_net_benefit=projects["gross_lace"] - lcoe,
        annual_cost=yearly,
        net_value=projects["saving"] - yearly,
    )


def _plain(row: pd.Series) -> dict[str, Any]:
    figures = {key: None if np.isnan(value) else float(value) for key, value in row.items()}
    if figures["lace"] is None:
        return figures | {"null_reason": "The project is never dispatched, so it has no LACE."}
    if figures["lcoe"] is None:
        return figures | {"null_reason": "The project has neither an lcoe nor an investment cost."}
    if figures["net_value"] is None:
        reason = "The project has no investment cost, and its given lcoe assumes a running time."
        return figures | {"null_reason": reason}
    return figures
