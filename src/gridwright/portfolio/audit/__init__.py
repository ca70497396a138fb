"""An independent check of a portfolio result: plain pandas, and no code of the model's.

Cost and risk are recomputed from every scenario. Hourly constraints are tested on the schedules
that are written out: the dearest draw of each hydrology class, at every point.
"""

from gridwright.portfolio.audit.study import audit

__all__ = ["audit"]
