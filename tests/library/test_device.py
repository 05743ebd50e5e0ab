"""What is particular to a PyTorch device. The pursuit's own tests run on it too."""

import json
import pickle
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from scipy import sparse

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, gomp
from ssc_gomp._utils import devices
from ssc_gomp.cli import main
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.spectral import kmeans, leading_eigenpairs
from ssc_gomp.methods import TSC, EnSC

torch = pytest.importorskip("torch", reason="the extra `gpu` is not installed")
pytestmark = pytest.mark.filterwarnings("error")

X, TRUTH = make_subspaces(4, 30, 4, 90, rho=0.5, sigma=0.35, random_state=0)


def assert_same_weights(first, second):
    np.testing.assert_array_equal(first.indptr, second.indptr)
    np.testing.assert_array_equal(first.indices, second.indices)
    np.testing.assert_allclose(first.data, second.data, rtol=1e-6, atol=1e-8)


def near_copies(rng, gap):
    return np.vstack([X[:150], X[:150] * (1 + gap * rng.standard_normal((150, 1)))])


HARD = {
    "copies within float16's error": lambda rng: near_copies(rng, 1e-4),
    "copies within float32's error": lambda rng: near_copies(rng, 1e-9),
    "ties": lambda rng: rng.integers(-1, 2, (300, 12)).astype(float),
    "residuals near zero": lambda rng: make_subspaces(3, 30, 3, 90, sigma=3e-6, random_state=rng)[
        0
    ],
    "dependent neighbours": lambda rng: make_subspaces(3, 30, 3, 90, random_state=rng)[0],
    "rows of any length": lambda rng: X * 10 ** rng.uniform(-6, 6, (len(X), 1)),
    "columns that underflow": lambda rng: X * 10 ** rng.uniform(-9, 0, 30),
    "huge": lambda rng: X * 1e200,
    "tiny float32": lambda rng: (X * 1e-30).astype(np.float32),
}


@pytest.mark.parametrize("kind", HARD)
def test_hard_points_get_the_cpus_neighbours(device, kind):
    points = HARD[kind](np.random.default_rng(0))
    for rule in {"p": 1, "stop": "genie", "subspace_dim": 4}, {"p": 2}:
        assert_same_weights(gomp(points, **rule, device=device).coef, gomp(points, **rule).coef)


@pytest.mark.parametrize("n", [1, 7, 100, 3000])
@pytest.mark.parametrize("signs", [True, False])
def test_a_tiles_ceiling_is_above_its_scores_and_close_to_them(device, n, signs):
    from ssc_gomp.pursuit.device.screen import Screen

    rng = np.random.default_rng(n)
    points = rng.standard_normal((400, n)) if signs else 1 + rng.random((400, n))
    points *= 10 ** rng.uniform(-1, 0, (400, 1)) / np.linalg.norm(points, axis=1, keepdims=True)
    units = points / np.linalg.norm(points, axis=1, keepdims=True)
    with devices.plain_settings(device):
        screen = Screen(points, device)
        ceilings = devices.fetch(screen._ceilings(devices.put(units, device)))
    room = ceilings - np.abs(units @ points.T).reshape(400, -1, 2).max(axis=2) / screen.longest
    assert room.min() > 0 and room.max() < 4e-3


def test_at_its_real_sizes_the_screen_spares_most_of_the_exact_product(device, monkeypatch):
    from ssc_gomp.pursuit.device.screen import Screen

    monkeypatch.undo()
    points, unscreened = make_subspaces(10, 40, 4, 2500, sigma=0.2, random_state=0)[0], []
    everywhere = Screen._everywhere
    monkeypatch.setattr(
        Screen, "_everywhere", lambda *given: unscreened.extend(given[1]) or everywhere(*given)
    )
    found, expected = (gomp(points, rows=slice(0, None, 100), device=on) for on in (device, None))
    assert_same_weights(found.coef, expected.coef)
    assert len(unscreened) < 0.25 * expected.n_iter.sum()


def test_the_smallest_blocks_give_the_same_weights(device, monkeypatch):
    monkeypatch.setattr(devices, "_MOST_WORK", {device.type: 20_000})
    assert_same_weights(gomp(X[::4], device=device).coef, gomp(X[::4]).coef)


@contextmanager
def careless_settings(device):
    matmul = torch.backends.cuda.matmul
    torch.set_float32_matmul_precision("medium")
    torch.set_default_dtype(torch.float16)
    matmul.allow_fp16_accumulation = True
    try:
        with torch.autocast(device.type, torch.bfloat16), torch.device("meta"):
            yield
        assert matmul.allow_fp16_accumulation and matmul.allow_fp16_reduced_precision_reduction
    finally:
        torch.set_float32_matmul_precision("highest")
        torch.set_default_dtype(torch.float32)
        matmul.allow_fp16_accumulation = False


@pytest.mark.parametrize("method", [GOMPClustering, EnSC, TSC])
@pytest.mark.parametrize("k", [4, None])
def test_an_estimator_gives_the_cpus_result_whatever_the_users_settings(
    device, method, k, monkeypatch
):
    monkeypatch.delattr(torch.Tensor, "__array__")  # as on a GPU, NumPy cannot read a tensor
    expected = method(k, random_state=0).fit(X)
    with careless_settings(device):
        model = method(k, random_state=0, device=str(device)).fit(X)
    assert_same_weights(model.representation_matrix_, expected.representation_matrix_)
    np.testing.assert_array_equal(model.labels_, expected.labels_)
    assert b"torch" not in pickle.dumps(model)


def test_the_spectral_step_equals_the_cpus(device):
    graph = GOMPClustering(4).fit(X).affinity_matrix_
    (values, vectors), (wanted, axes) = (
        leading_eigenpairs(graph, 4, np.random.default_rng(0), device=on) for on in (device, None)
    )
    np.testing.assert_allclose(values, wanted, atol=1e-10)
    np.testing.assert_allclose(np.abs(vectors), np.abs(axes), atol=1e-7)
    points = np.random.default_rng(0).standard_normal((500, 3))
    first, second = (
        kmeans(points, 9, np.random.default_rng(0), device=on) for on in (device, None)
    )
    np.testing.assert_array_equal(first, second)
    assert len(set(kmeans(np.ones((9, 2)), 5, np.random.default_rng(0), device=device))) == 5


@pytest.mark.filterwarnings("ignore:Sparse")
def test_tensors_are_taken_as_arrays(device):
    tensor = torch.tensor(X, device=device, requires_grad=True)
    for form in tensor, tensor.T.contiguous().T, tensor.detach().to_sparse_csr():
        assert_same_weights(gomp(form).coef, gomp(X).coef)
    short = tensor.bfloat16()
    assert_same_weights(gomp(short).coef, gomp(devices.fetch(short.float())).coef)
    assert gomp(X, rows=torch.arange(5, device=device)).coef.shape == (5, len(X))
    for estimator in GOMPClustering, AutoSubspaceClustering:
        model = estimator(4, random_state=0).fit(tensor)
        np.testing.assert_array_equal(model.predict(tensor), model.predict(X))


def test_what_a_device_cannot_take_is_refused_with_the_reason(device, monkeypatch):
    with pytest.raises(ValueError, match="takes dense points"):
        GOMPClustering(4, device=device).fit(sparse.csr_array(X))
    with pytest.raises(ValueError, match="NaN at row 3"):
        gomp(np.insert(X, 3, np.nan, axis=0), device=device)
    monkeypatch.setattr(devices, "free_bytes", lambda device: 10**8)
    with pytest.raises(ValueError, match=r"360 points with 30 features need about 0\.3 GB"):
        gomp(X, device=device)
    with pytest.raises(ValueError, match="eigenvectors of 360 points need"):
        GOMPClustering(4, device=device).fit(X)


@pytest.mark.parametrize("name", ["cuda:99", "gpu", "meta", "", 1.5, True])
def test_a_device_that_is_not_there_is_an_error(name):
    with pytest.raises(ValueError, match=r"device=.* cannot be used"):
        GOMPClustering(4, device=name).fit(X)


def test_without_pytorch_the_error_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert GOMPClustering(4).fit(X).n_clusters_ == 4
    with pytest.raises(ImportError, match=r"\[gpu\]"):
        gomp(X, device="cuda")
    assert main(["cluster", "unread.csv", "--method", "tsc", "--device", "cuda"]) == 1
    assert "--device 'cuda' needs PyTorch" in capsys.readouterr().err


def test_the_command_takes_a_device(device, tmp_path, capsys):
    np.save(path := tmp_path / "points.npy", X)
    words, printed = ["cluster", str(path), "-k", "4", "--method", "gomp"], []
    for more in [], ["--device", str(device)]:
        assert main(words + more) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    with pytest.raises(SystemExit):
        main([*words[:4], "--device", "cuda"])
    assert "--device needs --method gomp, ensc or tsc" in capsys.readouterr().err


def test_the_benchmark_needs_only_the_library(device):
    code = (
        "import runpy, sys;"
        "sys.modules |= dict.fromkeys(['pandas', 'mlflow', 'snakemake', 'yaml', 'pydantic']);"
        "runpy.run_module('ssc_gomp.study.performance.device', run_name='__main__')"
    )
    words = ["--device", str(device), "--n-points", "500"]
    row = json.loads(subprocess.check_output([sys.executable, "-c", code, *words]))
    assert row["ccr"] > 0.95 and row["other_neighbours"] == 0 and row["over_products"] > 0
