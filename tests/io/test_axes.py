"""Arrays of three or more axes."""

import re

import numpy as np
import pytest
from scipy.io import savemat
from scipy.ndimage import gaussian_filter
from sklearn.datasets import load_digits

from ssc_gomp.io import InputError, read_labels, read_points

rng = np.random.default_rng(0)
IMAGES = gaussian_filter(rng.random((9, 24, 20)), (0, 2, 2))
MAP = np.add.outer(np.arange(18) // 9, np.arange(14) // 7)
SPECTRA = 2 + np.sin(np.arange(40) / 6) + 0.4 * np.sin(np.outer([1, 2, 3], np.arange(40) / 15))
CUBE = SPECTRA[MAP] + 0.01 * rng.random((18, 14, 40))
ROUGH = rng.random(CUBE.shape)


@pytest.fixture
def save(tmp_path):
    def save(name, **arrays):
        (savemat if name.endswith(".mat") else lambda p, a: np.savez(p, **a))(
            tmp_path / name, arrays
        )
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", ["a.mat", "a.npz"])
@pytest.mark.parametrize(
    "stack",
    [
        IMAGES,
        load_digits().images[:50],
        rng.random((5, 8, 8)),
        rng.random((7, 8, 8, 3)),
        IMAGES[:, None],
    ],
    ids=["smooth", "digits", "square", "colour", "one channel"],
)
def test_a_stack_of_images_has_its_points_first(save, name, stack):
    np.testing.assert_array_equal(read_points(save(name, a=stack)).X, stack.reshape(len(stack), -1))


def test_smoothness_finds_images_along_the_last_axis(save):
    points = read_points(save("a.mat", a=np.moveaxis(IMAGES, 0, -1)))
    np.testing.assert_array_equal(points.X, IMAGES.reshape(9, -1))
    assert "--points-axis 3" in points.notes[0]


@pytest.mark.parametrize("outside", [False, True])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_the_number_of_labels_finds_the_axis(save, axis, outside):
    labels = np.arange(ROUGH.shape[axis]) % 2
    if outside:
        points = read_points(save("a.mat", a=ROUGH), labels=save("y.npz", y=labels))
    else:
        points = read_points(save("a.mat", a=ROUGH, y=labels))
    np.testing.assert_array_equal(points.X, np.moveaxis(ROUGH, axis, 0).reshape(len(labels), -1))
    np.testing.assert_array_equal(points.labels, labels)


@pytest.mark.parametrize("frames", [5, 12])
def test_motion_tracks_need_no_flag(save, frames):
    x = np.concatenate([rng.random((2, 12, frames)), np.ones((1, 12, frames))])
    y, s = x * [[[640]], [[480]], [[300]]], np.arange(12) % 2 + 1
    path = save("a.mat", x=x, y=y, K=np.eye(3) * 2, s=s[:, None], frames=frames)
    for options, tracks in (({}, x), ({"key": "x"}, x), ({"key": "y"}, y)):
        points = read_points(path, **options)
        assert (points.X[:, ::2] == tracks[0]).all() and (points.X[:, 1::2] == tracks[1]).all()
        np.testing.assert_array_equal(points.labels, s)


def test_a_cube_is_known_by_its_spectra_or_by_its_map(save, tmp_path):
    np.testing.assert_array_equal(read_points(save("a.mat", a=CUBE)).X, CUBE.reshape(-1, 40))
    np.savetxt(tmp_path / "map.csv", MAP, "%d", ",")
    np.testing.assert_array_equal(read_labels(save("gt.mat", gt=MAP)), MAP.ravel())
    for points in (
        read_points(save("both.mat", a=ROUGH, a_gt=MAP)),
        read_points(save("a.npz", a=ROUGH), labels=tmp_path / "gt.mat"),
        read_points(save("first.npz", a=np.moveaxis(ROUGH, -1, 0)), labels=tmp_path / "map.csv"),
    ):
        np.testing.assert_array_equal(points.X, ROUGH.reshape(-1, 40))
        assert (points.labels == MAP.ravel()).all() and (
            points.unscored == (MAP.ravel() == 0)
        ).all()
    with pytest.raises(InputError, match="14 x 18 map"):
        read_points(save("a.mat", a=CUBE), labels=save("turned.mat", gt=MAP.T))


def test_a_flat_vector_of_pixel_labels_follows_its_files_order(save):
    for name, order in (("a.mat", "F"), ("a.npz", "C")):
        assert (read_points(save(name, a=ROUGH, y=MAP.ravel(order))).labels == MAP.ravel()).all()


def test_the_blur_comes_before_the_choice_of_labelled_pixels(save):
    points = read_points(save("a.mat", a=ROUGH, gt=MAP), blur=1.5, labelled_only=True)
    bands = np.stack([gaussian_filter(ROUGH[:, :, band], 1.5) for band in range(40)], axis=-1)
    np.testing.assert_allclose(points.X, bands[MAP > 0])
    assert points.ids == list(map(str, np.flatnonzero(MAP))) and points.labels.min() == 1


@pytest.mark.parametrize("name", ["a.mat", "a.npz"])
@pytest.mark.parametrize("shape", [(48, 12, 3), (12, 10, 30), (8, 8, 30), (6, 5, 7, 9)])
def test_without_evidence_it_asks_and_every_answer_gives_what_it_promised(save, name, shape):
    path = save(name, a=rng.random(shape))
    with pytest.raises(InputError, match="--points-axis") as caught:
        read_points(path)
    answers = re.findall(r"([\d,]+) for (\d+) points", str(caught.value))
    assert len(answers) >= 5
    for axes, count in answers:
        assert read_points(path, points_axis=axes).X.shape == (
            int(count),
            np.prod(shape) // int(count),
        )


def test_an_axis_can_be_the_labels(save):
    faces = rng.random((48, 12, 3))
    points = read_points(save("a.mat", Y=faces), points_axis="3,2", label_axis=3)
    np.testing.assert_array_equal(points.X, faces.T.reshape(36, 48))
    np.testing.assert_array_equal(points.labels, np.repeat(range(3), 12))


@pytest.mark.parametrize(
    "options",
    [
        *({"points_axis": axes} for axes in (0, 4, "1,1", "1,2,3", "x", [])),
        {"points_axis": 1, "transpose": True},
        {"label_axis": 1},
        {"blur": 1},
        {"blur": -1},
        {"labelled_only": True},
    ],
    ids=str,
)
def test_options_that_cannot_apply_are_refused_by_name(save, options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", "-")):
        read_points(save("a.npz", a=IMAGES), **options)
