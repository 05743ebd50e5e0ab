import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from study_parts import controlled, data_of, plan_of, variants

from ssc_gomp import gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study import examples
from ssc_gomp.study.analysis import differences
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.methods import build
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.report import tex
from ssc_gomp.study.report.render import maths
from ssc_gomp.study.runtime.rows import write_rows

GRID = {"n_clusters": 3, "ambient_dim": 60, "subspace_dim": 4, "trials": 3}
GRID |= {"rho": [0.8], "phi": [5], "sigma": [0, 0.5]}
SCORES = ["tnr", "anrn", "ccr"]
X, LABELS = make_subspaces(3, 30, 4, 25, 0.6, 0.2, 0)


@pytest.fixture
def entries(monkeypatch):
    def entries(**functions):
        monkeypatch.setitem(sys.modules, "theirs", SimpleNamespace(**functions))
        return {name: {"name": name, "function": f"theirs.{name}"} for name in functions}

    return entries


def test_our_own_pursuit_as_an_own_method_gives_the_built_in_rows(entries, tmp_path):
    def ratio(X):
        coef = gomp(X, p=2).coef.toarray()
        X[:] = 0  # which the next method must not see
        return coef

    own = entries(ratio=ratio, genie=lambda X, subspace_dim: gomp(X, 2, "genie", subspace_dim).coef)
    options = {"fixed": [2, 6], "depths": [], "depth_trials": 1}
    digits = plan_of().subsets("digits", n_clusters=[2, 3], trials=2)
    for stop, entry in own.items():
        found = []
        for methods in variants([2], [stop]), [entry]:
            write_rows(
                tmp_path / "plain.csv", rows := list(follow([data_of(GRID, "random")], methods, 0))
            )
            rows += follow([digits], methods, 0)
            rows += controlled("random", tmp_path / "plain.csv", methods, options, GRID)
            table = pd.DataFrame(rows)
            is_told = (table["method"] != "omp") & (stop == "genie")  # as GOMP is, by `fixed`
            table = table[(table["control"] != "fixed") | is_told]
            keys = ["part", "control", "neighbors", "sigma", "n_clusters", "trial"]
            found.append(table.sort_values(keys, ignore_index=True)[[*keys, "seed", *SCORES]])
        pd.testing.assert_frame_equal(*found, check_exact=True)
        assert len(found[0]) == {"ratio": 16, "genie": 28}[stop] and found[0]["ccr"].min() < 0.9


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda X: X, r"must be a 75 × 75 matrix.*got \(75, 30\)"),
        (lambda X: None, "got NoneType"),
        (lambda X: gomp(X), "its weights are in .coef"),
        (lambda X: X @ X.T, "zero diagonal.*row 0"),
        (lambda X: np.triu(np.full((75, 75), np.nan), 1), "NaN at row 0, column 1"),
        (lambda X: sparse.eye_array(75, k=-2) * np.inf, "infinity at row 2, column 0"),
        (lambda X: np.zeros((75, 75)), "no weight"),
        (lambda X: 1j * np.eye(75, k=1), "real numbers"),
        (lambda X: {}["x"], "failed at dataset = d.*KeyError"),
        (lambda X: sys.exit(0), "SystemExit"),
        (lambda X, needed: 0, "TypeError.*needed"),
        (3, "cannot load theirs.mine"),
    ],
)
def test_a_fault_is_reported_with_the_methods_name(entries, function, message):
    with pytest.raises(ValueError, match=f"methods.mine: .*{message}"):
        entry = entries(mine=function)["mine"]
        build(entry).fit(Case.of(X, LABELS, 0, dataset="d"))


def test_a_dimension_in_params_is_not_the_genies(entries):
    entry = entries(mine=examples.matching_pursuit)["mine"]
    assert build(entry).columns["stop"] == "genie"
    assert build(entry | {"params": {"subspace_dim": 9}}).columns["stop"] is None


@pytest.mark.parametrize("sigma", [0.3, 0])
def test_the_examples_follow_their_definitions(sigma):
    Y = make_subspaces(3, 30, 3, 24, 0.6, sigma, 1)[0] * np.linspace(1, 2, 72)[:, None]
    ols, mp = examples.orthogonal_least_squares(Y, 5), examples.matching_pursuit(Y, 5)
    for i in range(0, 72, 7):
        others, residual, weights = [j for j in range(72) if j != i], Y[i].copy(), np.zeros(72)
        for _ in range(5):
            j = max(others, key=lambda j: abs(Y[j] @ residual))
            weights[j] += (step := Y[j] @ residual / (Y[j] @ Y[j]))
            residual -= step * Y[j]
        np.testing.assert_allclose(mp[i], weights, atol=1e-10)

        def fit(support, i=i):
            found = np.linalg.lstsq(Y[support].T, Y[i])[0]
            return np.linalg.norm(Y[i] - found @ Y[support]), found

        support = []
        while len(support) < 5 and (not support or fit(support)[0] > 1e-6):
            support += [min(set(others) - set(support), key=lambda j: fit([*support, j])[0])]
        assert np.count_nonzero(ols[i]) == len(support)
        assert np.linalg.norm(Y[i] - ols[i] @ Y) == pytest.approx(fit(support)[0], abs=1e-6)
        if sigma:  # without noise the last pick is a tie
            np.testing.assert_allclose(ols[i, support], fit(support)[1], atol=1e-8)


def test_differences_are_paired_by_draw_and_rule():
    rng, rows, ccr = np.random.default_rng(0), [], {}
    methods = [
        ("mine", None, None),
        ("other", None, "genie"),
        ("omp", 1, "ratio"),
        ("omp", 1, "genie"),
        ("gomp", 2, "ratio"),
    ]
    for key in methods:
        ccr[key] = rng.uniform(0.6, 0.8, 6)
        named = dict(zip(["method", "p", "stop"], key, strict=True))
        rows += [{**named, "trial": t, "ccr": ccr[key][t]} for t in rng.permutation(6)]
    trials = pd.DataFrame(rows).assign(part="digits", n_clusters=2, tnr=0.5, anrn=3)
    for table in differences.build(trials).values():
        pairs = table[["method", "against", "against_stop"]].fillna("").to_numpy().tolist()
        assert sorted(map(" ".join, pairs)) == [
            *("mine gomp ratio", "mine omp ratio", "mine other genie"),
            *("other mine ", "other omp genie"),
        ]
        (row,) = table.query("method == 'mine' and against == 'omp'").itertuples()
        expected = stats.ttest_rel(ccr[methods[0]], ccr[methods[2]]).confidence_interval()
        assert (row.ccr_gain_low, row.ccr_gain_high) == pytest.approx(expected)


HOSTILE = r"[a] *b_c & 50% $5 or $6 $\input{y}$ $a%^b$ #1 {~} \input{x} <ρ ≤ Σ> é--" + "\n\nend"


def test_a_page_draws_a_formula_and_escapes_the_rest():
    assert "<img" not in maths(HOSTILE) and "&lt;ρ" in maths(HOSTILE)
    assert re.fullmatch(r'&lt;b&gt;<img [^<>]*alt="\\ell_1"[^<>]*>', maths(r"<b>$\ell_1$"))


def test_a_name_stays_text_in_latex(tmp_path):
    tex.write(
        tmp_path / "table.tex", HOSTILE, ["name", "x"], [[HOSTILE, "−0.5"], [r"$\ell_1$", "1"]]
    )
    text = (tmp_path / "table.tex").read_text()
    assert set(re.findall(r"\\([a-zA-Z]+)", text)) == {
        *(
            "begin",
            "end",
            "linewidth",
            "toprule",
            "midrule",
            "bottomrule",
            "rho",
            "leq",
            "Sigma",
            "ell",
        ),
        *("textbackslash", "textasciitilde", "textasciicircum"),
    }
    assert [len(re.findall(r"(?<!\\)&", line)) for line in text.splitlines()[3:7]] == [1, 0, 1, 1]
    if not shutil.which("pdflatex"):
        pytest.skip("the rest needs pdflatex")
    page = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    (tmp_path / "page.tex").write_text(page)
    subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, check=True)


def test_a_dense_method_is_compared_at_fixed_numbers_and_a_sparse_one_is_matched(tmp_path):
    options, rows = {"fixed": [2, 6], "depths": [], "depth_trials": 1}, []
    for methods in variants([1], ["ratio"]), *map(plan_of().methods, ["lsr", "tsc", "kmeans"]):
        write_rows(tmp_path / "plain.csv", plain := list(follow([data_of(GRID)], methods, 0)))
        rows += plain + list(controlled("equal", tmp_path / "plain.csv", methods, options, GRID))
    trials = pd.DataFrame(rows).assign(rows="unscaled").query("sigma > 0")
    table = differences.build(trials)["differences_summary"].query("control != 'none'")
    assert table.groupby("method")["control"].agg(list).to_dict() == {
        "lsr": ["fixed", "fixed"],
        "tsc": ["matched"],
    }
    assert table["anrn_gain_mean"].abs().max() < 1e-12
