"""The tables of one plan. Each has the `stage`, and most the `year` in which that starts."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.units import with_ramping_units_apart
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.evaluation.targets import rows_for
from gridwright.expansion.problem.assets import TABLE_OF
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.results.limits import limit_tables, with_tightest_value
from gridwright.expansion.results.money import money_tables
from gridwright.expansion.results.overloads import network_tables
from gridwright.expansion.summary import Validation
from gridwright.results.result import Result, stack

ON_REQUEST = (
    *("frontier", "frontier_plans", "other_plans", "fresh_samples"),
    *("adequacy", "adequacy_hours", "adequacy_rounds", "alternatives"),
)
_OF_THE_FULL_YEAR = "series_hours series_storage series_dispatch series_zones series_flows".split()  # noqa: SIM905
_NOT_OF_OTHER_SCENARIOS = "binding", "fractional"
# A table, its kind of shortfall, and the columns that give the `zone` and the MW.
_OTHER_SHORTFALLS = (
    ("reserves", "reserve product", "reserve", "shortfall_mw"),
    ("loads", "load", "load", "unserved_mw"),
)


def run_tables(run: Run) -> dict[str, pd.DataFrame]:
    problem, plan, by_stage = run.problem, run.plan["plan"], run.likeliest
    hourly = [name for name in by_stage[1].tables if name not in ("commitment", "limit_values")]
    tables = {name: stack(by_stage, name, "stage") for name in hourly} | network_tables(
        problem, run
    )
    standing = {stage: with_plan(problem.case, plan, stage) for stage in by_stage}
    units = pd.concat(with_ramping_units_apart(case)["generators"] for case in standing.values())
    tables |= {
        "plan": _described(problem.case, plan),
        "capacity": pd.concat(_capacity(case, stage) for stage, case in standing.items()),
        "generation": _generation(
            units[~units.index.duplicated()], problem.periods, tables["dispatch"]
        ),
        "shortfalls": _shortfalls(problem.periods, tables),
        "series_levels": _series_levels(run, by_stage.values()).drop(columns="scenario"),
        "scenario_costs": run.scenario_costs(),
        "bounds": run.plan["bounds"],
    }
    tables |= limit_tables(run)
    tables["stages"] = _stages(run, tables["generation"])
    tables["costs"] = _costs(tables["stages"])
    if full_years := dict(enumerate(run.full_years, 1)):
        tables |= {t: stack(full_years, t, "stage") for t in ("series", *_OF_THE_FULL_YEAR)}
        tables["series_limits"] = with_tightest_value(stack(full_years, "series_limits", "stage"))
        tables["series"] = tables["series"].drop(columns="charged")
        tables["series_stages"] = _summaries(run.full_years).assign(stage=list(full_years))
    tables |= {name: run.plan[name] for name in ON_REQUEST if name in run.plan.tables}
    if others := [x for x in run.validations if x is not by_stage[x.summary["stage"]]]:
        where = [(x.summary["scenario"], x.summary["stage"]) for x in others]
        for name in (name for name in hourly if name not in _NOT_OF_OTHER_SCENARIOS):
            rows = pd.concat([x[name] for x in others], keys=where, names=["scenario", "stage"])
            tables[f"scenario_{name}"] = rows.reset_index(level=[0, 1])
        tables["scenario_series_levels"] = _series_levels(run, others)
        tables["scenario_stages"] = _summaries(others)
    years = {y.number: (problem.settings.start_year or 0) + y.first_year for y in problem.stages}
    tables |= money_tables(run, tables)
    dated = "plan", "capacity", "generation", "stages", "costs", "limits", "prices", "finance"
    for name in filter(tables.__contains__, (*dated, "economics")):
        tables[name] = tables[name].assign(year=tables[name]["stage"].map(years).astype(int))
    return tables


def _series_levels(run: Run, validations: Iterable[Validation]) -> pd.DataFrame:
    years = (run.problem.year(x.summary["stage"], x.summary["scenario"]) for x in validations)
    return pd.concat(
        rows_for(run.plan, "series_levels", x).assign(scenario=x.scenario) for x in years
    )


def first_stages(problem: Problem, plan: pd.DataFrame) -> tuple[dict[str, int], dict[str, int]]:
    """Of each candidate that is built, and without each existing asset that closes.

    A name that assets of two kinds share is written `kind:name`.
    """
    firsts = pd.concat(
        {
            k: problem.case[t].eval("first_year.where(status == 'existing')")
            for k, t in TABLE_OF.items()
        }
    )
    year = plan["stage"].map({stage.number: stage.year for stage in problem.stages})
    to_come = firsts.reindex(pd.MultiIndex.from_frame(plan[["kind", "name"]])).to_numpy() > year
    candidate = plan["status"] == "candidate"

    def first(among: pd.Series, chosen: pd.Series) -> dict[str, int]:
        shared = plan[among].groupby("name")["kind"].nunique() > 1
        stages = plan[among & chosen].groupby(["kind", "name"], sort=False)["stage"].min()
        return {
            f"{kind}:{name}" if shared[name] else name: int(y) for (kind, name), y in stages.items()
        }

    return first(candidate, plan["new_mw"] > 0), first(
        plan["existing_mw"].notna(), (plan["existing_mw"] < 1e-6) & ~to_come
    )


def _stages(run: Run, generation: pd.DataFrame) -> pd.DataFrame:
    spans = [(y.first_year, y.years, y.present_worth, y.peak_mw) for y in run.problem.stages]
    table = pd.DataFrame(spans, columns=["first_year", "years", "present_worth", "peak_demand_mw"])
    table["emission_cap_t"] = run.problem.settings.by_stage(
        run.problem.settings.emission_cap_t, np.nan
    )
    validated = _summaries(run.likeliest.values()).drop(columns=["stage", "scenario"])
    stages = run.plan["operating_cost"].join([table, validated])
    made = generation.groupby("stage")[["renewable_mwh", "energy_mwh"]].sum()
    return stages.assign(
        renewable_share=stages["stage"].map(made["renewable_mwh"] / made["energy_mwh"])
    )


def _summaries(steps: Iterable[Result]) -> pd.DataFrame:
    """A stored figure that does not exist is None."""
    table = pd.DataFrame({**step.summary, **step.summary["totals"]} for step in steps)
    table = table.drop(columns=["totals", "bound_is_global"], errors="ignore")
    return table.astype(dict.fromkeys(table.filter(["emission_allowance_t"]), float))


def _costs(stages: pd.DataFrame) -> pd.DataFrame:
    """A year's, in the money of that year. `closure` is paid once, and is not in `total`."""
    parts = pd.DataFrame(
        {
            "investment": stages["investment_cost"],
            "fixed": stages["fixed_cost"],
            "fuel": stages["fuel_cost"],
            "other_running": stages.eval(
                "operating_cost - fuel_cost - carbon_tax_paid - penalty_cost"
            ),
            "tax": stages["carbon_tax_paid"],
            "penalties": stages["penalty_cost"] + stages["margin_cost"] + stages["constraint_cost"],
        }
    )
    total, served = parts.sum(axis=1), stages["served_mwh"]
    per_mwh = (total - parts["penalties"]) / served.where(served > 1e-3)  # nobody pays a penalty
    return (
        stages[["stage"]]
        .join(parts)
        .assign(total=total, closure=stages["closure_cost"], cost_per_mwh=per_mwh)
    )


def _capacity(standing: Case, stage: int) -> pd.DataFrame:
    plant = pd.concat(
        standing[name][["technology", "capacity_mw"]].assign(zone=standing.zone_of(name))
        for name in ("generators", "storage")
    )
    sums = plant.groupby(["zone", "technology"], as_index=False, sort=False)["capacity_mw"].sum()
    return sums.assign(stage=stage)


def _described(case: Case, plan: pd.DataFrame) -> pd.DataFrame:
    """The plan with each asset's status, technology and place."""
    about = []
    for kind, name in TABLE_OF.items():
        table = case[name]
        if kind == "line":
            place = case.zone_of(name, "from_bus") + " – " + case.zone_of(name, "to_bus")
        else:
            place = case.zone_of(name)
        columns = {"status": table["status"], "technology": table.get("technology", "line")}
        about.append(pd.DataFrame({"kind": kind, "name": table.index, **columns, "zone": place}))
    return plan.merge(pd.concat(about, ignore_index=True), on=["kind", "name"], how="left")


def _generation(units: pd.DataFrame, periods: Result, dispatch: pd.DataFrame) -> pd.DataFrame:
    """A year's totals by stage and technology. Also labels `dispatch` with the technology."""
    units = units.loc[dispatch["generator"]].reset_index()
    dispatch.insert(4, "technology", units["technology"])
    weight = dispatch.merge(periods["hours"], how="left", on=["period", "hour"])["weight"]
    energy = dispatch["output_mw"] * weight
    starting = (
        units["startup_fuel"] / units["heat_rate"].replace(0, 1) * dispatch["start"].fillna(0)
    )
    yearly = dispatch[["stage", "technology"]].assign(
        energy_mwh=energy,
        renewable_mwh=energy * units["renewable"],
        curtailed_mwh=dispatch["curtailed_mw"] * weight,
        emissions_t=(energy + starting * weight) * units["co2_t_per_mwh"],
        starts=dispatch["start"] * weight,
    )
    return yearly.groupby(["stage", "technology"], as_index=False, sort=False).sum()


def _shortfalls(periods: Result, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every hour in which demand or reserve is not met."""
    lost = tables["zones"].rename(columns={"unserved_mw": "shortfall_mw"}).assign(kind="demand")
    thin = tables["reserve"].rename(columns={"area": "zone"}).assign(kind="reserve")
    others = [
        tables[table].assign(
            kind=kind, zone=tables[table][name], shortfall_mw=tables[table][column]
        )
        for table, kind, name, column in _OTHER_SHORTFALLS
        if table in tables
    ]
    both = pd.concat([lost, thin, *others]).merge(periods["hours"], on=["period", "hour"])
    columns = ["stage", "kind", "zone", "period", "hour", "time", "weight", "shortfall_mw"]
    return both.loc[both["shortfall_mw"] > 1e-4, columns]
