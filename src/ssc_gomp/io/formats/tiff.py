"""One TIFF with many bands or pages: a cube, or a stack of pictures."""

import numpy as np

from .. import limits
from ..model import InputError, Options
from ..signatures import SINGLE_IMAGE
from ..source import Source
from . import optional
from .arrays import Arrays, Variable
from .envi import note_no_data

_RGB, _NO_DATA = 2, 42113  # a photometric interpretation, and GDAL's tag


def read(source: Source, options: Options, notes: list[str]) -> Arrays:
    """Bands or channels make a cube. Pages may be bands or pictures, so they need a flag."""
    with optional("tifffile").TiffFile(source.stream, name="cube.tif", _multifile=False) as file:
        first = file.series[0]
        series = [each for each in file.series if each.shape == first.shape]
        shape, axes = (len(series), *first.shape), "I" + first.axes
        limits.check_shape(shape)
        limits.check_unpacked(len(series) * first.nbytes, source.packed)
        try:
            stack = np.stack([each.asarray(maxworkers=1) for each in series])
        except (ValueError, ImportError) as error:
            if "imagecodecs" not in str(error):
                raise
            raise InputError(
                "its compression needs imagecodecs; run pip install imagecodecs"
            ) from None
        is_colour = first.keyframe.photometric == _RGB and first.keyframe.samplesperpixel <= 4
        fill = first.keyframe.tags.valueof(_NO_DATA)
    real = [at for at, axis in enumerate(axes) if shape[at] > 1 or axis in "YX"]
    stack, axes = stack.reshape([shape[at] for at in real]), "".join(axes[at] for at in real)
    extra = axes.replace("Y", "").replace("X", "")
    if options.for_labels and not extra:
        return Arrays({"": Variable.of(stack)})
    if not (options.points_axis or options.like) and (not extra or (extra == "S" and is_colour)):
        raise InputError(SINGLE_IMAGE)
    if extra not in ("S", "C", "E"):  # samples, channels or wavelengths
        return Arrays({"": Variable.of(stack)}, axes=())
    cube = np.moveaxis(stack, axes.index(extra), -1)
    if fill:
        note_no_data(cube, fill, notes)
    return Arrays({"": Variable.of(cube)}, points="", axes=(0, 1))
