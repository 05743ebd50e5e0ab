import json
from pathlib import Path

import pandas as pd
import pytest

from ssc_gomp import methods
from ssc_gomp.cli import main
from ssc_gomp.cli.parser import METHODS


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", METHODS)
def test_each_method_gives_the_librarys_labels_and_a_model_that_predicts(cluster, data, name):
    page = " --report page.html --picture picture.png" * (name in ("lsr", "kfsc"))
    done = cluster(f"points.csv -k 3 --method {name} --json --save-model model.npz -o a.csv{page}")
    assert done.code == 0 and json.loads(done.out)["method"] == name, done.err
    expected = getattr(methods, METHODS[name])(3, random_state=0).fit_predict(data.iloc[:, :-1])
    assert list(pd.read_csv("a.csv")["cluster"]) == list(expected)
    assert main(["predict", "model.npz", "points.csv", "-o", "b.csv"]) == 0
    assert Path("b.csv").read_text() == Path("a.csv").read_text()


def test_parameters_are_read_as_users_type_them(cluster):
    words = "--param alpha=2e1 --param affine=TRUE --param keep-mass=.7 --param cut=degree"
    done = cluster(f"points.csv -k 3 --method SSC {words} --max-iter 3 --no-normalize --json")
    result = json.loads(done.out)
    expected = {"alpha": 20, "affine": True, "keep_mass": 0.7, "cut": "degree", "normalize": False}
    assert result["settings"].items() >= expected.items()
    assert "did not converge in 3 iterations" in result["warnings"][0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            "--method ensc --param gama=3",
            "no parameter 'gama'; it has affinity, cut, device, gamma",
        ),
        ("--method ensc --param gamma=high", "gamma must be"),
        ("--method ensc --param gamma", "NAME=VALUE"),
        ("--method ensc --param n_clusters=3", "give -k"),
        ("--method lsr -p 2", "no parameter 'p'"),
        ("--method gomp -p 2 --param p=3", "given twice"),
        ("--param gamma=3", "needs a --method"),
        ("--method kfsc", "give -k"),
        ("--method kfsc -k 3 --graph g.npz", "builds no graph"),
    ],
)
def test_a_bad_parameter_is_named(cluster, words, message):
    done = cluster(f"points.csv {words}")
    assert done.code and message in done.err and not done.out
