"""What was understood of a case, for its author to check."""

from gridwright.case.case import Case
from gridwright.case.periods import hour_weights
from gridwright.case.series import hours, zone_demand
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.common.words import count, listed, power


def describe_case(case: Case) -> str:
    time, demand = hours(case), zone_demand(case)
    lines = ["The case has no faults.", "", "Tables"]
    lines += [f"  {n}: {count(len(t), 'row')}" for n, t in case.tables.items() if case.has(n)]
    lines += ["", f"Zones: {listed(case.zones, 12)}"]
    if case.has("demand") or case.has("availability"):
        lines.append(f"Time: {count(len(time), 'hour')}, from {time[0]} to {time[-1]}")
    total, shares = demand.sum(axis=1), hour_weights(case) / HOURS_PER_YEAR
    lines.append(f"Demand: {power(total.max())} at the peak, {power(shares @ total)} on average")
    if case.has("availability"):
        means = [f"{name} {mean:.1%}" for name, mean in (shares @ case["availability"]).items()]
        lines.append(f"Mean availability: {listed(means, 8)}")
    for name in ("generators", "storage", "lines"):
        table = case[name] if "technology" in case[name] else case[name].assign(technology="lines")
        if len(table):
            lines += ["", name.capitalize()]
        for (technology, status), rows in table.groupby(["technology", "status"], sort=False):
            most = f", up to {_size(rows['max_capacity_mw'].sum())}" * (status == "expandable")
            size = _size(rows["capacity_mw"].sum())
            lines.append(f"  {technology}: {len(rows)} {status}, {size}{most}")
    if case.warnings:
        lines += ["", *(f"Warning: {warning}" for warning in case.warnings)]
    return "\n".join(lines)


def _size(mw: float) -> str:
    return "no limit" if mw == float("inf") else power(mw)
