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
