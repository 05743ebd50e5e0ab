import shutil
from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from ssc_gomp.datasets import load_yaleb, make_subspaces
from ssc_gomp.metrics import subspace_affinity


@pytest.mark.parametrize("rho", [0, 0.3, 1])
def test_signals_are_unit_vectors_in_subspaces_of_the_given_affinity(rho):
    X, labels, bases = make_subspaces(4, 30, 5, 7, rho, random_state=0, return_bases=True)
    for U, V in combinations(bases, 2):
        assert subspace_affinity(U, V) == pytest.approx(rho, abs=1e-12)
    np.testing.assert_allclose(np.linalg.norm(X, axis=1), 1)
    for k, U in enumerate(bases):
        np.testing.assert_allclose(X[labels == k] @ U @ U.T, X[labels == k], atol=1e-12)


def test_sigma_is_the_length_of_the_noise():
    noisy, clean = (make_subspaces(sigma=s, random_state=0)[0] for s in (0.4, 0))
    assert np.linalg.norm(noisy - clean, axis=1).mean() == pytest.approx(0.4, rel=0.02)


@pytest.mark.parametrize("bad", [{"ambient_dim": 17}, {"rho": 1.1}, {"sigma": -1}])
def test_an_impossible_model_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        make_subspaces(**bad)


def test_a_zip_and_its_folder_give_the_block_means_of_the_usable_images(tmp_path):
    small = np.random.default_rng(0).integers(1, 255, (2, 48, 42), np.uint8)
    for person, image in zip(("07", "15"), small, strict=True):
        folder = tmp_path / "faces" / f"yaleB{person}"
        folder.mkdir(parents=True)
        large = Image.fromarray(image.repeat(4, axis=0).repeat(4, axis=1))
        for ending in ("A+000E+00.pgm", "_Ambient.pgm", "A+005E-10.pgm.bad"):
            large.save(folder / f"yaleB{person}_P00{ending}", format="PPM")
    rows = small.reshape(2, -1).astype(float)
    archive = shutil.make_archive(tmp_path / "faces", "zip", tmp_path / "faces")
    for path in (tmp_path / "faces", archive):
        X, labels = load_yaleb(path)
        np.testing.assert_allclose(X, rows / np.linalg.norm(rows, axis=1, keepdims=True))
        assert list(labels) == [0, 1]


def test_other_files_are_refused_with_the_cause(tmp_path):
    with pytest.raises(ValueError, match="holds no images"):
        load_yaleb(tmp_path)
    broken = tmp_path / "yaleB01_P00A+000E+00.pgm"
    broken.write_bytes(b"P5 168 192 255 short")
    with pytest.raises(ValueError, match="not a readable PGM"):
        load_yaleb(tmp_path)
    with pytest.raises(ValueError, match="neither a folder nor a readable zip"):
        load_yaleb(broken)


def test_the_real_database_has_2414_images_of_38_people(faces):
    X, labels = faces
    assert X.shape == (2414, 2016) and labels.max() == 37


@pytest.mark.parametrize("construction", ["equal", "graded", "intersecting", "random"])
@pytest.mark.parametrize(
    ("L", "d", "rho"),
    [
        (3, 6, 0.3),
        (3, 6, 0.9),
        (8, 4, 0.6),
        (3, 1, 0.5),
        (3, 6, 0.1),
        (3, 6, 0.96),
        (2, 3, 0),
        (2, 3, 1),
    ],
)
def test_every_construction_has_the_affinity(construction, L, d, rho):
    bases = make_subspaces(L, 80, d, 2, rho, 0, 0, True, construction=construction)[2]
    for k, U in enumerate(bases):
        np.testing.assert_allclose(U.T @ U, np.eye(d), atol=1e-12)
        for V in bases[:k]:
            found = np.sqrt(np.mean(np.linalg.svd(U.T @ V, compute_uv=False) ** 2))
            assert found == pytest.approx(rho, abs=0.012 if construction == "random" else 1e-9)


def test_the_constructions_differ_in_their_angles():
    def cosines(construction, rho):
        U, V, _ = make_subspaces(rho=rho, return_bases=True, construction=construction)[2]
        return np.linalg.svd(U.T @ V, compute_uv=False)

    np.testing.assert_allclose(cosines("intersecting", 0.9) ** 2, [1, 1, 1, 1, 0.86, 0], atol=1e-9)
    for rho in (0.3, 0.9):
        steps = np.diff(cosines("graded", rho))
        assert steps == pytest.approx(steps[0]) and steps[0] < -0.03
    with pytest.raises(ValueError, match="construction must be one of"):
        make_subspaces(construction="Equal")
    with pytest.raises(ValueError, match="Found no random subspace"):  # lines in a plane
        make_subspaces(4, 10, 1, rho=0.8, construction="random", random_state=0)


@pytest.mark.parametrize("rho", [0, 0.78, 0.82, 0.9])
def test_five_random_subspaces_of_dimension_6_fit_in_9_dimensions(rho):
    bases = make_subspaces(5, 9, 6, 2, rho, 0, 0, True, "random")[2]
    affinities = [np.linalg.norm(a.T @ b) / 6**0.5 for a, b in combinations(bases, 2)]
    assert affinities == pytest.approx([rho or (6 / 9) ** 0.5] * 10, abs=0.012 if rho else 0.1)
    with pytest.raises(ValueError, match="at least 15"):
        make_subspaces(5, 9, 6, 2, 0.5, construction="random")
