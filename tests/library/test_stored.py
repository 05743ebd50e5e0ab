"""Models that releases pickled. `tests/stored/write.py` made the files, with each one's code."""

import lzma
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from stored.write import CASES, holed

from ssc_gomp import doubts
from ssc_gomp.metrics import correct_clustering_rate as ccr

pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle")
ESTIMATORS = pytest.mark.parametrize("estimator", ["AutoSubspaceClustering", "GOMPClustering"])


@cache
def stored(release):
    path = Path(__file__).parents[1] / "stored" / f"{release}.pickle.xz"
    return pickle.loads(lzma.decompress(path.read_bytes()))


@ESTIMATORS
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("release", ["e5e7f17", "2058a52", "d5b34a0"])
def test_a_stored_model_opens_whole_and_can_be_stored_again(release, estimator, case):
    draw, size = CASES[case]
    first = stored(release)[f"{estimator}-{case}"]
    for model in first, pickle.loads(pickle.dumps(first)):
        assert type(model).__name__ == estimator and model.n_clusters_ == 3
        assert set(model.labels_) == {0, 1, 2} and len(model.labels_) == size
        assert model.representation_matrix_.nnz and model.affinity_matrix_.shape == (size, size)
        assert "n_clusters=3" in repr(clone(model))
    if case == "small":
        X, truth = draw(size)
        fresh = type(first)(3, random_state=0).fit_predict(X)
        np.testing.assert_array_equal(clone(first).fit_predict(X), fresh)
        assert bool(doubts(X, first)) == (ccr(truth, first.labels_) < 0.9)


@ESTIMATORS
@pytest.mark.parametrize("case", CASES)
def test_the_first_format_says_what_it_lacks(estimator, case):
    model = stored("e5e7f17")[f"{estimator}-{case}"]
    assert not hasattr(model, "subspaces_")
    with pytest.raises(NotFittedError, match="Fit it again"):
        model.predict(CASES[case][0](5)[0])


@ESTIMATORS
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("release", ["2058a52", "d5b34a0"])
def test_the_later_formats_predict(release, estimator, case):
    draw, size = CASES[case]
    model = stored(release)[f"{estimator}-{case}"]
    (X, truth), (new, wanted) = draw(size), draw(300, seed=1)
    np.testing.assert_array_equal(model.predict(X[:500]), model.labels_[:500])
    both = np.append(model.labels_[:300], model.predict(new))
    fitted = ccr(truth[:300], model.labels_[:300])
    assert ccr(np.append(truth[:300], wanted), both) > fitted - 0.1
    assert model.outlier_scores_.shape == (size,) and np.isfinite(model.outlier_scores_).all()
    assert [s.basis.shape[0] for s in model.subspaces_] == [X.shape[1]] * 3
    if estimator == "AutoSubspaceClustering":
        assert ccr(wanted, both[-300:]) > 0.98


@pytest.mark.parametrize("release", ["2058a52", "d5b34a0"])
def test_stored_subspaces_open(release):
    assert all(s.basis.shape == (8, s.dimension) for s in stored(release)["subspaces"])


def test_the_third_format_fills_holes_and_has_other_counts():
    model, (X, truth) = stored("d5b34a0")["holes"], holed(150)
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    assert ccr(truth, model.labels_) > 0.95 and np.isfinite(model.complete(X)).all()
    assert model.counts_[0] == 3 and len(set(model.labels_for(4))) == 4
