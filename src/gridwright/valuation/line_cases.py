"""The cases in which candidate lines are valued."""

from dataclasses import replace

from gridwright.case.case import Case

LINE_TABLES = ("runs", "dispatch", "shed", "links")  # each kept as `line_<name>`


def candidate_lines(case: Case) -> list[str]:
    return sorted(case["lines"].index[case["lines"]["status"] == "candidate"])


def with_line(case: Case, name: str) -> Case:
    lines = case["lines"]
    built = lines.assign(status=lines["status"].mask(lines.index == name, "existing"))
    return replace(case, tables=case.tables | {"lines": built})
