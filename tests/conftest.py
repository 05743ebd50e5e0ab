from functools import partial
from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_modifyitems(items):
    """The slowest files go first, or one worker would end with them while the other idles."""
    items.sort(
        key=lambda item: (item.path.name != "test_workflow.py", item.path.parent.name != "study")
    )


@pytest.fixture(scope="session")
def yaleb_zip():
    path = SHARED_DATA / "CroppedYale.zip"
    if not path.exists():
        pytest.skip("the Extended Yale B faces are not at ../shared/data/CroppedYale.zip")
    return path


@pytest.fixture(scope="session")
def faces(yaleb_zip):
    from ssc_gomp.datasets import load_yaleb

    return load_yaleb(yaleb_zip)


@pytest.fixture(scope="session")
def hopkins():
    if not (videos := sorted(SHARED_DATA.glob("benchmark/Hopkins155/**/*.mat"))):
        pytest.skip("Hopkins155 is not at ../shared/data/benchmark/")
    return videos


def _device(name, monkeypatch):
    """A PyTorch device, with tiles so small that a few points pass through the float16 screen."""
    torch = pytest.importorskip("torch", reason="the extra `gpu` is not installed")
    if name == "cuda" and not torch.cuda.is_available():
        pytest.skip("there is no GPU")
    from ssc_gomp.pursuit.device import screen

    for setting, value in {"TILE": 2, "_FEW": 1, "_SPARE": 1}.items():
        monkeypatch.setattr(screen, setting, value)
    return torch.device(name)


@pytest.fixture(params=["cpu", "cuda"])
def device(request, monkeypatch):
    return _device(request.param, monkeypatch)


@pytest.fixture(params=["gram", "tiled", "inverted", "cpu", "cuda"])
def search(request, monkeypatch):
    """`pursue` through each of its searches."""
    from scipy import sparse

    from ssc_gomp.pursuit import pursue

    if (name := request.param) in ("cpu", "cuda"):
        return partial(pursue, device=_device(name, monkeypatch))
    form = sparse.csr_array if name == "inverted" else lambda X: X
    return lambda X, rule: pursue(form(X), rule, path=name)
