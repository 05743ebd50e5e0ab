"""What the automatic method chose, as values and as advice."""

import math
from typing import Any

from .images import Shape
from .search import Outcome
from .views import Candidate

UNSETTLED = 0.94  # the support below which the labels hang on our choice among the partitions
_FEATURES = {
    "edges": "by their edges, which tolerates small shifts",
    "contrast": "by local contrast, which tolerates changes of light",
}
_GEOMETRIES = {
    "linear": "by direction",
    "original": "by direction, with all their features",
    "affine": "by distance",
    "local": "by distance, discounting the ways in which neighbours differ",
    "standardised": "by distance, with the columns brought to one scale",
}


def list_choices(outcome: Outcome, shape: Shape | None) -> dict[str, Any]:
    """The value of `choices_`."""
    return {
        **outcome.best._asdict(),
        "image_shape": shape,
        "dimensions": outcome.dimensions,
        "near_copies": outcome.survey.near_copies,
        "compared_on": len(outcome.survey.rows),
        "in_graph": len(outcome.labels),
        "absorbed": outcome.absorbed,
        "reassigned": outcome.moved,
        "support": round(outcome.support, 3),
        "other_counts": list(outcome.survey.other_counts),
        "candidates": [
            {
                **candidate._asdict(),
                "score": round(math.exp(profile.separation), 3),
                "leak": round(float(profile.leaks.mean()), 4),
                "vote": float(candidate == outcome.best),
            }
            for candidate, profile in outcome.survey.profiles.items()
        ],
    }


def either(counts: list[int] | tuple[int, ...]) -> str:
    *first, last = map(str, sorted(counts))
    return f"{', '.join(first)} or {last}" if first else last


def no_room(absorbed: int) -> str:
    return (
        f"{absorbed} small group(s) of points stand apart but were joined to larger clusters; "
        "the count may be too low."
    )


def explain(outcome: Outcome, shape: Shape | None, size: int, counted: bool) -> str:
    """The value of `explanation_`, for `size` points. `counted`: the count was estimated."""
    if not outcome.survey.profiles:
        if not counted:
            return "The number of clusters leaves only one partition, so nothing was compared."
        return "No division fits the points better than one cluster. Give a count to force one."
    count = outcome.labels.max() + 1
    sentences = [
        f"The {count} clusters stand out best when the points are {_describe(outcome.best, shape)}."
    ]
    if len(outcome.labels) < size:
        sentences.append(
            f"They were found among {len(outcome.labels):,} of the points, and the rest went to "
            "the cluster that suits them best."
        )
    if round(outcome.support, 3) < UNSETTLED:
        sentences.append(
            "Different partitions fit nearly as well, so check the clusters against what you know "
            "before you rely on them."
        )
    elif not outcome.survey.other_counts and not outcome.absorbed:
        sentences.append("The other good partitions that were tried differ little from this one.")
    if others := outcome.survey.other_counts:
        sentences.append(
            f"{either(others)} clusters fit nearly as well; give the count if you know it."
        )
    if outcome.absorbed:
        sentences.append(no_room(outcome.absorbed))
    return " ".join(sentences)


def _describe(best: Candidate, shape: Shape | None) -> str:
    if shape and best.features in _FEATURES:
        return f"compared as {shape[0]}×{shape[1]} images, {_FEATURES[best.features]}"
    text = f"compared {_GEOMETRIES[best.geometry]}"
    if best.whitened and best.geometry != "local":
        text += f", playing down the {best.whitened} strongest patterns in the data"
    return text
