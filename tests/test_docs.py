"""The manual stays true to the code."""

import re

from docs.generate_reference import TARGET, reference
from gridwright.common.files import WORKFLOW


def test_reference_is_up_to_date():
    assert TARGET.read_text(encoding="utf-8") == reference(), "run docs/generate_reference.py"


def test_links_lead_somewhere():
    pages = [WORKFLOW / "README.md", *(WORKFLOW / "docs").glob("*.md")]
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []


def test_rule_graph_has_every_rule():
    rules = {
        name
        for file in (WORKFLOW / "rules").glob("*.smk")
        for name in re.findall(r"^rule (\w+):", file.read_text(), re.MULTILINE)
    }
    graph = (
        (WORKFLOW / "docs/running.md")
        .read_text(encoding="utf-8")
        .split("```mermaid")[1]
        .split("```")[0]
    )
    assert rules - {*re.findall(r"\w+", graph)} == set()
