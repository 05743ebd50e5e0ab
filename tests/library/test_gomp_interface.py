"""What `gomp` accepts and refuses, and how it behaves as a process."""

import os
import shutil
import signal
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info

import ssc_gomp
from ssc_gomp import gomp
from ssc_gomp._utils.threads import allowed_cores
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.pursuit import Rule, pursue

X, _ = make_subspaces(3, 40, 4, 30, rho=0.3, sigma=0.2, random_state=0)


def python(code, **env):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("path", ["gram", "tiled", "inverted"])
def test_results_are_identical_for_any_thread_count(path):
    points, _ = make_subspaces(3, 50, 4, 450, rho=0.3, sigma=0.2, random_state=0)
    points = sparse.csr_array(points) if path == "inverted" else points
    one, three = (pursue(points, Rule.build(2, "ratio", 50), None, n, path=path) for n in (1, 3))
    for a, b in zip(one, three, strict=True):
        np.testing.assert_array_equal(a, b)


@pytest.mark.parametrize(
    "rows", [slice(5, 60), range(3), [7, 2, 2], [-1], np.arange(90) % 2 == 0, [], slice(0, 9, 2)]
)
def test_rows_are_those_rows_of_the_whole_fit(rows):
    whole, part = gomp(X), gomp(X, rows=rows)
    np.testing.assert_allclose(part.coef.toarray(), whole.coef.toarray()[rows], atol=1e-10)
    np.testing.assert_array_equal(part.n_iter, whole.n_iter[rows])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("dtype", "power"), [(np.float64, 990), (np.float64, -990), (np.float32, 120), ("f4", -100)]
)
def test_a_common_factor_changes_no_weight(form, dtype, power):
    points = X.astype(dtype)
    for rows in (None, [3]):
        scaled = gomp(form(np.ldexp(points, power)), rows=rows).coef
        assert abs(scaled - gomp(form(points), rows=rows).coef).max() < 1e-10


def test_float32_gives_the_result_of_its_values_in_float64():
    single = X.astype(np.float32)
    for path in ("gram", "tiled"):
        rule = Rule.build(2, "ratio", 40)
        a, b = (pursue(x, rule, path=path) for x in (single, single.astype(float)))
        np.testing.assert_array_equal(a.indices, b.indices)
        np.testing.assert_allclose(a.weights, b.weights, atol=1e-12)


def peak_bytes(points, **arguments):
    gomp(points[:200], rows=range(10), **arguments)  # load the compiled code first
    tracemalloc.start()
    gomp(points, n_jobs=1, **arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_large_input_needs_neither_a_gram_matrix_nor_a_dense_float64_copy():
    single = np.random.default_rng(0).standard_normal((12_000, 200), np.float32)
    pursue(single[:99], Rule.build(1, "genie", 200, 1), path="tiled")
    assert peak_bytes(single, stop="genie", subspace_dim=2) < 2 * single.nbytes
    wide = sparse.random_array((2000, 10**6), density=1e-5, rng=0, format="csr")
    assert peak_bytes(wide) < 0.001 * 8 * 2000 * 10**6


@pytest.mark.parametrize(
    "bad",
    [
        {"p": 0},
        {"p": 1.5},
        {"p": True},
        {"stop": "never"},
        {"subspace_dim": 0},
        {"max_iter": 0},
        {"tol": -0.1},
        {"tol": 1.1},
        {"tol": float("nan")},
        {"ambient_dim": 0},
        {"rows": [90]},
        {"rows": [0.5]},
        {"rows": 3},
        {"n_jobs": 0},
        {"progress": "yes"},
    ],
    ids=str,
)
def test_a_bad_argument_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        gomp(X, **bad)


@pytest.mark.parametrize(("stop", "needs"), [("genie", "subspace_dim"), ("residual", "tol")])
def test_a_rule_names_what_it_needs(stop, needs):
    with pytest.raises(ValueError, match=needs):
        gomp(X, stop=stop)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("rows", [None, [0]])
@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_a_value_that_is_not_finite_is_located(form, rows, value, word):
    points = X.copy()
    points[17, 5] = value
    with pytest.raises(ValueError, match=f"{word} at row 17, column 5"):
        gomp(form(points), rows=rows)


@pytest.mark.parametrize("points", [X[0], X[:0], X + 1j, [["a", "b"]], np.ma.masked_less(X, 0)])
def test_what_is_no_real_matrix_is_refused(points):
    with pytest.raises(ValueError, match=r"^X "):
        gomp(points)


def test_all_zero_data_has_no_neighbours():
    for points in (np.zeros((70, 3)), sparse.csr_array((5, 3))):
        assert gomp(points).coef.nnz == 0


def test_progress_goes_to_standard_error(capsys):
    gomp(X, progress=True)
    out, err = capsys.readouterr()
    assert out == "" and "Choosing neighbours" in err


def test_overlapping_fits_leave_the_blas_thread_counts_as_they_were():
    gomp(X)
    before = threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: gomp(X), range(40)))
    assert threadpool_info() == before


def test_a_schedulers_thread_limit_is_obeyed(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert allowed_cores() == 1


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_ends_a_fit_that_would_take_hours(n_jobs):
    code = f"""
import signal, numpy as np
from ssc_gomp import gomp
signal.signal(signal.SIGINT, signal.default_int_handler)
X = np.random.default_rng(0).standard_normal((2_000_000, 16), np.float32)
gomp(X, p=1, stop="genie", subspace_dim=15, n_jobs={n_jobs}, progress=True)
"""
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        try:
            seen = b""
            while b"points/s" not in seen.replace(b"? points/s", b""):
                assert process.poll() is None, seen
                seen += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


@pytest.mark.parametrize("features", ["", "+avx2,+fma"], ids=["no vector screen", "AVX2"])
def test_other_processors_choose_the_same_neighbours(features, tmp_path):
    from ssc_gomp.pursuit import simd

    if features and not simd.AVAILABLE:
        pytest.skip("this processor has no AVX2")
    code = """
import numpy as np
from ssc_gomp.pursuit import Rule, pursue, simd
X = np.random.default_rng(0).standard_normal((401, 21))
chosen = pursue(X, Rule.build(3, "genie", 21, 3), path="tiled").indices.reshape(-1, 3)
assert (chosen == np.argsort(-abs(X @ X.T) * (1 - np.eye(401)))[:, :3]).all()
print(simd.AVAILABLE, simd.PANEL)
"""
    target = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path), **target) == f"{bool(features)} 16\n"


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_compiled_code_is_cached_when_the_package_is_read_only(tmp_path, home_is_writable):
    # Permissions do not stop root, so a plain file stands where each cache folder would go.
    package = tmp_path / "site" / "ssc_gomp"
    shutil.copytree(
        Path(ssc_gomp.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "graph" / "spectral" / "__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    code = """
from scipy import sparse
from ssc_gomp.graph.spectral import components
components.components(sparse.eye_array(3, format="csr"))
print(sum(components._flood.stats.cache_hits.values()), components._flood.stats.cache_path)
"""
    env = {"HOME": home, "XDG_CACHE_HOME": home, "TMPDIR": tmp_path, "PYTHONPATH": package.parent}
    runs = [python(code, **{k: str(v) for k, v in env.items()}).split() for _ in range(2)]
    assert [hits for hits, _ in runs] == ["0", "1"]
    assert Path(runs[1][1]).is_relative_to(home if home_is_writable else tmp_path)


def test_the_library_imports_nothing_of_the_study():
    code = """
import sys
from ssc_gomp import *
import ssc_gomp.cli, ssc_gomp.io
print({"ssc_gomp.study", "mlflow", "snakemake", "seaborn"} & set(sys.modules))
"""
    assert python(code) == "set()\n"
