"""No result outlives what it was made of. Jobs run in processes of their own, as in a study."""

import errno
import fcntl
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from ssc_gomp.study.runtime import code, contents, stamps
from ssc_gomp.study.runtime import folder as study_folder
from ssc_gomp.study.runtime.rows import read_json

TASKS = """
import importlib, pathlib, sys, time
from ssc_gomp.study.runtime.stamps import watching_files

def work(data, a, b, meanwhile="", methods=()):
    value = importlib.import_module("kit.helper").VALUE
    text = pathlib.Path(data).read_text()
    with watching_files():
        exec(meanwhile)
    return [value, text, a, b]
"""
SCRIPT = """
from types import SimpleNamespace
from ssc_gomp.study.runtime import code, job

code.find_own_modules()
from {module} import {function}

class Named(dict):
    def __iter__(self):
        return iter(self.values())

snakemake = SimpleNamespace(input=Named({inputs}), output=Named(), params={params}, log=["log"])
snakemake.output = type("Unnamed", (list,), {{"items": lambda _: []}})([{output!r}])
job.run(snakemake, {function})
"""
JOB = {"module": "tasks", "function": "work", "inputs": {"data": "data"}, "output": "out.json"}
JOB["params"] = {"a": 1, "b": 2}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    for name, text in {"tasks.py": TASKS, "kit/helper.py": "VALUE = 1", "data": "old"}.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    Path("kit/__init__.py").touch()
    Path(".snakemake").mkdir()
    stamps.begin_run()
    code.locate.cache_clear()


def start(job=JOB, **params):
    job = job | {"params": job["params"] | params}
    given = job["params"] | {"stamp": stamps.parameter(job["output"], job["params"])}
    program = SCRIPT.format(**job | {"params": given})
    return job, subprocess.Popen([sys.executable, "-P", "-c", program], env=os.environ)


def run(job=JOB, **keywords):
    job, process = start(job, **keywords)
    assert process.wait() == 0
    return job


def change(job=JOB):
    code.locate.cache_clear()
    sys.path_importer_cache.clear()
    code.library_version.cache_clear()
    settings = stamps.parameter(job["output"], job["params"])["settings"]
    return stamps.change(stamps.read(job["output"]), settings)


def rewrite(name, text):
    """With the size and the date that it had."""
    before = Path(name).stat()
    Path(name).write_text(text)
    os.utime(name, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert Path(name).stat().st_size == before.st_size


def test_content_counts_and_dates_do_not():
    run()
    for name in ("data", "tasks.py", "out.json"):
        Path(name).touch()
    Path("kit/unused.py").write_text("VALUE = 3")
    assert change() == ""
    assert change(JOB | {"params": {"b": 2, "a": 1}}) == ""
    assert change(JOB | {"params": {"a": 2, "b": 1}}) == "the settings"
    rewrite("data", "new")
    assert change() == "data"
    run()
    Path("out.json").write_text("[]")
    assert change() == "out.json"


def test_an_edit_is_seen_and_is_run_whatever_bytecode_there_is():
    subprocess.run([sys.executable, "-m", "compileall", "-q", "kit"], check=True)
    run()
    rewrite("kit/helper.py", "VALUE = 2")
    assert change() == "the module kit.helper"
    run()
    assert read_json("out.json")[0] == 2 and change() == ""


def test_what_changes_while_a_job_runs_is_not_taken_for_what_it_used():
    job = run(meanwhile="pathlib.Path('kit/helper.py').write_text('VALUE = 2')")
    assert read_json("out.json")[0] == 1 and change(job) == "the module kit.helper"
    job = run(meanwhile="pathlib.Path('data').write_text('new')")
    assert change(job) == "data"
    Path("data").write_text("old")
    assert change(job) == "data"


def test_a_module_that_hides_the_one_that_ran_is_a_change(monkeypatch):
    run()
    Path("other").mkdir()
    Path("other/tasks.py").write_text(TASKS + "# another")
    monkeypatch.syspath_prepend("other")
    assert change() == "the module tasks"


def test_the_parameter_stays_while_the_stamp_holds_and_is_new_in_each_run_after_that():
    def parameter():
        stamps.begin_run()
        return stamps.parameter("out.json", JOB["params"])

    assert parameter() != (first := parameter())
    run()
    assert parameter() == parameter() == first
    Path("data").unlink()  # as when the job before this one has failed
    assert first != parameter() != parameter()


def test_a_file_that_a_method_opens_counts_unless_it_writes_it_too():
    Path("tuned.json").write_text("3")
    opens = (
        "open('tuned.json').read(); print(1, file=open('notes', 'a'), flush=True); open('notes')"
    )
    opens += "; open('t', 'w').close(); pathlib.Path('t').rename('cache'); open('cache')"
    job = run(
        methods=[{"name": "m"}], meanwhile=f"{opens}\ntry: open('later')\nexcept OSError: pass"
    )
    for name in "notes", "cache":
        Path(name).write_text("more")
    assert change(job) == ""
    Path("later").touch()
    assert change(job) == "later"
    Path("later").unlink()
    rewrite("tuned.json", "9")
    assert change(job) == "tuned.json"


def test_a_stamp_has_the_readers_files_and_the_libraries_but_not_the_automatic_method(monkeypatch):
    np.arange(24, dtype="f4").tofile("cube.img")
    np.save("map.npy", np.array([[1, 1, 2], [2, 1, 2]]))
    header = "ENVI\nsamples = 3\nlines = 2\nbands = 4\ndata type = 4\nbyte order = 0\ninterleave = "
    Path("cube.hdr").write_text(header + "bsq")
    params = {
        "path": "set.npz",
        "dataset": "mine",
        "source": {"path": "cube.img", "labels": "map.npy"},
    }
    job = {"module": "ssc_gomp.study.data.sources", "function": "store", "inputs": {}}
    job = run(job | {"output": "set.npz", "params": params})
    stamp = stamps.read("set.npz")
    assert "ssc_gomp.io.points" in stamp["modules"]
    assert not [name for name in stamp["modules"] if name.startswith("ssc_gomp.auto")]
    assert stamp["libraries"]["numpy"] == np.__version__ and list(stamp["data"]) == ["mine"]
    assert change(job) == ""
    with monkeypatch.context() as patch:
        patch.setattr(code, "library_version", cache(lambda *_: "0"))
        assert change(job).startswith("the version of")
    rewrite("cube.hdr", header + "bip")
    assert change(job) == "cube.hdr"
    assert contents.source_files({"path": "cube.hdr"}) == ["cube.hdr", "cube.img"]


def test_a_job_that_outlives_its_run_writes_nothing():
    study_folder.lock()
    wait = "print(file=open('begun', 'w'))\nwhile not pathlib.Path('go').exists(): time.sleep(0.02)"
    orphan = start(meanwhile=wait)[1]
    while orphan.poll() is None and not Path("begun").exists():
        time.sleep(0.02)
    study_folder._held.pop().lock.release()  # as when Snakemake is killed
    stamps.begin_run()
    study_folder.lock()
    newer = run(a=5)
    Path("go").touch()
    assert orphan.wait() == 1
    assert read_json("out.json")[2] == 5 and change(newer) == ""


def test_where_files_cannot_be_locked_a_living_run_is_still_refused(monkeypatch, capsys):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    study_folder.lock()
    assert "No locks available" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="Another run"):
        study_folder.lock()


def test_only_what_no_job_wrote_as_it_stands_is_kept_and_only_once(capsys):
    job = run(JOB | {"output": "results/out.json"})
    study_folder.keep_foreign_files([job["output"], "results/absent.csv"])
    assert not study_folder.KEPT.exists()
    Path(job["output"]).write_text("mine")
    for _ in range(2):
        study_folder.keep_foreign_files([job["output"]])
    (copy,) = study_folder.KEPT.iterdir()
    assert copy.read_text() == "mine" and capsys.readouterr().err.count(str(copy)) == 1


def test_a_large_file_is_read_once_unless_it_is_written_to(monkeypatch):
    monkeypatch.setattr(contents, "_LARGE", 1)
    monkeypatch.setattr(contents, "_SETTLED", 0.02)
    time.sleep(0.05)
    first = contents.of_file("data")
    contents._remembered.cache_clear()  # as in the next run
    with monkeypatch.context() as patch:
        patch.setattr("hashlib.file_digest", None)
        assert contents.of_file("data") == first
    rewrite("data", "new")
    assert contents.of_file("data") != first


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_digest_of_a_data_set_follows_its_values_shape_and_labels(form):
    X, labels = np.arange(12.0).reshape(4, 3), np.array([0, 0, 1, 1])
    others = [(X, labels), (X + 1, labels), (X.reshape(3, 4), labels), (X, labels[::-1])]
    assert len({contents.of_points(form(points), own) for points, own in others}) == 4
    assert contents.of_points(form(np.asfortranarray(X))) == contents.of_points(form(X))


def test_the_library_never_imports_the_study():
    program = """
import pkgutil, sys, ssc_gomp
for found in pkgutil.walk_packages(ssc_gomp.__path__, "ssc_gomp."):
    if found.name.split(".")[1] not in ("study", "__main__"):
        __import__(found.name)
    elif found.name == "ssc_gomp.study":
        sys.modules[found.name] = None
print(sum(name.startswith("ssc_gomp.") for name in sys.modules))
"""
    assert int(subprocess.check_output([sys.executable, "-c", program])) > 80
