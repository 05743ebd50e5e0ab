"""Points that lie on a grid, as the pixels of a cube do."""

import numpy as np

from ..model import InputError, Options, Points, size_of


def settle_labels(points: Points, column_major: bool, options: Options) -> None:
    """Put the labels in the points' order. In a map, 0 marks a pixel without a class."""
    if (labels := points.labels) is not None and labels.ndim == 2:
        if labels.shape != points.grid:
            raise InputError(f"the labels are a {size_of(labels.shape)} map, unlike the points")
        if not labels.any():
            raise InputError("the map of labels is 0 everywhere, which marks no class")
        points.labels, points.unscored = labels.ravel(), labels.ravel() == 0
    elif labels is not None and points.grid and column_major:
        points.labels = labels.reshape(points.grid, order="F").ravel()
        options.notes.append("The labels were taken in MATLAB's order: the first axis is fastest.")


def prepare(points: Points, options: Options, is_asked: bool) -> None:
    """Blur, and then keep the labelled pixels. A blur not asked for is an earlier file's."""
    say = options.notes.append
    if points.grid is None:
        if (options.blur and is_asked) or options.labelled_only:
            flag = "--labelled-only" if options.labelled_only else "--blur"
            raise InputError(f"{flag} needs the pixels of a cube as points (see --points-axis)")
        if options.blur:
            say("The points were not blurred as the earlier ones were, being no cube.")
        return
    if options.blur:
        points.X = _blurred(points.X, points.grid, options.blur)
    if (blank := np.isnan(np.fmax.reduce(points.X, axis=1))).any():
        say(f"{blank.sum()} pixels have no known value. Like all-zero rows, they get -1.")
        if not options.allow_missing:
            points.X = np.where(blank[:, None], 0, points.X)
    if options.labelled_only:
        if points.unscored is None or points.labels is None:
            raise InputError("--labelled-only needs a cube and its map of labels (see --labels)")
        points.pixels = kept = np.flatnonzero(~points.unscored)
        say(f"Kept the {len(kept)} labelled pixels of {len(points.ids)}.")
        points.X, points.labels, points.unscored = points.X[kept], points.labels[kept], None
        points.ids = [points.ids[at] for at in kept]
    elif points.unscored is not None and (count := points.unscored.sum()):
        say(f"{count} pixels have the label 0, and are not scored (see --labelled-only).")


def _blurred(X: np.ndarray, grid: tuple[int, ...], deviation: float) -> np.ndarray:
    """Each known value becomes a weighted mean of the known ones around it."""
    from scipy.ndimage import gaussian_filter

    def blur(values: np.ndarray) -> np.ndarray:
        cube = values.reshape(*grid, -1)
        return gaussian_filter(cube, deviation, axes=range(len(grid))).reshape(X.shape)

    if deviation > max(grid):
        raise InputError(f"--blur {deviation:g} is wider than the picture")
    if (known := ~np.isnan(X)).all():
        return blur(X)
    return blur(np.where(known, X, 0)) / np.where(known, blur(known.astype(X.dtype)), np.nan)
