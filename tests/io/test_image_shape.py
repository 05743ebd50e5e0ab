"""The shape that turns a row back into its picture."""

import shutil
import struct

import h5py
import numpy as np
import pytest
from PIL import Image
from scipy import sparse
from scipy.io import savemat

from ssc_gomp.io import read_points

rng = np.random.default_rng(0)
PICTURES = rng.integers(0, 256, (14, 16, 20), dtype=np.uint8)


def assert_pictures(points, pictures=PICTURES):
    assert points.image_shape == pictures.shape[1:]
    np.testing.assert_allclose([row.reshape(points.image_shape) for row in points.X], pictures)


def save(folder, kind, array):
    path = folder / f"a.{kind}"
    if kind == "npy":
        np.save(path, np.asfortranarray(array))
    elif kind == "npz":
        np.savez(path, a=array)
    elif kind == "mat":
        savemat(path, {"a": array})
    elif kind == "idx":
        head = struct.pack(f">4B{array.ndim}I", 0, 0, 8, array.ndim, *array.shape)
        path.write_bytes(head + array.tobytes())
    else:
        with h5py.File(path, "w") as file:
            file["a"] = array.T if kind == "v73.mat" else array
    return path


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_image_files_have_their_shape_after_resizing(tmp_path, mode):
    (folder := tmp_path / "faces").mkdir()
    for number, picture in enumerate(PICTURES):
        Image.fromarray(picture).convert(mode).save(folder / f"{number}.png")
    halved = PICTURES.reshape(14, 8, 2, 10, 2).mean((2, 4))
    for source in (folder, shutil.make_archive(tmp_path / "all", "zip", folder)):
        assert_pictures(read_points(source))
        assert_pictures(read_points(source, image_size="10x8"), halved)
        assert read_points(source, image_size="10x7").image_shape is None


@pytest.mark.parametrize("kind", ["npy", "npz", "mat", "v73.mat", "h5", "idx"])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_stack_has_its_shape_along_any_axis(tmp_path, kind, axis):
    path = save(tmp_path, kind, np.moveaxis(PICTURES, 0, axis))
    assert_pictures(read_points(path, points_axis=axis + 1))


@pytest.mark.parametrize("channel", [1, 2, 3])
def test_a_single_channel_does_not_count(tmp_path, channel):
    path = save(tmp_path, "npz", np.expand_dims(PICTURES, channel))
    assert_pictures(read_points(path, points_axis=1))


def test_cells_have_their_shape(tmp_path):
    cells = np.empty(len(PICTURES), object)
    cells[:] = list(PICTURES)
    assert_pictures(read_points(save(tmp_path, "mat", cells)))


def test_the_shape_survives_labels_and_a_choice_of_points(tmp_path):
    path = save(tmp_path, "npz", PICTURES.reshape(2, 7, 16, 20))
    assert_pictures(read_points(path, points_axis="1,2", label_axis=1, keep_columns=[1]))
    classes = np.arange(14) % 3
    np.save(labels := tmp_path / "map.npy", classes.reshape(2, 7))
    assert_pictures(read_points(path, labels=labels, labelled_only=True), PICTURES[classes > 0])


@pytest.mark.parametrize(
    "options", [{"drop_columns": [5]}, {"label_column": 1}, {"id_column": -1}], ids=str
)
def test_setting_a_column_aside_drops_the_shape(tmp_path, options):
    points = read_points(save(tmp_path, "npy", PICTURES), points_axis=1, **options)
    assert points.X.shape == (14, 319) and points.image_shape is None


@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        pytest.param((14, 64), 1, id="flat"),
        pytest.param((14, 64, 1), 1, id="flat with a channel"),
        pytest.param((9, 10, 64), "1,2", id="cube"),
        pytest.param((14, 7, 20), 1, id="narrow"),
        pytest.param((14, 9, 10, 3), 1, id="colour last"),
        pytest.param((14, 3, 9, 10), 1, id="colour first"),
        pytest.param((14, 8, 9, 10), 1, id="volumes"),
    ],
)
def test_other_arrays_have_no_shape(tmp_path, shape, axes):
    path = save(tmp_path, "npy", rng.random(shape))
    assert read_points(path, points_axis=axes).image_shape is None


def test_tracks_tables_and_sparse_matrices_have_no_shape(tmp_path):
    tracks = np.concatenate([rng.random((2, 12, 30)), np.ones((1, 12, 30))])
    np.savetxt(tmp_path / "a.csv", rng.random((14, 64)), delimiter=",")
    sparse.save_npz(tmp_path / "a.npz", sparse.csr_array(rng.random((14, 64))))
    for path in (save(tmp_path, "mat", tracks), tmp_path / "a.csv", tmp_path / "a.npz"):
        assert read_points(path).image_shape is None
