"""Each solver against something independent of it."""

import numpy as np
import pytest
from scipy import linalg, optimize, sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Ridge

from ssc_gomp.datasets import make_subspaces
from ssc_gomp.methods import EKSS, KFSC, LRR, LRSC, LSR, NSN, SMR, SSC, TSC, EnSC, KSubspaces
from ssc_gomp.methods.ksubspaces import alternate, random_bases
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.pursuit import driver
from ssc_gomp.study.performance import literal

TALL, TRUTH = make_subspaces(3, 12, 3, 12, rho=0.3, sigma=0.1, random_state=0)
WIDE = make_subspaces(2, 30, 3, 9, rho=0.3, sigma=0.1, random_state=0)[0]
CLEAN = make_subspaces(3, 12, 3, 12, rho=0.3, random_state=0)[0]
shapes = pytest.mark.parametrize("X", [TALL, WIDE, CLEAN], ids=["tall", "wide", "no noise"])
pytestmark = pytest.mark.filterwarnings("error")


def closest(X):
    return np.abs(X @ X.T - np.diag((X**2).sum(axis=1))).max(axis=1)


def check_subgradient(coef, pulls, tolerance):
    """`pulls` is a subgradient of the ℓ1 norm at `coef`, off the diagonal."""
    used, others = np.abs(coef) > 1e-7, ~np.eye(len(coef), dtype=bool)
    assert not coef.diagonal().any() and used.any(axis=1).all()
    np.testing.assert_allclose(pulls[used], np.sign(coef[used]), atol=tolerance)
    assert np.abs(pulls[others]).max() < 1 + tolerance


@shapes
@pytest.mark.parametrize("affine", [False, True])
def test_ssc_meets_its_optimality_conditions(X, affine):
    coef = SSC(alpha=20, affine=affine, max_iter=50_000, tol=1e-10).coefficients(X)
    pulls = 20 / closest(X).min() * (X - coef @ X) @ X.T
    if affine:  # each row has a multiplier, which its largest entry gives away
        np.testing.assert_allclose(coef.sum(axis=1), 1, atol=1e-7)
        largest = np.arange(len(X)), np.abs(coef).argmax(axis=1)
        pulls += (np.sign(coef) - pulls)[largest][:, None]
    check_subgradient(coef, pulls, 1e-3)


@pytest.mark.parametrize("affine", [False, True])
def test_ssc_with_outliers_reaches_the_minimum_of_its_linear_program(affine):
    X, g = TALL[::2], 5 / np.abs(TALL[::2]).sum(axis=1).max()
    coef = SSC(alpha=5, affine=affine, outliers=True, max_iter=50_000, tol=1e-5).coefficients(X)
    for i in (0, 7, 17):
        atoms = np.vstack([np.delete(X, i, axis=0), np.eye(12) / g])
        atoms = np.column_stack([atoms, np.arange(len(atoms)) < 17][: 1 + affine])
        target = np.append(X[i], [1] * affine)
        best = optimize.linprog(np.ones(58), A_eq=np.vstack([atoms, -atoms]).T, b_eq=target).fun
        found = np.abs(coef[i]).sum() + g * np.abs(X[i] - coef[i] @ X).sum()
        assert found == pytest.approx(best, rel=1e-3)


@shapes
@pytest.mark.parametrize(("affine", "outliers"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_by_default_ssc_takes_the_authors_steps(X, affine, outliers):
    expected = literal.ssc(X, 20 if outliers else 800, affine, outliers, tol=0)
    with pytest.warns(ConvergenceWarning, match="SSC did not converge"):
        coef = SSC(affine=bool(affine), outliers=bool(outliers), tol=0).coefficients(X)
    np.testing.assert_allclose(coef, expected, atol=1e-7)


@pytest.mark.parametrize(("outliers", "tol"), [(False, 0.004), (True, 0.02)])
def test_all_of_sscs_rows_stop_at_the_step_at_which_the_authors_would(outliers, tol):
    X = make_subspaces(3, 12, 3, 140, rho=0.3, sigma=0.1, random_state=0)[0]
    model = SSC(alpha=20, affine=True, outliers=outliers, tol=tol)
    expected = literal.ssc(X, 20, True, outliers, tol=tol)
    np.testing.assert_allclose(model.coefficients(X), expected, atol=1e-9)
    assert 5 < model.n_iter_ < 149


@pytest.mark.parametrize("sigma", [0, 0.05, 0.5])
@pytest.mark.parametrize("lam", [0.1, 0.3, 3])
def test_lrr_takes_the_authors_steps(sigma, lam):
    X = make_subspaces(3, 40, 3, 25, rho=0.3, sigma=sigma, random_state=0)[0]
    np.testing.assert_allclose(LRR(lam=lam).coefficients(X), literal.lrr(X, lam), atol=1e-6)


@pytest.mark.parametrize("gram", [True, False])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("tau", "gamma", "sigma"), [(1, 50, 0.2), (1, 5000, 0), (1, 1e5, 1e-4), (0.05, 200, 0.2)]
)
def test_ensc_meets_its_optimality_conditions(tau, gamma, sigma, form, gram, monkeypatch):
    monkeypatch.setattr(driver, "_GRAM_BYTES", 10**9 * gram)
    X = make_subspaces(3, 20, 4, 60, rho=0.5, sigma=sigma, random_state=0)[0]
    X *= np.linspace(0.5, 2, len(X))[:, None]
    coef = EnSC(gamma=gamma, tau=tau).coefficients(form(X)).toarray()
    pulls = (gamma * tau / closest(X))[:, None] * (X - coef @ X) @ X.T - (1 - tau) * coef
    check_subgradient(coef, pulls / tau, 1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_ensc_is_optimal_among_copies_ties_and_zero_rows(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(driver, "_GRAM_BYTES", 10**9 * (seed % 2))
    X = rng.integers(-1, 2, (rng.integers(2, 150), rng.integers(2, 9))).astype(float)
    coef = EnSC(gamma=300).coefficients(X).toarray()
    linked = closest(X) > 0
    assert not coef[~linked].any()
    pulls = ((X - coef @ X) @ X.T * (1 - np.eye(len(X))))[linked] * 300 / closest(X)[linked, None]
    used = coef[linked] != 0
    np.testing.assert_allclose(pulls[used], np.sign(coef[linked][used]), atol=1e-5)
    assert np.abs(pulls).max(initial=0) < 1 + 1e-5


@shapes
def test_lsr_is_a_ridge_regression_for_each_point(X):
    first, second = (LSR(ridge=0.4, zero_diagonal=z).coefficients(X) for z in (True, False))
    ridge = Ridge(0.4, fit_intercept=False)
    for i in (0, 11):
        others = ridge.fit(np.delete(X, i, axis=0).T, X[i]).coef_
        np.testing.assert_allclose(first[i], np.insert(others, i, 0), atol=1e-9)
    np.testing.assert_allclose(second, ridge.fit(X.T, X.T).coef_, atol=1e-9)


def test_lrr_without_noise_is_the_projection_on_the_points_span():
    np.testing.assert_allclose(
        LRR(lam=100).coefficients(CLEAN), CLEAN @ linalg.pinv(CLEAN, rtol=1e-9), atol=1e-6
    )


def test_lrr_closes_the_gap_to_its_dual():
    coef = LRR(lam=0.3, growth=1.01).coefficients(TALL)
    errors = TALL - coef @ TALL
    lengths = np.linalg.norm(errors, axis=1)
    dual = 0.3 * errors / lengths[:, None]
    dual /= max(1, linalg.norm(dual @ TALL.T, 2))
    primal = linalg.svdvals(coef).sum() + 0.3 * lengths.sum()
    assert lengths.min() > 1e-3 and np.vdot(dual, TALL) == pytest.approx(primal, rel=1e-3)


@shapes
def test_lrsc_meets_its_optimality_conditions(X):
    coef = LRSC(tau=3).coefficients(X)
    pulls = 3 * (X - coef @ X) @ X.T
    np.testing.assert_allclose(coef, coef.T, atol=1e-12)
    assert linalg.norm(pulls, 2) < 1 + 1e-9
    assert np.vdot(pulls, coef) == pytest.approx(linalg.svdvals(coef).sum())


@shapes
def test_smr_solves_its_sylvester_equation(X):
    links, gram = np.zeros((len(X), len(X))), X @ X.T
    near = np.linalg.norm(X[:, None] - X, axis=2).argsort(axis=1)[:, 1:4]
    np.put_along_axis(links, near, 1, axis=1)
    links = np.maximum(links, links.T)
    L = (np.diag(links.sum(axis=1)) - links) / 18 + 0.01 * np.eye(len(X))
    expected = linalg.solve_sylvester(L, 2 * gram, 2 * gram)
    np.testing.assert_allclose(SMR(alpha=2).coefficients(X), expected, atol=1e-7)
    graph = np.abs(expected @ expected.T) / np.sqrt(np.outer(gram.diagonal(), gram.diagonal()))
    found = SMR(2, alpha=2, normalize=False).fit(X).affinity_matrix_.toarray()
    np.testing.assert_allclose(found, graph - np.diag(graph.diagonal()), atol=1e-7)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_tsc_links_each_point_to_the_nearest_lines(form):
    angles = np.array([0, 0.1, 0.5 + np.pi])
    points = np.column_stack([np.cos(angles), np.sin(angles)]) * [[1], [5], [2]]
    graph = TSC(1, q=1).fit(form(points)).affinity_matrix_.toarray()
    np.testing.assert_allclose(graph[np.triu_indices(3, 1)], [2 * np.exp(-0.2), 0, np.exp(-0.8)])


@shapes
@pytest.mark.parametrize(("count", "most"), [(2, 3), (5, 2)])
def test_nsn_grows_a_span_by_the_nearest_points(X, count, most):
    coef = NSN(n_neighbors=count, subspace_dim=most).coefficients(X).toarray()
    X = X / np.linalg.norm(X, axis=1)[:, None]
    for i, found in enumerate(coef):
        chosen = [i]
        for _ in range(count + 1):
            near = ((X @ linalg.orth(X[chosen[:most]].T)) ** 2).sum(axis=1)
            near[chosen] = -1
            chosen.append(near.argmax())
        expected = 0.9 * (near > 1 - 1e-4)
        expected[chosen[:-1]] = 1
        np.testing.assert_array_equal(found, expected)


def test_k_subspaces_ends_at_a_fixed_point_and_shows_its_subspaces():
    X = make_subspaces(4, 20, 3, 40, rho=0.7, sigma=0.5, random_state=0)[0]
    model = KSubspaces(4, subspace_dim=3, normalize=False, random_state=0).fit(X)
    bases = [linalg.svd(X[model.labels_ == j])[2][:3].T for j in range(4)]
    nearest = np.argmax([np.linalg.norm(X @ basis, axis=1) for basis in bases], axis=0)
    np.testing.assert_array_equal(model.labels_, nearest)
    for basis, flat in zip(bases, model.subspaces_, strict=True):
        np.testing.assert_allclose(flat.basis @ flat.basis.T, basis @ basis.T, atol=1e-9)


def test_the_ensemble_separates_what_one_run_does_not():
    rng, truth = np.random.default_rng(0), np.repeat(range(5), 98)
    X = np.vstack(
        [rng.normal(size=(98, 6)) @ linalg.orth(rng.normal(size=(9, 6))).T for _ in range(5)]
    )
    single = (alternate(X, random_bases(X, 5, 6, seed), 100, 0).labels for seed in range(8))
    assert np.mean([correct_clustering_rate(truth, labels) for labels in single]) < 0.9
    labels = EKSS(5, subspace_dim=6, q=20, random_state=0).fit_predict(X)
    assert correct_clustering_rate(truth, labels) > 0.97


def test_kfsc_ends_at_a_stationary_point():
    start = np.array([linalg.orth(TALL[j == TRUTH][:3].T).T for j in range(3)], order="C")
    _, codes, atoms, _, converged = KFSC(max_iter=20_000, tol=1e-9)._factorise(TALL, start, 0.2, 1)
    D = atoms.reshape(9, 12)
    residuals = TALL - codes @ D
    pulls, groups = (residuals @ D.T).reshape(-1, 3) / 0.2, codes.reshape(-1, 3)
    lengths = np.linalg.norm(groups, axis=1)
    assert converged and np.linalg.norm(pulls, axis=1).max() < 1 + 1e-5
    np.testing.assert_allclose(
        pulls[lengths > 0], (groups.T / lengths.clip(1e-99)).T[lengths > 0], atol=1e-5
    )
    forces = codes.T @ residuals  # on unit atoms they may only point outwards
    np.testing.assert_allclose(forces, D * np.linalg.norm(forces, axis=1)[:, None], atol=1e-5)


@pytest.mark.parametrize("method", [SSC, EnSC, LRR, KSubspaces, EKSS, KFSC])
def test_a_solver_that_is_cut_short_says_so(method):
    X = make_subspaces(3, 60, 4, 60, rho=0.8, sigma=0.5, random_state=0)[0]
    with pytest.warns(ConvergenceWarning, match=f"{method.__name__} did not converge in 1 "):
        assert method(3, max_iter=1, random_state=0).fit(X).n_iter_ == 1
