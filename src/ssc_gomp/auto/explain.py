"""What the automatic method chose, as values and as sentences."""

from typing import Any

from .candidates import Candidate
from .search import Outcome

_GEOMETRIES = {
    "linear": "rows at unit length",
    "affine": "centred rows",
    "local": "centred rows, on the axes along which neighbours differ",
    "standardised": "centred rows with standardised columns",
    "original": "rows at unit length, with all their features",
}


def list_choices(outcome: Outcome, dimensions: int, near_copies: int) -> dict[str, Any]:
    """The value of `choices_`."""
    ranked = sorted(outcome.verdicts.items(), key=lambda item: -item[1].score)
    return {
        **_settings(next(iter(outcome.shares))),
        "dimensions": dimensions,
        "near_copies": near_copies,
        "compared_on": len(ranked[0][1].labels) if ranked else 0,
        "reassigned": outcome.moved,
        "candidates": [
            {
                **_settings(candidate),
                "score": round(verdict.score, 3),
                "leak": round(verdict.leak, 4),
                "vote": round(outcome.shares.get(candidate, 0.0), 3),
            }
            for candidate, verdict in ranked
        ],
    }


def _settings(candidate: Candidate) -> dict[str, Any]:
    return {name: getattr(candidate, name) for name in ("geometry", "whitened", "p", "depth")}


def explain(outcome: Outcome, near_copies: int, counted: bool) -> str:
    """The value of `explanation_`. `counted` says that the number of clusters was estimated."""
    if not outcome.verdicts:
        if counted:
            return "There are too few distinct points to tell clusters apart."
        return "The number of clusters leaves only one partition, so nothing was compared."
    best, k = next(iter(outcome.shares)), outcome.labels.max() + 1
    verdict, voters = outcome.verdicts[best], len(outcome.shares)
    sentences = [
        near_copies and f"{near_copies} near-duplicate point(s) follow the points they copy.",
        f"{len(outcome.verdicts)} graph(s) were compared on {len(verdict.labels)} points.",
        counted and f"Their eigenvalues jump most after {k} clusters.",
        f"The best one links {_describe(best)}.",
        f"It scored {verdict.score:.1f}, which is the cost of one more cut over the cost of its "
        f"{k} clusters: {verdict.leak:.1%} of their links lead to other clusters.",
        voters > 1 and f"The best {voters} graphs voted on the partition.",
        outcome.moved
        and f"Subspaces fit the clusters better than the graph does, so {outcome.moved} point(s) "
        "moved to their likeliest subspace.",
    ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str))


def _describe(candidate: Candidate) -> str:
    text = _GEOMETRIES[candidate.geometry]
    if candidate.whitened:
        text += f", whitened along the first {candidate.whitened} axes,"
    if candidate.depth == 1:
        return f"{text} by one batch of p = {candidate.p} neighbours"
    return f"{text} by {candidate.depth} iterations of p = {candidate.p}"
