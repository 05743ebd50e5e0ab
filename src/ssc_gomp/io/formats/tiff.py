"""One TIFF with many bands or pages: a cube, or a stack of pictures."""

import re
from typing import Any

import numpy as np

from .. import limits
from ..model import InputError, Options, listing, size_of
from ..signatures import SINGLE_IMAGE
from ..source import Source
from . import optional
from .arrays import Arrays, Variable, without_fill

_RGB, _PALETTE = 2, 3  # photometric interpretations
_METADATA, _NO_DATA = 42112, 42113  # GDAL's tags
_SCALE = r'<Item[^>]*sample="(\d+)"[^>]*role="(scale|offset)"[^>]*>([^<]*)'
_AS_IMAGES = "save them as a folder of images, which --image-size can scale"


def read(source: Source, options: Options) -> Arrays:
    """Bands or channels make a cube. Pages may be bands or pictures, so they need a flag."""
    with optional("tifffile").TiffFile(source.stream, name="cube.tif", _multifile=False) as file:
        series = [each for each in file.series if not each.keyframe.is_reduced]
        masks = [each for each in series if each.keyframe.is_mask]
        first = (series := [each for each in series if each not in masks])[0]
        if len(sizes := {size_of(each.keyframe.shape) for each in series}) > 1:
            raise InputError(f"its pages differ in size ({listing(sorted(sizes))}); {_AS_IMAGES}")
        if len({each.shape for each in series}) > 1:  # pages of one size, written in batches
            series = [page for each in series for page in each.pages]
        axes, page = "I" + series[0].axes, first.keyframe
        limits.check_shape((len(series), *series[0].shape))
        limits.check_unpacked(sum(each.nbytes for each in series), source.packed)
        stack = without_fill(_stack(series), float(page.tags.valueof(_NO_DATA, "nan")))
        is_masked, about = masks and _stack(masks[:1])[0] == 0, page.tags.valueof(_METADATA, "")
    real = [at for at, axis in enumerate(axes) if stack.shape[at] > 1 or axis in "YX"]
    stack, axes = stack.reshape([stack.shape[at] for at in real]), "".join(axes[at] for at in real)
    extra = axes.replace("Y", "").replace("X", "")
    if options.for_labels and not extra:
        return Arrays({"": Variable.of(stack)})
    has_alpha = page.extrasamples[-1:] in ((1,), (2,))
    is_photo = page.photometric == _RGB and page.samplesperpixel - has_alpha == 3 and extra == "S"
    if not (options.points_axis or options.like) and (not extra or is_photo):
        raise InputError(f"{SINGLE_IMAGE}, or --points-axis 1,2 to cluster its pixels")
    if page.photometric == _PALETTE:
        raise InputError(f"its values are entries of a colour map; {_AS_IMAGES}")
    is_cube = extra in ("S", "C", "E")  # samples, channels or wavelengths
    stack = np.moveaxis(stack, axes.index(extra), -1) if is_cube else stack
    if is_cube and has_alpha and len(np.unique(stack[..., -1])) <= 2:  # or it is a band, mismarked
        stack, is_masked = stack[..., :-1], stack[..., -1] == 0
    if np.any(is_masked):
        stack = np.where(np.expand_dims(is_masked, -1) if is_cube else is_masked, np.nan, stack)
    data = Variable.of(stack)
    if stated := re.findall(_SCALE, about):
        gain, offset = data.scale = np.ones(page.samplesperpixel), np.zeros(page.samplesperpixel)
        for band, role, value in stated:
            (gain if role == "scale" else offset)[int(band)] = float(value)
    return Arrays({"": data}, points="", axes=(0, 1)) if is_cube else Arrays({"": data}, axes=())


def _stack(parts: list[Any]) -> np.ndarray:
    try:
        return np.stack([each.asarray(maxworkers=1) for each in parts])
    except (ValueError, ImportError, NotImplementedError) as error:
        if isinstance(error, ValueError) and "imagecodecs" not in str(error):
            raise
        raise InputError("its packing needs imagecodecs; run pip install imagecodecs") from None
