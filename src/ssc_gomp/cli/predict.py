"""`ssc-gomp predict`: label a new file with a saved model."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from .. import __version__
from .._utils.checks import as_matrix, check_int
from .._utils.threads import serial_blas, thread_count
from ..io import InputError, Points
from ..io.model import listing
from ..io.points import read_alike
from ..model.predictor import Predictor
from . import model_file, outputs, summary
from .console import CommandError, say
from .paths import check_outputs, protect
from .savers import save_scores


def run(args: Namespace) -> None:
    targets, stored = check_outputs(args), model_file.load(args.model)
    with serial_blas():
        with _blaming(args.model):
            predictor = Predictor(stored["predictor"], thread_count(args.jobs))
            count, recipe = _checked(stored, predictor)
        points = _read(recipe, predictor, args)
        protect(points.files, targets)
        for line in summary.reading_lines(points, args):
            say(line)
        with _blaming(args.model):
            clusters, scores = predictor.assign(as_matrix(points.X), bool(args.outlier_scores))

    sizes = np.bincount(clusters + 1, minlength=count + 1).tolist()
    result = {"version": __version__, "model": args.model, **summary.of_input(points, args)}
    result |= {"n_clusters": count, "cluster_sizes": sizes[1:], "n_unassigned": sizes[0]}
    if not args.quiet:
        say(f"Points in each of the {count} clusters: {listing(map(str, sizes[1:]), 12)}.")
    if sizes[0]:
        causes = "are all zero, have too few known values or lie far beyond the fitted ones"
        say(f"Warning: {sizes[0]} row(s) {causes}, and get -1.")
    save = {"--outlier-scores": partial(save_scores, points.ids, clusters, scores)}
    outputs.write(points, clusters, save if args.outlier_scores else {}, result, {}, targets, args)


@contextmanager
def _blaming(model: str) -> Iterator[None]:
    """A sound model takes any rows of its width, so an error here is the file's."""
    try:
        yield
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise model_file.unusable(model) from None


def _checked(stored: dict[str, Any], predictor: Predictor) -> tuple[int, dict[str, Any]]:
    count, recipe = stored["n_clusters"], stored["recipe"]
    check_int("n_features", recipe["n_features"], 1)
    if check_int("n_clusters", count, 1) != predictor.n_clusters:
        raise ValueError("the count is not that of the subspaces")
    return count, recipe


def _read(recipe: dict[str, Any], predictor: Predictor, args: Namespace) -> Points:
    flags = args.reading | {"allow_missing": predictor.completer is not None}
    try:
        return read_alike(args.input, recipe, **flags)
    except InputError as error:
        flag = "--missing complete"
        remedy = f"a model fitted with {flag}, on a file that is not sparse,"
        raise CommandError(str(error).replace(flag, remedy)) from None
