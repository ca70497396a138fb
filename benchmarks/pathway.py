"""python -m benchmarks.pathway"""

import pandas as pd

from benchmarks.measure import measure, shipped
from gridwright import Case, load_case
from gridwright.pathway.solve import solve_policy


def copies(case: Case, count: int) -> Case:
    """The case `count` times over, each copy joined to the one before by a line."""
    named = {
        "buses": ["bus", "zone"],
        "generators": ["generator", "bus"],
        "lines": ["line", "from_bus", "to_bus"],
        "fuel_prices": ["zone"],
    }
    tables = {"fuels": case["fuels"].reset_index()}
    for name, columns in named.items():
        table = case[name].reset_index(drop=case[name].index.name is None)
        tables[name] = pd.concat(
            table.assign(**{c: table[c] + f"/{n}" for c in columns}) for n in range(count)
        )
    ties = [
        {
            "line": f"tie {n}",
            "from_bus": f"region 1/{n - 1}",
            "to_bus": f"region 11/{n}",
            "capacity_mw": 6000,
        }
        for n in range(1, count)
    ]
    return load_case(tables | {"lines": pd.concat([tables["lines"], pd.DataFrame(ties)])})


if __name__ == "__main__":
    case, study = shipped("eleven_regions")
    idle = measure(len, [solve_policy, case]).peak_mb  # the libraries alone
    runs = [
        measure(solve_policy, copies(case, n), study.settings, study.solver, "both")
        for n in (1, 10)
    ]
    for run in runs:
        facts = run.value.summary
        print(
            f"{facts['variables']:,} variables: built in {facts['build_s']:.1f} s, solved in "
            f"{facts['solve_s']:.1f} s, {run.seconds:.1f} s in all, "
            f"{run.peak_mb - idle:,.0f} MB above idle; cost {facts['total_cost']:,.0f}"
        )
    small, large = runs
    print(
        "ten times the size: build "
        f"{large.value.summary['build_s'] / small.value.summary['build_s']:.1f}, "
        f"solve {large.value.summary['solve_s'] / small.value.summary['solve_s']:.1f}, "
        f"in all {large.seconds / small.seconds:.1f}, "
        f"memory {(large.peak_mb - idle) / (small.peak_mb - idle):.1f}"
    )
