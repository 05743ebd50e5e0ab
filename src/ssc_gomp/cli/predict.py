"""`ssc-gomp predict`: label a new file with a saved model."""

from argparse import Namespace
from typing import Any

import numpy as np

from .. import __version__
from .._checks import as_matrix
from .._threads import serial_blas, thread_count
from ..io import InputError, Points
from ..io.alike import read_alike
from ..io.model import listing
from ..model.predictor import Predictor
from . import model_file, outputs, summary
from .console import CommandError, say
from .paths import check_outputs


def run(args: Namespace) -> None:
    targets, stored = check_outputs(args), model_file.load(args.model)
    with serial_blas():
        try:
            predictor = Predictor(stored["predictor"], thread_count(args.jobs))
            count, recipe = stored["n_clusters"], stored["recipe"]
        except (KeyError, TypeError, ValueError):
            raise model_file.unusable(args.model) from None
        points = _read(recipe, args)
        for line in summary.reading_lines(points, args):
            say(line)
        clusters = predictor(as_matrix(points.X))

    sizes = np.bincount(clusters + 1, minlength=count + 1).tolist()
    result = {"version": __version__, "model": args.model, **summary.of_input(points, args)}
    result |= {"n_clusters": count, "cluster_sizes": sizes[1:], "n_unassigned": sizes[0]}
    if not args.quiet:
        say(f"Points in each of the {count} clusters: {listing(map(str, sizes[1:]), 12)}.")
    if sizes[0]:
        say(f"Warning: {sizes[0]} row(s) are all zero or have too few known values, and get -1.")
    outputs.write(points, clusters, {}, result, {}, targets, args, None)
    if targets and not args.quiet:
        say(f"Wrote {targets['-o']}.")


def _read(recipe: dict[str, Any], args: Namespace) -> Points:
    try:
        return read_alike(args.input, recipe, **args.reading)
    except InputError as error:
        flag = "--missing complete"
        raise CommandError(str(error).replace(flag, f"a model fitted with {flag}")) from None
