"""What was read and found: as data for JSON and MLflow, and as lines for a person."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import __version__
from ..io import Points
from ..io.model import listing
from . import method


def of_input(points: Points, args: Namespace) -> dict[str, Any]:
    return {
        "input": args.input,
        "n_points": points.X.shape[0],
        "n_features": points.X.shape[1],
        "feature_names": points.feature_names,
        "set_aside": points.set_aside,
        "notes": points.notes,
    }


def summarise(
    points: Points, model: Any, others: dict[int, np.ndarray], args: Namespace
) -> dict[str, Any]:
    clusters, scored = model.labels_, _scored(points)
    if args.method == "auto":
        settings, explanation = model.choices_, model.explanation_
    else:
        settings, explanation = method.settings(model), method.explain(model)
    return {
        "version": __version__,
        **of_input(points, args),
        "method": args.method,
        "settings": settings,
        "seed": args.seed,
        "explanation": explanation,
        "n_clusters": int(model.n_clusters_),
        "n_clusters_estimated": args.clusters is None,
        "cluster_sizes": np.bincount(clusters[clusters >= 0]).tolist(),
        "cluster_dimensions": None
        if args.quiet and not (args.json or args.mlflow or args.report)
        else model._dimensions(),
        "cluster_stability": model.stability_.round(3).tolist() if args.method == "auto" else None,
        "counts": [_describe(k, labels, clusters) for k, labels in others.items()],
        "n_unassigned": int((clusters < 0).sum()),
        "scores": _scores(points.labels[scored], clusters[scored])
        if args.score and points.labels is not None
        else None,
    }


def _describe(count: int, labels: np.ndarray, chosen: np.ndarray) -> dict[str, Any]:
    from ..graph.cuts.quality import adjusted_rand

    sizes, some = np.bincount(labels + 1)[1:], slice(None, None, 1 + len(labels) // 10**5)
    ari = 1.0 if count == chosen.max() + 1 else adjusted_rand(labels[some] + 1, chosen[some] + 1)
    extremes = {"smallest": int(sizes.min()), "largest": int(sizes.max())}
    return {"n_clusters": count, **extremes, "ari_with_chosen": round(ari, 3)}


def _scored(points: Points) -> Any:
    return slice(None) if points.unscored is None else ~points.unscored


def _scores(truth: Any, clusters: np.ndarray) -> dict[str, float]:
    from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

    from ..metrics import correct_clustering_rate

    classes = np.unique(truth, return_inverse=True)[1]
    return {
        "ccr": correct_clustering_rate(classes, clusters),
        "nmi": float(normalized_mutual_info_score(classes, clusters)),
        "ari": float(adjusted_rand_score(classes, clusters)),
    }


def reading_lines(points: Points, args: Namespace) -> Iterator[str]:
    """Columns set aside and notes are shown even with --quiet, as they may be wrong guesses."""
    if not args.quiet:
        source = "standard input" if args.input == "-" else args.input
        size, width = points.X.shape
        yield f"Read {size} point{'s' * (size != 1)} with {width} features from {source}."
    if points.set_aside:
        columns = (f"{title} ({why})" for title, why in points.set_aside.items())
        yield f"Set aside: {listing(columns, 20)}."
    yield from points.notes
    if points.labels is not None and not args.quiet and args.command == "cluster":
        found = (
            f"{len(set(points.labels[_scored(points)].tolist()))} classes in {points.label_source}"
        )
        if args.score:
            yield f"True labels, used only for scoring: {found}."
        else:
            yield f"There are {found}; --score compares the result with them."


def result_lines(result: dict[str, Any], quiet: bool) -> Iterator[str]:
    if not quiet:
        yield result["explanation"]
        count = f"{result['n_clusters']} cluster{'s' * (result['n_clusters'] != 1)}"
        how = " (estimated; -k sets the number)" if result["n_clusters_estimated"] else ""
        sizes = listing(map(str, result["cluster_sizes"]), 12)
        yield f"Found {count}{how} in {result['seconds']:.1f} s. Sizes: {sizes}."
        yield f"Dimensions: {listing(map(str, result['cluster_dimensions']), 12)}."
        if stability := result["cluster_stability"]:
            yield f"Stability: {listing((f'{x:.2f}' for x in stability), 12)}."
        if len(result["counts"]) > 1:
            yield "Counts worth a look (--all-counts writes their labels):"
            yield "  count  smallest  largest  ARI with the first"
            yield from ("  {:5}  {:8}  {:7}  {:.2f}".format(*c.values()) for c in result["counts"])
    yield from (f"Warning: {warning}" for warning in result["warnings"])
    if result["doubts"]:
        yield "The result is doubtful:"
        yield from (f"- {doubt}" for doubt in result["doubts"])
    if scores := result["scores"]:
        yield "Scores: " + ", ".join(f"{name.upper()} {x:.4f}" for name, x in scores.items()) + "."
