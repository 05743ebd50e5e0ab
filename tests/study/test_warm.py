"""Jobs forked from the warm process behave as processes of their own would."""

import subprocess
import sys

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere jobs start cold")

TASKS = """
import os, time
import numpy.random
LOADED_IN = os.getpid()
def describe(number: int):
    return {"warm": LOADED_IN != os.getpid(), "next": number + 1, "draw": numpy.random.random()}
def fail():
    raise KeyError("the cause")
def die():
    os.kill(os.getpid(), 9)
def hang():
    print(os.getpid(), os.getppid(), flush=True)
    time.sleep(60)
"""
START = """
import json, os, subprocess, sys
os.environ["PYTHONPATH"] = os.getcwd()
sys.path.append(".")
from ssc_gomp.study.runtime import warm
from ssc_gomp.study.runtime.job import Job
def run(function, threads=1):
    return warm.run(Job("tasks", function, {}, {"number": "2"}, ["out.json"], "log"), threads)
def describe(threads=1):
    assert run("describe", threads) == 0
    return json.load(open("out.json"))
warm.start()
"""


def start(folder, program):
    (folder / "tasks.py").write_text(TASKS)
    command = [sys.executable, "-c", START + program]
    return subprocess.Popen(command, cwd=folder, text=True, stdout=-1, stderr=-1)


def test_results_errors_and_deaths_reach_the_caller(tmp_path):
    program = """
first, second = describe(), describe()
assert first["warm"] and first["next"] == 3 and first["draw"] != second["draw"]
assert run("fail") == run("die") == 1 and describe()["warm"]
if os.fork() == 0:  # as a cluster's job, which must stay inside its own limits
    os.setsid()
    os._exit(describe()["warm"])
assert os.wait()[1] == 0
assert not describe(threads=2)["warm"]
"""
    with start(tmp_path, program) as process:
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 0, said
    assert "KeyError: 'the cause' (see log)" in said and "The job was killed" in said


def test_nothing_outlives_a_killed_caller(tmp_path):
    with start(tmp_path, "run('hang')") as process:
        others = [psutil.Process(int(pid)) for pid in process.stdout.readline().split()]
        process.kill()
        process.communicate(timeout=30)  # returns once nobody holds its pipes
    assert len(others) == 2
    assert all(p.status() == "zombie" for p in psutil.wait_procs(others, timeout=0.5)[1])
