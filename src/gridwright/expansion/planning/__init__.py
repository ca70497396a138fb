"""The loop of planning, evaluating and revising, and what revises a plan."""
