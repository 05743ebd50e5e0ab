"""Several counts from one fit."""

import pickle

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp.auto.settings import Settings
from ssc_gomp.metrics import correct_clustering_rate as ccr

RNG = np.random.default_rng(0)
FINE = np.arange(1200) % 12
CENTRES = 3 * RNG.standard_normal((3, 25)).repeat(4, axis=0) + RNG.standard_normal((12, 25))
X = CENTRES[FINE] + 0.4 * RNG.standard_normal((1200, 25))


@pytest.mark.parametrize("sample", [5000, 400])
@pytest.mark.parametrize("count", [None, 3, 12])
def test_one_fit_gives_the_groups_and_their_subgroups(count, sample, monkeypatch):
    monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings(sample=sample))
    model = pickle.loads(pickle.dumps(AutoSubspaceClustering(count, 0).fit(X)))
    monkeypatch.setattr("ssc_gomp.pursuit.neighbors.Index.nearest", None)
    assert model.counts_[0] == model.n_clusters_ and {3, 12} <= set(model.counts_)
    assert len(set(model.counts_)) == len(model.counts_) <= 8
    np.testing.assert_array_equal(model.labels_for(model.n_clusters_), model.labels_)
    assert ccr(FINE // 4, model.labels_for(3)) == 1 == ccr(FINE, model.labels_for(12))


@pytest.mark.parametrize("size", [1, 2, 7, 40])
def test_every_count_is_met_and_copies_and_zero_rows_follow(size):
    with pytest.warns(UserWarning, match="all-zero"):
        model = AutoSubspaceClustering(None, 0).fit(np.vstack([0 * X[:1], X[:size], X[:size]]))
    assert max(model.counts_) <= size and model.stability_.shape == (model.n_clusters_,)
    for k in range(1, size + 1):
        zero, *labels = model.labels_for(k)
        assert zero == -1 and labels[:size] == labels[size:]
        assert [*dict.fromkeys(labels)] == [*range(k)]
    for wrong in 0, size + 1, 1.5:
        with pytest.raises(ValueError, match="n_clusters"):
            model.labels_for(wrong)


def test_a_model_without_its_graphs_says_so():
    model = AutoSubspaceClustering(3, 0)
    assert not hasattr(model, "counts_")
    del model.fit(X[:100])._kept["alternatives"]
    with pytest.raises(NotFittedError, match="Fit it again"):
        model.labels_for(2)
