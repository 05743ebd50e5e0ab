"""The paper's Assumption 3 and its probability bounds (3.4) to (3.9), term by term.

The bounds are evaluated as printed. Some fail in simulation: see docs/bounds.md.
"""

from ssc_gomp.theory._bounds import (
    Bound,
    comparison_bounds,
    global_bound,
    iteration_bound,
    omp_bound,
    stopping_bound,
)
from ssc_gomp.theory._setting import Setting, assumption_holds, smallest_tau

__all__ = [
    "Bound",
    "Setting",
    "assumption_holds",
    "comparison_bounds",
    "global_bound",
    "iteration_bound",
    "omp_bound",
    "smallest_tau",
    "stopping_bound",
]
