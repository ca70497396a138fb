"""A plan at one stage, as a case of its own."""

from dataclasses import replace

import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.assets import TABLE_OF


def with_plan(case: Case, plan: pd.DataFrame, stage: int) -> Case:
    """The case with what the plan has built by `stage` standing, and nothing else to build."""
    tables = dict(case.tables)
    for kind, name in TABLE_OF.items():
        table = case[name].copy()
        built = plan[(plan["stage"] == stage) & (plan["kind"] == kind)].set_index("name")["new_mw"]
        new_mw = built.reindex(table.index, fill_value=0.0)
        grows, candidate = table["status"] == "expandable", table["status"] == "candidate"
        table.loc[grows, "capacity_mw"] += new_mw[grows]
        table.loc[grows, "max_capacity_mw"] = table.loc[grows, "capacity_mw"]
        table.loc[candidate, "status"] = "existing"
        tables[name] = table[~candidate | (new_mw > 0)]
    curves = case["cost_curves"]
    tables["cost_curves"] = curves[curves["generator"].isin(tables["generators"].index)]
    return replace(case, tables=tables, origins={})
