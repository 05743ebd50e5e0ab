"""Our guarantee for the noise rule, and its proof. docs/noise.md defines the rule, σ̂² and t.

Take the paper's Assumptions 1 and 2, a cluster of Y among N points, and σ ≤ 0.25. The rows are
taken as given, as by `gomp`: nothing here covers the unit rows of `GOMPClustering`. Put b = 5,
k = d + b, z = 6 and θ = ρ√d + 2zσ(2 + 1.5σ)/√n.

The rule is not late. Except with probability

    N·e^(-n/8) + 4N·e^(-z²/2) + P[Binomial(Y-1, π) < k-1] + C(Y-1, k-1)·e^(-u²/2)

it keeps at most ⌈d/p⌉ iterations, or finds no white noise, or has σ̂² outside 0.95σ² to 1.4σ².
Here π is the chance that two random unit vectors of R^d have a |cosine| above θ, and
u = max(0, √n·(√(0.95t/σ̂²) - 1) - √b). The upper limit on σ̂² keeps the rule's b at 5, which it
exceeds once σ̂² is a twelfth of the points' mean squared length. That length is close to 1 + σ²,
and we take it to be at least 16.8σ².

Proof. Let y = x + e be the point. Outside the first term, ‖y‖ ≤ 1 + 1.5σ. Outside the second,
every ⟨x_j, e⟩ and ⟨e_j, y⟩/‖y‖ is within zσ/√n of 0, each being Gaussian given the other vector.
Then ⟨y_j, y⟩ is within zσ(2 + 1.5σ)/√n of ⟨x_j, x⟩, which for a point of another cluster is at most
ρ√d in size. So every true point with |⟨x_j, x⟩| > θ outscores every false one. Outside the third
term there are k - 1 of those, and the first k points of the patch are all true.

Fix any k - 1 true points beside y. Their k signals have rank at most d, so some b orthonormal
combinations cancel them. The same combinations of the noisy points form a b × n Gaussian matrix,
whose norm exceeds σ(1 + (√b + u)/√n) ≤ √t with probability at most e^(-u²/2). The last term sums
that over all such sets. By the minimax principle the patch then has b eigenvalues below t and at
most d above, and by interlacing no shorter patch has more above. ∎

The rule is not early whenever the first k - 1 points of the patch have d eigenvalues above t: by
interlacing, no shorter patch then has b below. Without noise that holds for points in general
position. In noise it is only simulated.

The study checks the bound as `noise-late`, without excusing the fallback or a poor σ̂², and
`TARGET` as `noise-exact`.
"""

import math

from scipy.special import bdtr, betaincc

from ssc_gomp.pursuit.patches import SPARE, ceiling
from ssc_gomp.theory._bounds import Bound, log_noise_term
from ssc_gomp.theory._setting import Setting

TARGET = 0.95  # for keeping exactly ceil(d/p) iterations. It is simulated, not proved.
LOW_NOISE = 0.25  # up to this sigma a patch has `SPARE` spare points, at such an estimate
_UNDERESTIMATE = 0.95
_Z = 6.0


def late_bound(s: Setting) -> Bound:
    """On the rows as given, the rule keeps at most ceil(d/p) iterations.

    Excepted are the fallback to the ratio rule, and an estimate outside 0.95 to 1.4 times sigma².
    """
    others = s.d + SPARE - 1
    if s.cluster_size <= others:
        return Bound({"few_neighbors": 0.0})
    # A true point with a cosine above this outscores every false one.
    cosine = s.rho * math.sqrt(s.d) + 2 * _Z * s.sigma * (2 + 1.5 * s.sigma) / math.sqrt(s.n)
    chance = 0.0 if cosine >= 1 else 1.0 if s.d == 1 else betaincc(0.5, (s.d - 1) / 2, cosine**2)
    room = math.sqrt(s.n) * (math.sqrt(_UNDERESTIMATE * ceiling(s.n)) - 1) - math.sqrt(SPARE)
    patches = math.log(math.comb(s.cluster_size - 1, others))
    return Bound(
        {
            "noise": log_noise_term(s),
            "concentration": math.log(4 * s.n_points) - _Z**2 / 2,
            "few_neighbors": math.log(max(bdtr(others - 1, s.cluster_size - 1, chance), 1e-300)),
            "loud_patch": patches - max(room, 0) ** 2 / 2,
        }
    )
