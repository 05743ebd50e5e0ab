"""A fit leaves no trace but its model."""

import pickle
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_html_repr
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_info, threadpool_limits

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, doubts
from ssc_gomp._utils import threads as _threads
from ssc_gomp.datasets import make_subspaces

X, TRUTH = make_subspaces(3, 20, 3, 40, sigma=0.02, random_state=0)
BOTH = pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])


def test_another_thread_can_still_limit_blas():
    def counts(limit):
        with threadpool_limits(limit, "blas"):
            return {info["num_threads"] for info in threadpool_info() if info["user_api"] == "blas"}

    with ThreadPoolExecutor(1) as earlier:
        earlier.submit(int).result()
        GOMPClustering(3).fit(X)
        assert [earlier.submit(counts, limit).result() for limit in (1, 2)] == [{1}, {2}]


@pytest.mark.parametrize(("api", "layer"), [("mkl", "intel"), ("openblas", "openmp")])
def test_a_count_that_each_thread_keeps_is_limited_in_our_workers(api, layer, monkeypatch):
    class Library(threading.local):
        internal_api, threading_layer, count = api, layer, 8

        def get_num_threads(self):
            return self.count

        def set_num_threads(self, count):
            self.count = count

    library = Library()
    monkeypatch.setattr(_threads, "_blas_libraries", lambda: [library])
    with _threads.serial_blas():
        assert {library.count, *_threads.parallel_map(lambda _: library.count, range(4), 2)} == {1}
    assert library.count == 8


@BOTH
def test_looking_at_a_model_works_nothing_out(estimator):
    assert "subspaces_" not in dir(estimator())
    model = estimator(3).fit(X)
    assert {"subspaces_", "outlier_scores_", "labels_", "predict"} <= set(dir(model))
    assert estimator.__name__ in estimator_html_repr(make_pipeline(model)) + model._repr_html_()
    assert not model._derived and len(model.subspaces_) == 3


@BOTH
@pytest.mark.parametrize("value", [np.nan, 0])
def test_a_failed_fit_leaves_the_model_as_it_was(estimator, value):
    model, bad = estimator(3), pd.DataFrame(np.full((9, 2), value), columns=["a", "b"])
    with pytest.raises(ValueError):
        model.fit(bad)
    with pytest.raises(NotFittedError):
        check_is_fitted(model)
    before = pickle.dumps(model.fit(X))
    with pytest.raises(ValueError):
        model.fit(bad)
    assert pickle.dumps(model) == before and (model.predict(X) == model.labels_).all()


@BOTH
def test_doubts_wants_the_columns_of_the_fit(estimator):
    table = pd.DataFrame(X).add_prefix("x")
    for given, wrong in (table, table.iloc[:, ::-1]), (table, table.iloc[:, 1:]), (X, X[:, 1:]):
        with pytest.raises(ValueError, match="feature"):
            doubts(wrong, estimator(3).fit(given))


@BOTH
def test_a_new_pickle_names_no_class_of_ours_but_the_estimator(estimator):
    model = estimator(3).fit(X)
    assert model.subspaces_ and model._kept["format"] == 3
    assert pickle.dumps(model).count(b"ssc_gomp") == 1
    model._kept["format"] += 1
    with pytest.raises(ValueError, match="later version"):
        model.predict(X)


@BOTH
def test_a_model_of_hashed_columns_costs_what_their_entries_do(estimator):
    columns = np.random.default_rng(0).choice(2**22, 20, replace=False)
    wide = sparse.csr_array(X) @ sparse.csr_array((np.ones(20), (range(20), columns)), (20, 2**22))
    model = estimator(3, random_state=0).fit(wide)
    model.predict(wide[:1])
    tracemalloc.start()
    found, flats = model.predict(wide[:1]), model.subspaces_
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20 and found == model.labels_[0]
    basis = pickle.loads(pickle.dumps(flats[found[0]])).basis
    assert len(basis) == 2**22 and np.linalg.norm(X[0] @ basis[columns]) > 0.99 * np.linalg.norm(
        X[0]
    )


@pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])
@pytest.mark.parametrize(
    ("values", "what"), [(pd.date_range("2020", periods=9), "dates"), (["1.5"] * 8 + ["a"], "text")]
)
def test_a_column_of_dates_or_text_is_named(estimator, values, what):
    table = pd.DataFrame({"x": np.arange(9.0), "odd": values})
    forms = {
        "'odd'": [table, table.to_records(index=False)],
        "1 .counted from 0.": [table.to_numpy()],
    }
    for name, given in forms.items():
        for X in given:
            with pytest.raises(ValueError, match=f"Column {name} of X holds {what}"):
                estimator(2).fit(X)
