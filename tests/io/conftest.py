import gzip
from pathlib import Path

import pytest

from ssc_gomp.io import read_points


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def written(scratch):
    """Write a file of this text or these bytes, and read it."""

    def written(content, name="data", **flags):
        content = content.encode() if isinstance(content, str) else content
        Path(name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
        return read_points(name, **flags)

    return written
