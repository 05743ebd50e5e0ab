"""Points that lie on a grid, as the pixels of a cube do."""

import numpy as np

from ..model import InputError, Options, Points


def settle_labels(points: Points, column_major: bool, notes: list[str]) -> None:
    """Put the labels in the points' order. In a map, 0 marks a pixel without a class."""
    labels, grid = points.labels, points.grid
    if labels is None:
        return
    if labels.ndim == 2:
        if labels.shape != grid:
            sides = " x ".join(map(str, labels.shape))
            raise InputError(
                f"the labels are a {sides} map, but the points are no grid of that size"
            )
        points.labels = labels.ravel()
        points.unscored = points.labels == 0
        if points.unscored.all():
            raise InputError(
                "the map of labels is 0 everywhere, which marks pixels without a class"
            )
    elif grid and column_major:
        points.labels = labels.reshape(grid, order="F").ravel()
        notes.append(
            "The labels were taken in MATLAB's order, with the first axis running fastest."
        )


def prepare(points: Points, options: Options, notes: list[str]) -> None:
    """Blur over neighbouring pixels, and then keep the labelled ones, as far as that is asked."""
    if options.blur:
        from scipy.ndimage import gaussian_filter

        if points.grid is None:
            raise InputError("--blur needs the pixels of a cube as points (see --points-axis)")
        if options.blur > max(points.grid):
            raise InputError(f"--blur {options.blur:g} is wider than the picture")
        cube = points.X.reshape(*points.grid, -1)
        blurred = gaussian_filter(cube, options.blur, axes=range(len(points.grid)))
        points.X = blurred.reshape(points.X.shape)
    if options.labelled_only:
        if points.unscored is None or points.labels is None:
            raise InputError("--labelled-only needs a cube and its map of labels (see --labels)")
        points.pixels = kept = np.flatnonzero(~points.unscored)
        notes.append(f"Kept the {len(kept)} labelled pixels of {len(points.ids)}.")
        points.X, points.labels, points.unscored = points.X[kept], points.labels[kept], None
        points.ids = [points.ids[at] for at in kept]
    elif points.unscored is not None and points.unscored.any():
        count = points.unscored.sum()
        notes.append(f"{count} pixels have the label 0, and are not scored (see --labelled-only).")
