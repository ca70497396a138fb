"""A plan's loss of load in each stage, with outages sampled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.rivers import with_equivalent_stores
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import case_in_stage
from gridwright.results.result import Result
from gridwright.solve.workers.parallel import parallel_map

FIGURES = [f"{key}{end}" for key in ("lolh", "lold", "eue_mwh", "events") for end in ("", "_error")]


def sample_adequacy(
    problem: Problem, plan: pd.DataFrame, known: dict[str, Result], threads: int = 1
) -> Result:
    """Tables `adequacy` (by stage) and `adequacy_hours` (by month and hour too).

    `known` keeps what was sampled, for a stage that the next plan leaves as it is.
    """
    from gridwright.reliability.assess import assess  # slow to import

    def sampled(number: int) -> Result:
        key = f"{number} {plan[plan['stage'] == number].round(3).to_csv()}"
        asked = problem.settings.sampling
        assert asked
        if key not in known:
            then = case_in_stage(problem.case, plan, problem.stages[:number])
            known[key] = assess(replace(then, tables=with_equivalent_stores(then.tables)), asked)
        return known[key]

    numbers = problem.settings.stage_numbers
    stages = dict(zip(numbers, parallel_map(sampled, numbers, threads), strict=True))
    rows = [
        {"stage": number}
        | {key: found.summary[key] for key in (*FIGURES, "years", "status")}
        | {"lolh_upper_bound": found.summary.get("lolh_upper_bound", np.nan)}
        | {"warnings": "\n".join(found.summary["warnings"])}
        for number, found in stages.items()
    ]
    hours = pd.concat(found["by_month_and_hour"].assign(stage=y) for y, found in stages.items())
    return Result({}, {"adequacy": pd.DataFrame(rows), "adequacy_hours": hours})
