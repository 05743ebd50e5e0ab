"""The paper's Assumption 3 and its probability bounds (3.4) to (3.9), term by term.

The bounds are evaluated as printed. Some fail in simulation: see docs/bounds.md, which also
has our main readings of the paper. The minor ones:

- Logarithms are natural, and (e(Y-1)/(k-1))^(k-1) is 1 at k = 1.
- Assumption 3 needs σ < 2/3. The constant c₂ in (3.7) is taken to be c.
- Theorem 3.1 and Corollary 3.2 ignore the ratio rule, since their proofs never use it.
- For Theorem 3.3, a first batch that is kept against the rule counts as 0 iterations.
- Lemmas 5.2 and 5.3 are taken under Assumption 3, for one fixed point of another cluster and the
  residual that enters iteration ⌈d/p⌉. With equal principal angles, Lemma 5.2's threshold is out of
  reach unless d > 16 log²N. Lemma 5.1 and (5.32) need no assumption.
- Where the paper bounds a bad event from above, we bound its complement from below.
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
