"""A study's results beside a paper's, as Markdown tables."""

from typing import Any


def compare(summary: dict[str, Any], tables: list[dict[str, Any]]) -> str:
    """`tables` is a study's entry in `resources/published.yaml`."""
    parts = []
    for table in tables:
        lines = [
            f"**{table['title']}.** Each cell is ours / the paper's.",
            "",
            "| | " + " | ".join(table["columns"]) + " |",
            "|---|" + "--:|" * len(table["columns"]),
        ]
        for row in table["rows"]:
            cells = []
            for key, printed in zip(table["columns"].values(), row["paper"], strict=True):
                ours = _look_up(summary, row["at"].replace("*", str(key)))
                shown = "–" if ours is None else f"{round(ours / row.get('per', 1)):,}"
                cells.append(f"{shown} / {printed:,}")
            lines.append(f"| {row['label']} | " + " | ".join(cells) + " |")
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + "\n"


def _look_up(summary: Any, path: str) -> float | None:
    """None where the study, with its present settings, has no such figure."""
    try:
        for key in path.split("/"):
            summary = summary[int(key) if isinstance(summary, list) else key]
    except (KeyError, IndexError, TypeError):
        return None
    return summary
