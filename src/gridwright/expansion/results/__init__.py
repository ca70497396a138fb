"""A study's tables, summary, findings and figures, and a plan as a case."""
