"""A point in the midst of those that keep a program's bounds and rows."""

import clarabel
import numpy as np
from scipy import sparse

from gridwright.solve.lp.solver import Solver


def centre_of(program: Solver) -> np.ndarray | None:
    """An interior-point method with nothing to minimise ends there. Clarabel factorises its
    equations, which on a master with hundreds of periods is far quicker than HiGHS's iterating."""
    count = len(program.cost)
    terms = sparse.vstack([program.matrix, sparse.eye_array(count)], format="csr")
    lower, upper = np.r_[program.row_lower, program.lower], np.r_[program.row_upper, program.upper]
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    # It may stop at the first point that is feasible: more exactness would be no more central.
    settings.tol_gap_abs, settings.tol_feas, settings.iterative_refinement_enable = 1e3, 1e-7, False
    found = clarabel.DefaultSolver(
        sparse.csc_array((count, count)),
        np.zeros(count),
        sparse.vstack([terms[equal], terms[below], -terms[above]], format="csc"),
        np.r_[upper[equal], upper[below], -lower[above]],
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(above.sum() + below.sum())],
        settings,
    ).solve()
    return np.array(found.x) if found.status == clarabel.SolverStatus.Solved else None
