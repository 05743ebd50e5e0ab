"""Cubes in ENVI and TIFF files."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ssc_gomp.io import InputError, read_points

pytestmark = pytest.mark.usefixtures("scratch")
CUBE = np.random.default_rng(7).integers(0, 3000, (6, 5, 7)).astype("u2")
PIXELS, BANDS = CUBE.reshape(30, 7), [f"{400 + 10 * band}.5" for band in range(7)]
MAP = (np.arange(30).reshape(6, 5) % 3).astype("u1")


def envi(name="a.img", cube=CUBE, interleave="bip", dtype="<u2", offset=0, more=""):
    code = {"u1": 1, "u2": 12, "i2": 2, "f4": 4}[dtype[1:]]
    order = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}[interleave.lower()]
    content = b"\x80\x04"[:offset].ljust(offset) + cube.transpose(order).astype(dtype).tobytes()
    Path(name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    Path(f"{name[0]}.hdr").write_text(
        f"ENVI\ndescription = {{a scene,\n lines = 9}}\n; bands = 1\nlines   = {len(cube)}\n"
        f"Samples = 5\nbands = {cube.shape[2]}\nheader offset = {offset}\ndata type = {code}\n"
        f"interleave = {interleave}\nbyte order = {int(dtype[0] == '>')}\n"
        f"wavelength = {{\n {', '.join(BANDS)}}}\n{more}"
    )


@pytest.mark.parametrize("interleave", ["bsq", "BIL", "bip"])
@pytest.mark.parametrize(
    ("name", "dtype", "offset"), [("a.img", "<u2", 0), ("a", ">i2", 33), ("a.dat.gz", ">f4", 8)]
)
def test_envi(interleave, name, dtype, offset):
    envi(name, CUBE, interleave, dtype, offset)
    for points in map(read_points, ("a.hdr", name)):
        assert_array_equal(points.X, PIXELS)
        assert (points.grid, points.feature_names) == ((6, 5), BANDS)


def test_bad_bands_are_left_out_and_a_classification_gives_labels():
    envi(more="bbl = {0, 1, 1, 1, 1, 1, 1}\n")
    envi("m.img", MAP[..., None], dtype="|u1")
    points = read_points("a.hdr", labels="m.hdr")
    assert (PIXELS[:, 1:] == points.X).all() and points.feature_names == BANDS[1:]
    assert_array_equal(points.labels, MAP.ravel())


@pytest.mark.parametrize("size", [10, 840])
def test_the_header_must_fit_the_bytes(size):
    envi()
    Path("a.img").write_bytes(bytes(size))
    with pytest.raises(InputError, match=rf"declares 420 bytes, and 'a\.img' has {size}"):
        read_points("a.hdr")


@pytest.mark.parametrize(
    ("array", "how"),
    [
        (CUBE, {"planarconfig": "contig"}),
        (CUBE, {"planarconfig": "contig", "bigtiff": True, "byteorder": ">", "tile": (16, 16)}),
        (np.moveaxis(CUBE, 2, 0), {"planarconfig": "separate", "compression": "zlib"}),
        (np.moveaxis(CUBE, 2, 0), {"imagej": True, "metadata": {"axes": "CYX"}}),
    ],
)
def test_the_bands_of_a_tiff_are_a_cube(array, how):
    tifffile = pytest.importorskip("tifffile")
    tifffile.imwrite("a.tif", array, **{"photometric": "minisblack", "metadata": None} | how)
    tifffile.imwrite("map.tif", MAP)
    points = read_points("a.tif", labels="map.tif")
    assert (points.X == PIXELS).all() and (points.labels == MAP.ravel()).all()


def test_pages_are_asked_about_and_a_photograph_is_no_cube():
    tifffile = pytest.importorskip("tifffile")
    for band in range(7):
        tifffile.imwrite("a.tif", CUBE[..., band], append=True)
    with pytest.raises(InputError, match=r"1 for 7 points.*2,3 for 30 points"):
        read_points("a.tif")
    assert_array_equal(read_points("a.tif", points_axis="2,3").X, PIXELS)
    assert_array_equal(read_points("a.tif", points_axis=1).X, PIXELS.T)
    tifffile.imwrite("b.tif", CUBE[..., :3], photometric="rgb")
    with pytest.raises(InputError, match="single image"):
        read_points("b.tif")
