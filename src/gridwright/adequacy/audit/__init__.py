"""Recompute an adequacy result from its tables, and by convolution where that is exact."""

from gridwright.adequacy.audit.study import audit

__all__ = ["audit"]
