from types import SimpleNamespace

import pandas as pd
import pytest

from ssc_gomp.cli import main
from ssc_gomp.datasets import make_subspaces


@pytest.fixture
def data(tmp_path, monkeypatch):
    """Three noisy subspaces in points.csv, with names and labels, in the working folder."""
    X, labels = make_subspaces(3, 60, 4, 30, sigma=0.03, random_state=0)
    frame = pd.DataFrame(X).add_prefix("f").assign(label=labels).sample(frac=1, random_state=0)
    frame.index = [f"p{i}" for i in frame.index]
    monkeypatch.chdir(tmp_path)
    frame.to_csv("points.csv")
    return frame


@pytest.fixture
def cluster(capsys, data):
    """Run `ssc-gomp cluster` in this process."""

    def cluster(words):
        try:
            code = main(["cluster", *words.split()])
        except SystemExit as exit_:
            code = exit_.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return cluster
