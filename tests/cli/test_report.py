"""The page of --report, in a real browser where there is one."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_digits, make_blobs
from sklearn.neighbors import KNeighborsClassifier, kneighbors_graph

from ssc_gomp.cli.report.layout import lay_out
from ssc_gomp.cli.report.markers import find_markers

ODD = "</title><img src=x onerror=alert(1)>&amp;\"'"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no Chromium on PATH")
    with api.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-quic"])


@pytest.fixture
def report(browser, cluster):
    """Open the page offline. Any request, dialog or error in it fails the test."""
    page, faults = browser.new_page(offline=True), []
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))

    def report(words):
        done = cluster(f"{words} -o labels.csv --report page.html")
        assert done.code == 0, done.err
        page.goto(Path("page.html").resolve().as_uri())
        return page, pd.read_csv("labels.csv", index_col=0).cluster

    yield report
    page.close()
    assert not faults


def test_the_page_names_each_clusters_size_rows_and_features_as_text(report):
    rng, truth = np.random.default_rng(0), np.arange(300) % 3
    X = 5 + rng.normal(size=(300, 12)) + 8 * np.eye(12)[truth]
    X[7, 9] = 500
    table = pd.DataFrame(X, [f"{ODD}{i}" for i in range(300)]).add_prefix(ODD)
    table.to_csv("odd.csv")
    page, labels = report("odd.csv -k 3")
    assert page.locator("img").count() == 0 and page.locator("script").count() == 1
    for c in range(3):
        card, own = page.locator(f"#cluster-{c}"), labels.index[labels == c]
        assert f"{len(own)} points" in card.inner_text() and "stability" in card.inner_text()
        assert set(card.locator("p bdi").all_inner_texts()) < set(own)
        name, how, here, _ = card.locator("tbody tr").first.locator("td").all_inner_texts()
        assert (name, how) == (f"{ODD}{c}", "higher")
        assert float(here) == pytest.approx(table.loc[own, name].mean(), 1e-3)
        dots = page.locator(f'svg a[href="#cluster-{c}"] title').all_text_contents()
        assert set(dots) == set(own) - {f"{ODD}7"}
    assert page.locator("#outliers ~ table bdi").first.inner_text() == f"{ODD}7"
    assert page.locator("#counts ~ table td").first.inner_text() == "3"
    page.hover("#cluster-1")
    assert page.get_attribute("svg .lit", "href") == "#cluster-1"
    page.locator('svg a[href="#cluster-2"] circle').last.click()
    assert page.url.endswith("#cluster-2")


def test_images_are_shown_as_pictures_even_with_holes(report):
    images = load_digits().images[:200]
    images[::3, 4, 4] = np.nan
    np.save("digits.npy", images)
    page, _ = report("digits.npy -k 10 --missing complete")
    widths = page.locator("#cluster-0 img").evaluate_all("all => all.map(i => i.naturalWidth)")
    assert widths == [8] * 7


def test_hundreds_of_clusters_can_be_searched(report):
    X, _ = make_blobs(2000, 30, centers=500, cluster_std=0.3, random_state=0)
    pd.DataFrame(X, [f"row-{i}-" for i in range(2000)]).add_prefix("f").to_csv("many.csv")
    page, _ = report("many.csv -k 500")
    assert page.locator("article").count() == 500 and Path("page.html").stat().st_size < 10**6
    page.fill("input", page.locator("#cluster-321 p bdi").first.inner_text())
    assert page.locator("article:visible").evaluate_all("a => a.map(c => c.id)") == ["cluster-321"]


def test_doubts_come_first(report):
    np.save("noise.npy", np.random.default_rng(0).normal(size=(200, 20)))
    page, _ = report("noise.npy -k 4 -p 2")
    assert "scrambled" in page.inner_text("header #doubts")


@pytest.mark.parametrize(
    ("X", "flags"),
    [
        (np.eye(2), ""),
        (np.eye(5, 3), "-k 3"),
        (np.ones((9, 4)), "-p 2"),
        (1e200 * np.random.default_rng(0).normal(size=(30, 4)), "-k 2"),
        (sparse.random_array((60, 5000), density=0.01, rng=0), "-k 3"),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_data_gets_a_page(cluster, X, flags):
    sparse.save_npz("odd.npz", X.tocsr()) if sparse.issparse(X) else np.savez("odd.npz", X=X)
    assert cluster(f"odd.npz {flags} -q --report page.html").code == 0
    assert 'id="cluster-0"' in (text := Path("page.html").read_text("utf-8")) and ">nan" not in text


def test_the_map_keeps_neighbours_together():
    X, truth = load_digits(return_X_y=True)
    links = kneighbors_graph(X, 10)
    places = lay_out(sparse.csr_array(links + links.T), np.random.default_rng(0))
    assert 0 <= places.min() < places.max() <= 1
    learnt = KNeighborsClassifier().fit(places[::2], truth[::2])
    assert learnt.score(places[1::2], truth[1::2]) > 0.93


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_markers_are_real_differences_with_their_true_values(form):
    X, labels = np.random.default_rng(0).normal(size=(600, 200)), np.arange(600) % 3
    assert find_markers(form(X), labels, np.ones(600)) == [[], [], []]
    X[labels == 0, 5] -= 2
    X[labels == 0, 9] *= 4
    own, rest = X[labels == 0], X[labels > 0]
    assert find_markers(form(X), labels, np.ones(600))[0] == [
        pytest.approx((5, "lower", own[:, 5].mean(), rest[:, 5].mean())),
        pytest.approx((9, "varies more", own[:, 9].std(), rest[:, 9].std())),
    ]


def test_the_depth_of_counts_is_no_marker():
    rng, labels = np.random.default_rng(0), np.arange(400) % 2
    rates = np.tile(rng.lognormal(2, 1, 300), (400, 1)) * (1 + 2 * labels[:, None])
    rates[labels == 0, 17] *= 2.5
    first = find_markers(rng.poisson(rates) * 1.0, labels, np.ones(400))[0][0]
    assert first[:2] == (17, "higher")
