"""python -m benchmarks.hydrothermal [twelve_months] [sixty_months] [workers]

On Brazil's four regions, in the folder `brazil` of GRIDWRIGHT_REFERENCE.
"""

import os
import time
from pathlib import Path

import highspy
import numpy as np
import psutil

from benchmarks.measure import measure, run_parts
from gridwright import load_case
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.hydrothermal.study import system_of, training_of
from gridwright.solve.settings import SolverSettings

STEPS = ((0.05, 1142.8), (0.05, 2465.4), (0.1, 5152.46), (0.8, 5845.54))
FIRST = {"southeast": 0.8745607, "south": 0.5070148, "northeast": 1.6056301, "north": 0.3309734}
BRAZIL = {
    "discount_rate": 0.12,
    "end_value": "none",
    "first_inflow": FIRST,
    "lost_load_cost": [{"share": share, "cost": cost} for share, cost in STEPS],
}
MONTH_H, TARGET = 730, 14_900e6


def brazil():
    return load_case(Path(os.environ["GRIDWRIGHT_REFERENCE"]) / "brazil")


def trained(months, rule, rounds=10_000, **solver):
    """The bound, the rounds, the seconds of training alone, and the MB of all processes then."""
    settings = HydrothermalSettings.parse(BRAZIL | {"months": months, "simulations": 1000})
    system = system_of(brazil().view("hydrothermal"), settings)
    with training_of(system, SolverSettings(time_limit_s=600, **solver)) as training:
        began = time.perf_counter()
        training.train(rule, rounds)
        seconds, family = time.perf_counter() - began, psutil.Process().children(recursive=True)
        megabytes = sum(x.memory_info().rss for x in (psutil.Process(), *family)) / 1e6
    return training.bounds[-1] * MONTH_H, len(training.bounds), seconds, megabytes


def at_target(bounds, _):
    return bounds[-1] * MONTH_H >= TARGET


def within_five_percent(bounds, simulate):
    if len(bounds) % 120:
        return False
    mean, low, high = (x * MONTH_H / 1e6 for x in simulate())
    bound = bounds[-1] * MONTH_H / 1e6
    print(
        f"  round {len(bounds)}: bound {bound:,.0f}, mean {mean:,.0f} ({low:,.0f} to {high:,.0f})",
        flush=True,
    )
    return bound >= 0.95 * mean


def never(*_):
    return False


class PlainMonth:
    """One warm LP in mean MW, with a row for each dam's water and each region's demand."""

    def __init__(self, case, month, is_last):
        lp = self.lp = highspy.Highs()
        lp.setOptionValue("output_flag", False)
        lp.setOptionValue("threads", 1)
        units, demand = case["generators"], case["demand"].iloc[month * MONTH_H]
        supply, self.kept = {bus: [] for bus in case["buses"].index}, []
        for dam in units[units["reservoir"]].sort_values("profile").itertuples():
            self.kept.append(lp.addVariable(0, dam.reservoir_mwh / MONTH_H))
            supply[dam.bus].append(made := lp.addVariable(0, dam.capacity_mw))
            lp.addConstr(self.kept[-1] + made <= 0)
        for unit in units[~units["reservoir"]].itertuples():
            supply[unit.bus].append(
                lp.addVariable(unit.min_output_mw, unit.capacity_mw, unit.marginal_cost)
            )
        for line in case["lines"].itertuples():
            flow = lp.addVariable(-line.reverse_capacity_mw, line.capacity_mw)
            supply[line.from_bus].append(-1 * flow)
            supply[line.to_bus].append(flow)
        for bus, terms in supply.items():
            mw = demand.get(bus, 0.0)
            shed = [lp.addVariable(0, share * mw, cost) for share, cost in STEPS]
            lp.addConstr(sum(terms + shed) == mw)
        future = lp.addVariable(0, 0 if is_last else np.inf, 1.12 ** (-1 / 12))
        self.columns = np.array([x.index for x in (*self.kept, future)], dtype=np.int32)
        self.rows = np.arange(len(self.kept), dtype=np.int32)

    def solve(self, water):
        self.lp.changeRowsBounds(len(water), self.rows, np.full(len(water), -np.inf), water)
        self.lp.run()
        return self.lp.getObjectiveValue(), self.lp.getSolution()


def plain_loop(months, most_s):
    """One forward path, then a mean cut for each month from all inflows, in order of size."""
    began, case, rng = time.perf_counter(), brazil(), np.random.default_rng(1)
    dams = case["generators"].query("reservoir").set_index("profile").sort_index()
    history, size = case["inflow_history"], dams["capacity_mw"].to_numpy()
    inflows = [
        history.loc[history["month"] == t % 12 + 1, dams.index].to_numpy() * size
        for t in range(months)
    ]
    inflows = [flows[flows.sum(axis=1).argsort()] for flows in inflows]
    inflows[0] = np.array([[FIRST[river] for river in dams.index]]) * size
    stages = [PlainMonth(case, t % 12, t == months - 1) for t in range(months)]
    start, bound, iterations = dams["initial_mwh"].to_numpy() / MONTH_H, 0.0, 0
    while bound < TARGET and time.perf_counter() - began < most_s:
        states = [start]
        for stage, flows in zip(stages[:-1], inflows, strict=False):
            values = stage.solve(states[-1] + rng.choice(flows))[1].col_value
            states.append(np.array(values)[stage.columns[:-1]])
        for t in range(months - 1, 0, -1):
            solved = [stages[t].solve(states[t] + flow) for flow in inflows[t]]
            cost = np.mean([objective for objective, _ in solved])
            slopes = np.mean([found.row_dual[: len(start)] for _, found in solved], axis=0)
            before, entries = stages[t - 1], np.append(-slopes, 1.0)
            before.lp.addRow(
                cost - slopes @ states[t], np.inf, len(entries), before.columns, entries
            )
        bound, iterations = stages[0].solve(start + inflows[0][0])[0] * MONTH_H, iterations + 1
    return bound, iterations


def on_one_core():
    return trained(12, at_target, threads=1)


def on_workers(count, months, rule, rounds):
    return trained(months, rule, rounds, workers=count)


def twelve_months():
    """Both times include reading the case and building the LPs."""
    ours = measure(on_one_core)
    print(
        f"12 months: bound {ours.value[0] / 1e6:,.0f} million after {ours.value[1]} rounds, {ours}"
    )
    plain = measure(plain_loop, 12, float(os.environ.get("PLAIN_TIMES", 20)) * ours.seconds)
    print(f"plain: {plain.value[0] / 1e6:,.0f} million after {plain.value[1]} iterations, {plain}")
    at_least = "at least " * bool(plain.value[0] < TARGET)
    print(f"{at_least}{plain.seconds / ours.seconds:.1f} times as soon")


def sixty_months():
    found = measure(on_workers, 2, 60, within_five_percent, 10_000)
    print(f"60 months on two workers: {found.seconds:.0f} s in all, {found.value[3]:,.0f} MB")


def workers():
    one, two = (measure(on_workers, count, 60, never, 16) for count in (1, 2))
    print(f"60 months: {one.value[2]:.1f} s on one worker and {two.value[2]:.1f} s on two")
    print(
        f"{one.value[2] / two.value[2]:.2f} times as quick; alike: {one.value[0] == two.value[0]}"
    )
    print(f"with reading, building and starting: {one.seconds:.1f} s and {two.seconds:.1f} s")


if __name__ == "__main__":
    run_parts(twelve_months, sixty_months, workers)
