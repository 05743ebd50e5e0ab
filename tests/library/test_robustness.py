"""Kinds of data that break other tools, on both estimators."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_digits

import ssc_gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import correct_clustering_rate

pytestmark = pytest.mark.filterwarnings("error")

X, TRUTH = make_subspaces(3, 60, 4, 30, rho=0.3, sigma=0.1, random_state=0)
HARD, _ = make_subspaces(4, 60, 6, 25, rho=0.9, sigma=0.6, random_state=0)


@pytest.fixture(params=["GOMPClustering", "AutoSubspaceClustering"])
def cluster(request):
    def fit(points, n_clusters=3, **settings):
        estimator = getattr(ssc_gomp, request.param)
        return estimator(n_clusters=n_clusters, **{"random_state": 0} | settings).fit(points)

    return fit


@pytest.mark.parametrize(
    ("dtype", "factor"), [("f8", 1e300), ("f8", 1e-300), ("f4", 1e36), ("f4", 1e-30)]
)
def test_scaling_the_data_leaves_the_partition_unchanged(cluster, dtype, factor):
    for points in (X, HARD):
        expected = cluster(points.astype(dtype)).labels_
        np.testing.assert_array_equal(cluster((points * factor).astype(dtype)).labels_, expected)


@pytest.mark.parametrize("n_clusters", [3, None])
def test_repeated_rows_share_a_label_and_form_no_islands(cluster, n_clusters):
    rows = np.concatenate([np.arange(90), np.arange(0, 90, 2), np.full(25, 7)])
    np.testing.assert_array_equal(cluster(X[rows], n_clusters).labels_, TRUTH[rows])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_zero_rows_get_minus_one_and_one_warning(cluster, form):
    with pytest.warns(UserWarning, match="all-zero") as caught:
        model = cluster(form(np.insert(X, [0, 40], 0, axis=0)))
    assert len(caught) == 1 and model.n_clusters_ == 3
    np.testing.assert_array_equal(model.labels_, np.insert(TRUTH, [0, 40], -1))
    assert model.affinity_matrix_.shape == model.representation_matrix_.shape == (92, 92)


@pytest.mark.parametrize("blocks", [2, 60])
@pytest.mark.parametrize("known", [True, False])
def test_a_block_diagonal_graph_is_a_quiet_success(cluster, blocks, known):
    points, truth = make_subspaces(blocks, 5 * blocks + 20, 5, 20, random_state=0)
    np.testing.assert_array_equal(cluster(points, blocks if known else None).labels_, truth)


def test_the_same_seed_gives_the_same_labels_on_any_thread_count(cluster):
    points = np.random.default_rng(0).standard_normal((1500, 30))
    one, two = (cluster(points, 30, n_jobs=n_jobs).labels_ for n_jobs in (1, 2))
    np.testing.assert_array_equal(one, two)


def read_only(points):
    points.flags.writeable = False
    return points


def with_int64_indices(points):
    matrix = sparse.csr_array(points)
    matrix.indices, matrix.indptr = matrix.indices.astype("i8"), matrix.indptr.astype("i8")
    return matrix


def with_unsorted_indices(points):
    matrix = sparse.csr_array(points[:, ::-1])
    indices = points.shape[1] - 1 - matrix.indices
    return sparse.csr_array((matrix.data, indices, matrix.indptr), shape=points.shape)


FORMS = {
    "integer": lambda points: (1000 * points).astype(np.int16),
    "half precision": lambda points: points.astype(np.float16),
    "big-endian": lambda points: points.astype(">f8"),
    "read-only": read_only,
    "strided": lambda points: np.repeat(points, 2, axis=1)[:, ::2],
    "column-major": np.asfortranarray,
    "DataFrame": pd.DataFrame,
    "int64-indexed sparse": with_int64_indices,
    "unsorted sparse": with_unsorted_indices,
    "CSC matrix": sparse.csc_matrix,
}


@pytest.mark.parametrize("form", FORMS)
def test_input_in_any_form_works_and_is_left_alone(cluster, form):
    points, twin = FORMS[form](X.copy()), FORMS[form](X.copy())
    np.testing.assert_array_equal(cluster(points).labels_, TRUTH)
    if sparse.issparse(points):
        points, twin = (points.data, points.indices), (twin.data, twin.indices)
    np.testing.assert_array_equal(points, twin)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 90])
def test_any_count_from_one_to_the_number_of_points_works(cluster, size):
    for n_clusters in {1, max(1, size - 1), size}:
        assert set(cluster(X[:size], n_clusters).labels_) == set(range(n_clusters))
    assert 1 <= cluster(X[:size], None).n_clusters_ <= size


def test_too_few_distinct_points_give_fewer_clusters_and_a_warning(cluster):
    with pytest.warns(UserWarning, match="only 2 distinct"):
        assert list(cluster(X[[0, 50, 0, 50]]).labels_) == [0, 1, 0, 1]


@pytest.mark.parametrize(
    "bad",
    [
        {"n_clusters": 0},
        {"n_clusters": 91},
        {"n_clusters": 2.5},
        {"n_clusters": "3"},
        {"n_jobs": 0},
        {"random_state": -1},
        {"random_state": "seed"},
    ],
    ids=str,
)
def test_a_value_out_of_range_is_refused_by_name(cluster, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        cluster(X, **bad)


def test_data_with_nothing_to_cluster_is_refused(cluster):
    with pytest.raises(ValueError, match="all zero"):
        cluster(np.zeros((5, 3)))
    with pytest.raises(ValueError, match="NaN at row 1, column 0"):
        cluster(np.array([[1, 2], [np.nan, 1], [3, 1]]))


def test_a_mask_is_refused_by_name(cluster):
    masked = np.ma.masked_greater(X, 0.3)
    for points in (masked, list(masked)):
        with pytest.raises(ValueError, match="masked"):
            cluster(points)
    np.testing.assert_array_equal(cluster(np.ma.array(X)).labels_, TRUTH)


def test_without_a_seed_numpys_global_one_decides(cluster):
    points, found = np.random.default_rng(0).standard_normal((200, 10)), []
    for seed in (1, 1, 2):
        np.random.seed(seed)  # noqa: NPY002
        found.append(cluster(points, 20, random_state=None).labels_.tolist())
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize("n_clusters", [10, None])
def test_the_order_of_the_rows_does_not_matter(cluster, n_clusters):
    digits = load_digits().data[np.r_[:600, :20]]
    order = np.random.default_rng(0).permutation(len(digits))
    first, shuffled = (
        cluster(digits, n_clusters).labels_,
        cluster(digits[order], n_clusters).labels_,
    )
    assert correct_clustering_rate(first[order], shuffled) == 1
