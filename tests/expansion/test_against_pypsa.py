"""Lives, vintages, fixed costs, caps and reservoirs against PyPSA's stored answers."""

import json
from pathlib import Path

import pytest

from gridwright import load_case
from tests.expansion.studies import plan_of

STORED = Path(__file__).parent / "pypsa" / "answers.jsonl"  # written by make.py beside it
ANSWERS = [json.loads(row) for row in STORED.read_text().splitlines()]


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: str(answer["seed"]))
def test_cost_equals_that_of_pypsas_multi_period_model(answer):
    method = "milp" if answer["seed"] % 4 else "benders"
    plan = plan_of(load_case(answer["tables"]), method=method, **answer["settings"])
    assert plan["objective"] == pytest.approx(answer["cost"], rel=1e-4)
