"""Monte Carlo trials: a fresh data set, one query point, and the library's own pursuit."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ssc_gomp.pursuit import Rule, pursue
from ssc_gomp.theory._setting import Setting, assumption_holds, full_iterations

from .lemmas import noise_is_small, residual_events
from .proof_steps import Path, check_steps, outside_is_weak
from .sampling import QUERY, Array, Sample, Sampler

_ROWS = np.array([QUERY], dtype=np.int64)
_NOISE_TRIALS = 1000  # ample for a target of 95%
_GRAM_PAYS = 250  # points


class Tally:
    """What the pursuit with one p did, over the trials of one setting."""

    def __init__(self, setting: Setting, p: int) -> None:
        self.setting, self.p = setting, p
        self.n_iter = full_iterations(setting.d, p)
        self._ratio = Rule.build(p, "ratio", setting.n)
        self.patterns: Counter[tuple[int, ...]] = Counter()  # true neighbours by iteration
        self.kept: Counter[int] = Counter()
        self.lemmas: Counter[str] = Counter()
        self.without_c: Counter[str] = Counter()  # a theorem's event held, or else (5.18) failed
        self.steps: Counter[tuple[str, bool, bool]] = Counter()  # step, held, its theorem held

    def follow(self, points: Array, n_iter: int, gram: Array | None = None) -> tuple[int, Path]:
        """The iterations that the ratio rule keeps, and the first `n_iter`, kept or not.

        Table I as printed keeps none where the library rescues the first batch.
        """
        trace = pursue(points, self._ratio, rows=_ROWS, gram=gram)
        kept, wanted = 0 if trace.rescued[0] else int(trace.n_iter[0]), self.p * n_iter
        if len(trace.indices) < wanted:
            rule = Rule.build(self.p, "genie", self.setting.n, subspace_dim=wanted)
            trace = pursue(points, rule, rows=_ROWS, gram=gram)
        if len(trace.indices) < wanted:
            raise ValueError(f"Too few points or too little noise to simulate {self.setting}.")
        return kept, Path.follow(points, trace.indices[:wanted].reshape(n_iter, self.p))

    def add(self, sample: Sample, gram: Array | None, check_proof: bool) -> None:
        s = self.setting
        kept, path = self.follow(sample.points, self.n_iter + check_proof, gram)
        pattern = tuple((path.batches[: self.n_iter] < s.cluster_size).sum(axis=1).tolist())
        self.kept[kept] += 1
        self.patterns[pattern] += 1
        for name, held in residual_events(s, sample, path.residuals[self.n_iter - 1]).items():
            self.lemmas[name] += held
        events = {"3.1": min(pattern) == self.p, "3.3": kept == self.n_iter}
        excused = not all(events.values()) and not outside_is_weak(s, sample, path, self.n_iter)
        for theorem, held in events.items():
            self.without_c[theorem] += held or excused
        if check_proof:
            for theorem, steps in check_steps(s, sample, path).items():
                for name, step_held in steps.items():
                    self.steps[name, bool(step_held), events[theorem]] += 1

    def counts(self) -> dict[str, Any]:
        return {
            "p": self.p,
            "patterns": [[list(key), count] for key, count in sorted(self.patterns.items())],
            "kept": [list(item) for item in sorted(self.kept.items())],
            "lemmas": dict(self.lemmas),
            "without_c": dict(self.without_c),
            "steps": [[*key, count] for key, count in sorted(self.steps.items())],
        }


def simulate(
    setting: Setting, ps: Sequence[int], trials: int, proof_trials: int, seed: int
) -> dict[str, Any]:
    """JSON-able counts over `trials` independent data sets. Every p sees the same ones.

    Where Assumption 3 holds, the first `proof_trials` of them also check the proofs' steps.
    """
    rng = np.random.default_rng(seed)
    sampler = Sampler(setting, spare=max(2 * setting.d, *ps))
    tallies = [Tally(setting, p) for p in ps]
    small_noise, noise_rule = 0, Rule.build(1, "noise", setting.n)
    dimensions: Counter[tuple[int, bool]] = Counter()  # and whether the rule applied
    for trial in range(trials):
        sample = sampler.draw(rng)
        small_noise += noise_is_small(setting, sample)
        gram = sample.points @ sample.points.T if setting.n_points <= _GRAM_PAYS else None
        if trial < _NOISE_TRIALS:
            # With p = 1 the iterations are the estimated dimension, which settles them for any p.
            trace = pursue(sample.points, noise_rule, rows=_ROWS, gram=gram)
            dimensions[int(trace.n_iter[0]), not np.isnan(trace.noise)] += 1
        for tally in tallies:
            tally.add(sample, gram, trial < proof_trials and assumption_holds(setting))
    return {
        "small_noise": small_noise,
        "dimensions": [[*key, count] for key, count in sorted(dimensions.items())],
        "by_p": [tally.counts() for tally in tallies],
    }


Patterns = Iterable[tuple[Sequence[int], int]]


def count_iteration_wise(patterns: Patterns, k: Sequence[int]) -> int:
    """Trials with the event of Theorem 3.1."""
    return sum(n for found, n in patterns if all(found[m] >= k[m] for m in range(len(k))))


def count_in_total(patterns: Patterns, n_iter: int, k_total: int) -> int:
    """Trials with the event of Corollary 3.2."""
    return sum(n for found, n in patterns if sum(found[:n_iter]) >= k_total)
