"""No result outlives what it was made of. Jobs run in processes of their own, as in a study."""

import errno
import fcntl
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from ssc_gomp.study.runtime import code, contents, lock, stamps
from ssc_gomp.study.runtime.job import Job
from ssc_gomp.study.runtime.rows import read_json

TASKS = """
import importlib, pathlib, sys, time

def work(data, a, b, meanwhile=""):
    value = importlib.import_module("kit.helper").VALUE
    text = pathlib.Path(data).read_text()
    exec(meanwhile)
    return [value, text, a, b]
"""
JOB = Job("tasks", "work", {"data": "data", "a": 1, "b": 2}, {}, ["data"], ["out.json"], "log")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    for name, text in {"tasks.py": TASKS, "kit/helper.py": "VALUE = 1", "data": "old"}.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    Path("kit/__init__.py").touch()


def start(job=JOB, **keywords):
    job = job._replace(keywords=job.keywords | keywords)
    program = f"from ssc_gomp.study.runtime.job import Job; raise SystemExit({job!r}.run())"
    return job, subprocess.Popen([sys.executable, "-P", "-c", program], env=os.environ)


def run(job=JOB, **keywords):
    job, process = start(job, **keywords)
    assert process.wait() == 0
    return job


def change(job=JOB):
    code.locate.cache_clear()
    sys.path_importer_cache.clear()
    return stamps.change(job.settings, job.outputs)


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
    assert change(JOB._replace(keywords={"b": 2, "a": 1, "data": "data"})) == ""
    assert change(JOB._replace(keywords={"a": 2, "b": 1, "data": "data"})) == "their settings"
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


def test_a_result_without_a_stamp_is_stale_and_a_missing_one_is_left_to_snakemake():
    assert change() == ""
    Path("out.json").write_text("[]")
    assert change()
    run()
    Path("out.json").unlink()
    assert change() == ""


def test_a_stamp_has_the_readers_that_ran_and_the_libraries_but_not_the_automatic_method(
    monkeypatch,
):
    Path("points.csv").write_text("x,y,kind\n1,2,a\n2,1,b\n3,5,a\n")
    source = {"path": "points.csv", "read": {"label_column": "kind"}}
    keywords = {"path": "set.npz", "dataset": "mine", "source": source}
    job = Job("ssc_gomp.study.data.sources", "store", keywords, {}, [], ["set.npz"], "log")
    run(job)
    (stamp,) = map(read_json, Path("results/jobs/stamps").iterdir())
    assert "ssc_gomp.io.formats.text" in stamp["modules"]
    assert not [name for name in stamp["modules"] if name.startswith("ssc_gomp.auto")]
    assert stamp["libraries"]["numpy"] == np.__version__ and list(stamp["data"]) == ["mine"]
    assert change(job) == ""
    monkeypatch.setattr(code, "library_version", lambda name: "0")
    assert change(job).startswith("the version of")


def test_a_job_that_outlives_its_run_writes_nothing():
    lock.lock_folder()
    wait = "print(file=open('begun', 'w'))\nwhile not pathlib.Path('go').exists(): time.sleep(0.02)"
    orphan = start(meanwhile=wait)[1]
    while orphan.poll() is None and not Path("begun").exists():
        time.sleep(0.02)
    lock._held.pop().close()  # as when Snakemake is killed
    lock.lock_folder()
    newer = run(a=5)
    Path("go").touch()
    assert orphan.wait() == 1
    assert read_json("out.json")[2] == 5 and change(newer) == ""


def test_where_files_cannot_be_locked_a_living_run_is_still_refused(monkeypatch, capsys):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    lock.lock_folder()
    assert "No locks available" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="Another run"):
        lock.lock_folder()
    monkeypatch.setattr("psutil.pid_exists", lambda _: False)
    lock.lock_folder()
    assert len(list(Path(".snakemake/study").iterdir())) == 1


def test_a_large_file_is_read_once_unless_it_is_written_to(monkeypatch):
    monkeypatch.setattr(contents, "_LARGE", 1)
    monkeypatch.setattr(contents, "_SETTLED", 0.02)
    Path(".snakemake").mkdir()
    time.sleep(0.05)
    first = contents.of_file("data")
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
