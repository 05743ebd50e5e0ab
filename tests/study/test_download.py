import hashlib
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml
from workflow_runs import study

from ssc_gomp.study.data.download import download_yaleb
from ssc_gomp.study.runtime.config import complete
from ssc_gomp.study.suite.corpus import entries
from ssc_gomp.study.suite.download import SOURCES, download, read_sources

DIGEST = hashlib.sha256(b"firstsecond").hexdigest()


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (site := tmp_path / "site").mkdir()
    with zipfile.ZipFile(site / "good.zip", "w") as archive:
        archive.writestr("C/yaleB02/yaleB02_P00A+000E+00.pgm", b"second")
        archive.writestr("C/yaleB01/yaleB01_P00A+000E+00.pgm", b"first")
        archive.writestr("C/yaleB01/yaleB01_P00_Ambient.pgm", b"left out")
    (site / "short.zip").write_bytes((site / "good.zip").read_bytes()[:100])
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_the_rule_fetches_checks_and_shows_the_terms(server, tmp_path):
    config = {"yaleb": {"url": f"{server}/good.zip", "sha256": DIGEST, "path": "new/faces.zip"}}
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(config))
    output = study(tmp_path, "download_yaleb", "--configfile", "own.yaml")
    assert "research use only" in output
    assert (tmp_path / "new/faces.zip").read_bytes() == (tmp_path / "site/good.zip").read_bytes()


@pytest.mark.parametrize(
    ("name", "digest", "cause"),
    [("good", "0" * 64, "SHA-256"), ("short", DIGEST, "not a whole zip"), ("gone", DIGEST, "404")],
)
def test_a_bad_download_leaves_nothing(server, tmp_path, name, digest, cause):
    with pytest.raises(ValueError, match=cause):
        download_yaleb(f"{server}/{name}.zip", digest, tmp_path / "resources" / "faces.zip")
    assert not list((tmp_path / "resources").iterdir())


def test_a_file_that_is_there_is_never_replaced(server, tmp_path):
    (mine := tmp_path / "faces.zip").write_text("mine")
    with pytest.raises(ValueError, match="not a whole zip"):
        download_yaleb(f"{server}/good.zip", DIGEST, mine)
    assert mine.read_text() == "mine"


def sources(folder, server, **served):
    """A table in which each file should equal good.zip, and comes from the named one."""
    digest = hashlib.sha256((folder / "site/good.zip").read_bytes()).hexdigest()
    lines = [f"{file}\t{digest}\t{server}/{name}.zip" for file, name in served.items()]
    (folder / "sources.tsv").write_text("\n".join(["file\tsha256\turl", *lines]))
    return str(folder / "sources.tsv")


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_the_benchmarks_rule_fetches_the_configured_sets_and_credits_them(server, tmp_path):
    served = dict.fromkeys(["points", "map", "videos/a", "videos/b", "videos2/c"], "good")
    datasets = {
        "one": {"path": "points", "labels": "map", "credit": "Ada and Bo"},
        "many": {"path": "videos", "each": "*"},
    }
    own = {"folder": "new", "sources": sources(tmp_path, server, **served), "datasets": datasets}
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(yaml.safe_dump({"benchmark": own}))
    output = study(tmp_path, "download_benchmark", cores=1)
    assert "research only" in output and "one: Ada and Bo" in output
    assert files_in(tmp_path / "new") == served.keys() - {"videos2/c"}
    assert (tmp_path / "new/map").read_bytes() == (tmp_path / "site/good.zip").read_bytes()


def test_a_bad_set_leaves_nothing_replaces_nothing_and_stops_no_other(server, tmp_path):
    served = {"cut": "short", "lost": "gone", "mine": "good", "fine": "good", "kept": "gone"}
    (folder := tmp_path / "data").mkdir()
    (folder / "mine").write_text("mine")
    (folder / "kept").write_bytes((tmp_path / "site/good.zip").read_bytes())
    datasets = {name: {"path": name} for name in served}
    with pytest.raises(
        ValueError, match=r"cut: .*SHA-256.*\n  lost: .*404.*\n  mine: .*away.\nRep"
    ):
        download(str(folder), datasets, sources(tmp_path, server, **served))
    assert files_in(folder) == {"mine", "fine", "kept"} and (folder / "mine").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"a\t{DIGEST[1:]}\thttp://127.0.0.1/a", "expected the columns"),
        (f"a {DIGEST} http://127.0.0.1/a", "expected the columns"),
        (f"a/../../b\t{DIGEST}\thttp://127.0.0.1/a", "outside"),
    ],
)
def test_a_fault_in_the_table_of_sources_is_located(tmp_path, line, cause):
    (table := tmp_path / "sources.tsv").write_text(f"file\tsha256\turl\n{line}\n")
    with pytest.raises(ValueError, match=f"line 2: .*{cause}"):
        read_sources(table)


def test_the_packaged_sources_are_the_files_of_the_default_sets():
    files = [source.file for source in read_sources(SOURCES)]
    total = 0
    for entry in entries(complete({}), gaps=True).values():
        keys = () if entry.get("kind") == "embeddings" else ("path", "labels")
        for path in (entry[key] for key in keys if key in entry):
            count = sum(file.is_relative_to(path) for file in files)
            assert count == entry.get("n_files", 1) and entry["credit"]
            total += count
    assert total == len(files)
