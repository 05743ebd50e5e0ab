"""What the automatic method chose, as values and as advice."""

import math
from typing import Any

from ..views import FEATURES, View
from ..views.images import Shape
from .extension import Model

UNSETTLED = 0.94  # the support below which the labels hang on our choice among the partitions
_GEOMETRIES = {
    "linear": "by direction",
    "original": "by direction, with all their features",
    "affine": "by distance",
    "angular": "by direction from their centre",
    "local": "by distance, discounting the ways in which neighbours differ",
}


def list_choices(model: Model) -> dict[str, Any]:
    """The value of `choices_`."""
    result, survey = model.result, model.result.survey
    return {
        **result.best.to_choices(),
        "image_shape": model.job.shape,
        "dimensions": survey.dimensions,
        "near_copies": survey.near_copies,
        "compared_on": len(survey.compared),
        "in_graph": len(result.labels),
        "gap": survey.counted.gap,
        "broken": model.broken,
        "absorbed": model.absorbed,
        "reassigned": result.moved,
        "support": round(result.support, 3),
        "other_counts": list(survey.counted.others),
        "candidates": [
            {
                **candidate.to_choices(),
                "score": round(math.exp(quality.separation), 3),
                "leak": round(float(quality.conductances.mean()), 4),
                "vote": float(candidate == result.best),
            }
            for candidate, quality in survey.qualities.items()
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


def explain(model: Model) -> str:
    """The value of `explanation_`."""
    result, others = model.result, model.result.survey.counted.others
    if not result.survey.qualities:
        if model.job.n_clusters:
            return "The number of clusters leaves only one partition, so nothing was compared."
        return "No division fits the points better than one cluster. Give a count to force one."
    count, how = result.labels.max() + 1, _describe(result.best.view, model.job.shape)
    sentences = [f"The {count} clusters stand out best when the points are compared {how}."]
    if model.broken:
        sentences.append(
            f"{model.broken} row(s) with values far beyond the others' took no part, and have the "
            "highest outlier scores."
        )
    if result.survey.counted.gap:
        sentences.append("A gap in the distances sets them apart.")
    if not model.complete:
        sentences.append(
            f"They were found among {len(result.labels):,} of the points, and the rest went to "
            "the cluster that suits them best."
        )
    if round(result.support, 3) < UNSETTLED:
        sentences.append(
            "Different partitions fit nearly as well, so check the clusters against what you know "
            "before you rely on them."
        )
    elif not others and not model.absorbed:
        sentences.append("The other good partitions that were tried differ little from this one.")
    if others:
        sentences.append(
            f"{either(others)} clusters fit nearly as well; give the count if you know it."
        )
    if model.absorbed:
        sentences.append(no_room(model.absorbed))
    return " ".join(sentences)


def _describe(view: View, shape: Shape | None) -> str:
    how = _GEOMETRIES[view.geometry]
    if view.whitened and view.geometry != "local":
        how += f", playing down the {view.whitened} strongest patterns in the data"
    return FEATURES[view.features].words.format(how=how, shape=shape)
