"""Rows that are pictures."""

import json

import numpy as np
import pytest
from scipy import ndimage, sparse

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp.cli import main
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.views.images import find_shape, gradient_histograms, local_contrast


def smooth(rng, count, shape, width=1.5):
    return ndimage.gaussian_filter(rng.standard_normal((count, *shape)), (0, width, width))


def shifted(rng):
    """Stripes at five angles, each picture with a phase and a spacing of its own."""
    truth = np.arange(150) % 5
    y, x = np.mgrid[:20, :24]
    angle, pace, phase = (
        values[:, None, None]
        for values in (truth * np.pi / 5, rng.uniform(0.4, 1.2, 150), rng.uniform(0, 7, 150))
    )
    return np.sin(pace * (np.cos(angle) * x + np.sin(angle) * y) + phase) + 1, truth


@pytest.mark.parametrize("shape", [(16, 16), (20, 36), (48, 42), (64, 12)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_grid_is_found(shape, form):
    X = smooth(np.random.default_rng(0), 50, shape).reshape(50, -1)
    assert find_shape(form(X)) == shape


@pytest.mark.parametrize("kind", ["noise", "spectra", "sensors", "constant", "shuffled"])
@pytest.mark.filterwarnings("error")
def test_other_data_has_no_grid(kind):
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((50, 256))
    X = {
        "noise": noise,
        "spectra": ndimage.gaussian_filter1d(noise, 5),
        "sensors": np.tile(noise[:, :16], 16) + 0.1 * noise,
        "constant": np.ones((50, 256)),
        "shuffled": rng.permutation(smooth(rng, 50, (16, 16)).reshape(50, -1), axis=1),
    }[kind]
    assert find_shape(X) is None


def test_a_ramp_has_edges_in_one_direction():
    y, x = np.mgrid[:20, :20].astype(float)
    found = gradient_histograms(np.stack([x, y, -x]).reshape(3, -1), (20, 20)).reshape(3, 7, 12, 7)
    strength = np.square(found).sum(axis=(1, 3))
    assert (strength[[0, 1, 2], [0, 3, 6]] > 0.99 * strength.sum(axis=1)).all()


@pytest.mark.parametrize("shape", [(24, 24), (100, 60)])
def test_contrast_ignores_the_light(shape):
    picture = 3 + smooth(np.random.default_rng(0), 1, shape, 1)[0]
    X = np.stack([picture, picture * np.geomspace(0.3, 1, shape[1])]).reshape(2, -1)
    assert np.corrcoef(local_contrast(X, shape))[0, 1] > 0.9 > np.corrcoef(X)[0, 1]


def test_shifted_pictures_are_told_apart_by_their_edges():
    pictures, truth = shifted(np.random.default_rng(0))
    X = pictures.reshape(150, -1)
    model = AutoSubspaceClustering(5, 0, image_shape=(20, 24)).fit(X)
    assert correct_clustering_rate(truth, model.labels_) == 1
    assert model.choices_["features"] == "edges" and "20×24 images" in model.explanation_
    never = model.set_params(image_shape=None).fit(X).choices_
    assert never["image_shape"] is None and {c["features"] for c in never["candidates"]} == {
        "given"
    }


def test_the_command_passes_the_shape(tmp_path, capsys):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).random((60, 9, 12)))
    assert main(["cluster", str(tmp_path / "a.npy"), "-k", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["settings"]["image_shape"] == [9, 12]


@pytest.mark.parametrize("shape", ["square", (3,), (4, 4), (2.0, 6), (-3, -4), 12, True])
def test_a_bad_shape_is_refused(shape):
    with pytest.raises(ValueError, match="image_shape"):
        AutoSubspaceClustering(2, image_shape=shape).fit(np.eye(12))
