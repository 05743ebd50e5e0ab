import hashlib
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml
from workflow_runs import study

from ssc_gomp.study.data.download import download_yaleb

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
        threading.Thread(target=running.serve_forever, daemon=True).start()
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
