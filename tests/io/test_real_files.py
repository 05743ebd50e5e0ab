"""The field's data, byte for byte as it is passed around, each from a config entry."""

from pathlib import Path

import numpy as np
import pytest

from ssc_gomp.study.data.labelled import read_labelled
from ssc_gomp.study.data.sources import store
from ssc_gomp.study.runtime.config import complete

DATA = Path(__file__).parents[3] / "shared/data/benchmark"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the data is not beside the project")

SETS = {
    "AR_840n_768d_120c.mat": (840, 768, 120),
    "umist-32-32.mat": (480, 1024, 20),
    "PIE_pose27.mat": (2856, 1024, 68),
    "usps.mat": (2007, 256, 10),
    "t10k-images-idx3-ubyte.gz t10k-labels-idx1-ubyte.gz": (10_000, 784, 10),
    "binaryalphadigs_1404n_320d_36c.mat": (1404, 320, 36),
    "letter-rec.mat": (20_000, 16, 26),
    "Isolet.mat": (1560, 617, 26),
    "tr41_878n_7454d_10c_tfidf_uni.mat": (878, 7454, 10),
    "SalinasA_corrected.mat SalinasA_gt.mat": (7138, 204, 6),
    "lymphoma.mat": (96, 4026, 9),
    "batch2.dat": (1244, 128, 6),
    "amazon.mat": (958, 1024, 10),
}


def loaded(entry, folder):
    store(folder / "set.npz", "set", entry)
    X, labels = read_labelled(folder / "set.npz")
    return (*X.shape, len(np.unique(labels[labels >= 0])))


@pytest.mark.parametrize("names", SETS)
def test_each_set_has_its_published_size(names, tmp_path):
    entry = dict(
        zip(("path", "labels"), (str(DATA / name) for name in names.split()), strict=False)
    )
    config = complete({"comparison": {"datasets": {"set": entry}}})
    assert loaded(config["comparison"]["datasets"]["set"], tmp_path) == SETS[names]


def test_every_motion_video_has_its_points_and_frames(tmp_path):
    from scipy.io import loadmat

    videos = list(DATA.glob("Hopkins155/*.mat"))
    assert len(videos) == 155
    for path in videos:
        stated = loadmat(path, squeeze_me=True)
        expected = (stated["points"], 2 * stated["frames"], len(set(stated["s"])))
        assert loaded({"path": path}, tmp_path) == expected


def test_the_real_cube_needs_no_map(tmp_path):
    from ssc_gomp.io import read_points

    assert read_points(DATA / "SalinasA_corrected.mat").grid == (83, 86)
