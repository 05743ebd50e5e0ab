"""`ssc-gomp cluster`: read, fit, report, write."""

import re
import sys
import time
import warnings
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..io import InputError, Points, read_points
from . import method, outputs, summary
from .console import CommandError, require_study_extra, say
from .paths import check_outputs, protect
from .savers import savers

if TYPE_CHECKING:
    from ..study.tracking.clustering import ClusteringLog


def run(args: Namespace) -> None:
    targets = check_outputs(args)
    if args.mlflow:
        require_study_extra("--mlflow")
    method.check_device(args)
    points = _read(args)
    protect(points.files, targets)
    for line in summary.reading_lines(points, args):
        say(line)
    log = _open_log() if args.mlflow else None

    start = time.perf_counter()
    model = method.build(args)
    doubts, warned = _fit(model, points, args)
    shown = args.method == "auto" and (
        args.all_counts or args.json or args.mlflow or args.report or not args.quiet
    )
    others = {k: model.labels_for(k) for k in model.counts_} if shown else {}
    result = summary.summarise(points, model, others, args)
    result |= {"doubtful": bool(doubts), "doubts": doubts, "warnings": warned}
    result |= {"seconds": round(time.perf_counter() - start, 3), "mlflow_run_id": None}
    for line in summary.result_lines(result, args.quiet):
        say(line)

    files, others = savers(points, model, result, targets), others if args.all_counts else {}
    outputs.write(points, model.labels_, files, result, others, targets, args, log)
    if args.mlflow and not args.quiet:
        say(f"Logged the labels, scores and settings as MLflow run {result['mlflow_run_id']}.")


def _open_log() -> "ClusteringLog":
    from ..study.tracking.clustering import ClusteringLog

    try:
        return ClusteringLog()
    except OSError as error:
        raise CommandError(f"--mlflow: {error}") from None


def _read(args: Namespace) -> Points:
    if args.input == "-" and sys.stdin.isatty():
        say("Reading points from the terminal; end them with Ctrl-D.")
    try:
        points = read_points(args.input, **args.reading)
    except InputError as error:
        raise CommandError(str(error)) from None
    if args.score and points.labels is None:
        raise CommandError(
            "--score found no single set of true labels; give --label-column or --labels"
        )
    if args.completed and not isinstance(points.X, np.ndarray):
        raise CommandError("--completed needs dense points; a sparse file's empty places are zeros")
    if (args.clusters or 1) > len(points.ids):
        raise CommandError(
            f"-k {args.clusters} is more than the {len(points.ids)} points of {args.input}"
        )
    return points


def _fit(model: Any, points: Points, args: Namespace) -> tuple[list[str], list[str]]:
    """Fit `model`, and give the doubts about its partition and what it warned of."""
    from ..auto import doubts

    if args.method == "auto":
        model.set_params(image_shape=points.image_shape or "auto", missing=args.missing)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            model.fit(points.X)
        except ValueError as error:
            message = re.sub("|".join(method.FLAGS), lambda name: method.FLAGS[name[0]], str(error))
            raise CommandError(f"{args.input}: {' '.join(message.split())}") from None
        reasons = doubts(points.X, model)
    return reasons, list(dict.fromkeys(str(warning.message) for warning in caught))
