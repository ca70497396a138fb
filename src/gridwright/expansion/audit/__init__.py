"""An independent check of an expansion result: plain pandas, and no code of the model's."""

from gridwright.expansion.audit.study import audit

__all__ = ["audit"]
