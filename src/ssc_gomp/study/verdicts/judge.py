"""From paired trials to a verdict.

A claim says that, in each of its cells, the mean of some quantity lies in a range: most often,
that a paired difference is positive. A cell *holds* if the interval for that mean lies inside the
range, and *fails* if it lies outside, unless the gap is too small to matter: then it is *tied*.
The intervals are 95% simultaneous (Bonferroni) over the cells of one reading.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.intervals import summarise
from ..analysis.ranges import ANY, Range
from . import wording
from .claim import Claim, Verdict
from .readings import READINGS, describe
from .steps import STEPS, with_step


class Test(NamedTuple):
    claim: str
    source: str
    quantity: str  # what `samples["value"]` is, for the evidence
    samples: pd.DataFrame  # the columns of the readings and of the cell, `trial` and `value`
    low: float = 0
    high: float = math.inf
    by: str | None = None  # the column along which to say where the claim holds
    margin: float = 0  # a mean this close to an end of the range is a tie
    typical: bool = False  # the paper says "typically" or "tends to", which allows exceptions
    whose: Literal["paper", "ours"] = "paper"
    note: str = ""
    main: Mapping[str, str] = {}  # the reading that gives the verdict; by default all together
    limits: Range = ANY  # of the quantity, to which its intervals are cut


def values(trials: pd.DataFrame, cell: Sequence[str], metric: str) -> pd.DataFrame:
    """The samples of a test. They keep each reading that applies to `trials`."""
    readings = [n for n in READINGS if n in trials and n not in cell and trials[n].notna().all()]
    samples = trials[[*readings, *cell, "trial"]].assign(value=trials[metric])
    return samples.dropna(subset="value")


def paired(a: pd.DataFrame, b: pd.DataFrame, cell: Sequence[str], metric: str) -> pd.DataFrame:
    """`metric` in `a` less that in `b`, trial by trial. Columns of `cell` may be missing in `b`."""
    ours, theirs = values(a, cell, metric), values(b, [name for name in cell if name in b], metric)
    on = [name for name in theirs if name in ours and name != "value"]
    both = ours.merge(theirs[[*on, "value"]].rename(columns={"value": "other"}), on=on)
    return both.assign(value=both["value"] - both["other"]).drop(columns="other")


def against_omp(trials: pd.DataFrame, cell: Sequence[str], metric: str) -> pd.DataFrame:
    omp = trials[trials["p"] == 1].drop(columns="p")
    return paired(trials[trials["p"] > 1], omp, [*cell, "p"], metric)


def judge_cells(test: Test) -> pd.DataFrame:
    """A row for each cell under each reading, with its interval and outcome."""
    keys = [name for name in test.samples if name not in ("trial", "value")]
    if test.samples.empty:
        return pd.DataFrame(columns=[*keys, "value_mean", "value_low", "value_high", "outcome"])
    within = [name for name in keys if name not in READINGS]
    count = test.samples.groupby(within).ngroups if within else 1
    cells = summarise(test.samples, keys, ["value"], confidence=1 - 0.05 / count)
    mean, low, high = (cells[f"value_{x}"] for x in ("mean", "low", "high"))
    inside, outside = (low >= test.low) & (high <= test.high), (high < test.low) | (low > test.high)
    tied = pd.Series(False, cells.index)
    for end in (test.low, test.high):
        tied |= (low >= end - test.margin) & (high <= end + test.margin)
        tied |= (inside | outside) & ((mean - end).abs() < test.margin)
    outcomes = np.select([tied, inside, outside], ["tied", "holds", "fails"], "undecided")
    low, high = low.clip(*test.limits), high.clip(*test.limits)
    return cells.assign(value_low=low, value_high=high, outcome=outcomes)


def judge_under_steps(
    tests: Callable[[pd.DataFrame], Iterable[Test]], trials: pd.DataFrame
) -> Iterator[Claim]:
    """Judge `tests(trials)`, and those of them that are about CCR again under each other step."""
    for versions in zip(*(tests(with_step(trials, step)) for step in STEPS), strict=True):
        claim = judge(versions[0])
        if "CCR" not in versions[0].quantity or claim.verdict == "not run":
            yield claim
            continue
        first = _main(pd.DataFrame(claim.cells), versions[0])
        cells = [first, *(_main(judge_cells(test), test) for test in versions[1:])]
        rows = [_under_step(*each, first) for each in zip(STEPS, versions, cells, strict=True)]
        matters = any(row["verdict"] != claim.verdict or row["reversed"] for row in rows)
        yield claim._replace(
            evidence=f"{claim.evidence} {wording.steps(rows)}",
            depends_on="; ".join(filter(None, [claim.depends_on, "step" * matters])),
            by_step=rows,
        )


def _under_step(step: str, test: Test, cells: pd.DataFrame, first: pd.DataFrame) -> dict[str, Any]:
    """`first` has the same cells under the study's own step."""
    pairs = zip(cells["outcome"], first["outcome"], strict=True)
    return {
        "step": step,
        "verdict": _verdict(cells, test),
        **{name: int(sum(cells["outcome"] == name)) for name in wording.OUTCOMES},
        "reversed": sum({a, b} == {"holds", "fails"} for a, b in pairs),
        "value_mean": cells["value_mean"].mean(),
    }


def _main(cells: pd.DataFrame, test: Test) -> pd.DataFrame:
    for name in test.main.keys() & set(cells):
        cells = cells[cells[name] == test.main[name]]
    return cells


def judge(test: Test) -> Claim:
    cells = judge_cells(test)
    keys = [name for name in test.samples if name not in ("trial", "value")]
    readings = [name for name in keys if name in READINGS and cells[name].nunique() > 1]
    within, main = [name for name in keys if name not in READINGS], _main(cells, test)
    if main.empty:
        reason = "The data or the settings that it needs were not in this run."
        return Claim(test.claim, test.source, "not run", reason, test.whose)
    groups = cells.groupby(readings) if readings else []
    verdicts = {reading: _verdict(own, test) for reading, own in groups}
    depends = [name for name in readings if _matters(name, readings, within, verdicts, cells)]
    by_reading = [
        (
            describe(dict(zip(readings, reading, strict=True))),
            verdicts[reading],
            wording.counts(own),
        )
        for reading, own in groups
    ]
    shown = [name for name in keys if name in within or main[name].nunique() > 1] or keys
    sentences = [wording.evidence(test.quantity, test.by, main, shown)]
    by_p = [(f"p = {p:g}", _tally(own, test), wording.counts(own)) for p, own in _each_p(main)]
    by_p = by_p if len({verdict for _, verdict, _ in by_p}) > 1 else []
    sentences += [wording.by_p(by_p)] if by_p else []
    sentences += [wording.dependence(depends, by_reading)] if readings else []
    cells["cell"] = [wording.name(cell, within) for cell in cells.to_dict("records")]
    return Claim(
        test.claim,
        test.source,
        _verdict(main, test),
        " ".join([*sentences, test.note]).strip(),
        test.whose,
        "; ".join(depends),
        cells.to_dict("records"),
        by_reading,
        by_p,
    )


def _each_p(cells: pd.DataFrame) -> list[tuple[Any, pd.DataFrame]]:
    return list(cells.groupby("p")) if "p" in cells else []


def _verdict(cells: pd.DataFrame, test: Test) -> Verdict:
    """A claim is supported only if it is for every p."""
    verdict = _tally(cells, test)
    if verdict == "supported" and any(_tally(own, test) != verdict for _, own in _each_p(cells)):
        return "partly"
    return verdict


def _tally(cells: pd.DataFrame, test: Test) -> Verdict:
    """A tie counts for neither side, and a few decided cells do not speak for many undecided."""
    holds, fails, undecided = (sum(cells["outcome"] == o) for o in ("holds", "fails", "undecided"))
    if holds and fails:
        return "supported" if test.typical and holds > fails + undecided else "partly"
    if 5 * (holds + fails) <= undecided:
        return "inconclusive"
    return "supported" if holds else "contradicted"


def _matters(
    name: str, readings: list[str], within: list[str], verdicts: Mapping, cells: pd.DataFrame
) -> bool:
    """Whether changing this reading alone changes a verdict, or turns a cell round."""
    at = readings.index(name)
    seen: dict[tuple, Verdict] = {}
    for reading, verdict in verdicts.items():
        if seen.setdefault(reading[:at] + reading[at + 1 :], verdict) != verdict:
            return True
    decided = cells[cells["outcome"].isin(["holds", "fails"])].assign(everything=0)
    others = ["everything", *within, *(other for other in readings if other != name)]
    return bool((decided.groupby(others)["outcome"].nunique() > 1).any())
