"""A study's results beside published ones, as Markdown tables."""

from typing import Any


def compare(summary: dict[str, Any], tables: list[dict[str, Any]]) -> str:
    """`tables` is a study's entry in `resources/published.yaml`."""
    parts = []
    for table in tables:
        theirs = table.get("theirs", "the paper's")
        lines = [
            f"**{table['title']}.** Each cell is ours / {theirs}.",
            "",
            "| | " + " | ".join(table["columns"]) + " |",
            "|---|" + "--:|" * len(table["columns"]),
        ]
        for row in table["rows"]:
            cells = []
            for key, printed in zip(table["columns"].values(), row["paper"], strict=True):
                ours = _look_up(summary, row["at"].replace("*", str(key)))
                if ours is not None and "over" in row:
                    divisor = _look_up(summary, row["over"].replace("*", str(key)))
                    ours = ours / divisor if divisor else None
                shown = "–" if ours is None else f"{round(ours / row.get('per', 1)):,}"
                cells.append(f"{shown} / {printed:,}")
            lines.append(f"| {row['label']} | " + " | ".join(cells) + " |")
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + "\n"


def _look_up(summary: Any, path: str) -> float | None:
    """None where the study, with its present settings, has no such figure."""
    if not path:
        return summary
    step, _, rest = path.partition("/")
    try:
        keys = summary if step == "+" else step.split("+")
        parts = [_look_up(summary[int(k) if isinstance(summary, list) else k], rest) for k in keys]
        return sum(parts)  # type: ignore[arg-type]
    except (KeyError, IndexError, TypeError):
        return None
