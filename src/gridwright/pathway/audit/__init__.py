"""An independent check of a pathway result: plain pandas, and no code of the model's."""

from gridwright.pathway.audit.study import audit

__all__ = ["audit"]
