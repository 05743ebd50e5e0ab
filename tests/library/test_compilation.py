"""A damaged cache, no compiler, and Ctrl-C, each in a process of its own."""

import os
import subprocess
import sys

import pytest

FLOOD = """
from scipy import sparse
from ssc_gomp.graph.spectral.components import _flood, components
print(components(sparse.eye_array(3, format="csr"))[0], sum(_flood.stats.cache_hits.values()))
"""


def run(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, env=os.environ | environment, text=True, capture_output=True)


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    def outcome():
        return run(FLOOD, NUMBA_CACHE_DIR=str(tmp_path)).stdout.split()

    assert outcome() == ["3", "0"]
    for pattern, kept in (("*.nbi", 0), ("*.nbc", 100)):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(path.read_bytes()[:kept])
        assert outcome() == ["3", "0"]
    assert outcome() == ["3", "1"]


def test_code_cached_under_the_wrong_signature_is_not_run(tmp_path):
    program = """
import numpy as np
from ssc_gomp._utils.distinct import unit_rows
print([round(unit_rows(np.array([[3, 4]], kind))[1][0]) for kind in ("f4", "f8")])
"""
    assert run(program, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "[5, 5]\n"
    first, second = tmp_path.rglob("*.nbc")
    first.write_bytes(second.read_bytes())
    assert run(program, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "[5, 5]\n"


def test_every_search_runs_without_the_compiler():
    program = """
import numpy as np
from scipy import sparse
from ssc_gomp import GOMPClustering
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.pursuit import Rule, pursue
X, labels = make_subspaces(2, 20, 2, 35, 0.3, 0.05, random_state=0)
for stop in ("ratio", "noise"):
    found = [
        pursue(points, Rule.build(2, stop, 20), path=path).indices.tolist()
        for points, path in ((X, "gram"), (X, "tiled"), (sparse.csr_array(X), "inverted"))
    ]
    assert found[0] == found[1] == found[2]
assert (GOMPClustering(2, random_state=0).fit_predict(X) == labels).all()
"""
    done = run(program, NUMBA_DISABLE_JIT="1")
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_an_interrupt_inside_the_compiler_arrives_as_itself(tmp_path):
    program = """
import signal
from numba.core.codegen import JITCodeLibrary as Library
signal.signal(signal.SIGINT, signal.default_int_handler)
hook = Library._object_compiled_hook  # LLVM calls this through ctypes, which drops exceptions
def interrupted(*arguments):
    signal.raise_signal(signal.SIGINT)
    hook(*arguments)
from numba.core.registry import cpu_target
cpu_target.target_context.refresh()
Library._object_compiled_hook = interrupted
engine = cpu_target.target_context.codegen()._engine
engine.set_object_cache(interrupted, Library._object_getbuffer_hook)
"""
    done = run(program + FLOOD, NUMBA_CACHE_DIR=str(tmp_path))
    assert done.stderr.splitlines()[-1] == "KeyboardInterrupt" and "ignored" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
def test_an_interrupt_as_a_kernel_returns_arrays_does_not_crash():
    program = """
import os, signal, threading
from scipy import sparse
from ssc_gomp.graph.spectral.components import components
graph = sparse.eye_array(10**6, format="csr")
components(graph)
signal.signal(signal.SIGINT, signal.default_int_handler)
for delay in range(1, 40):
    try:
        threading.Timer(delay / 2000, os.kill, (os.getpid(), signal.SIGINT)).start()
        while True:
            components(graph)
    except KeyboardInterrupt:
        pass
"""
    done = run(program)
    assert done.returncode == 0, done.stderr


def test_each_processor_and_option_has_its_own_cache():
    program = "from ssc_gomp._utils.distinct import _digest; print(_digest.py_func.__qualname__)"
    others = {"NUMBA_CPU_NAME": "generic"}, {"NUMBA_CPU_FEATURES": ""}, {"NUMBA_OPT": "1"}
    names = [run(program, **environment).stdout for environment in ({}, {}, *others)]
    assert names[0] == names[1] and len(set(names)) == 4


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_is_told_once_of_the_compiling(tmp_path, terminal):
    program = f"import sys; sys.stderr.isatty = lambda: {terminal}" + FLOOD
    said = [run(program, NUMBA_CACHE_DIR=str(tmp_path)).stderr for _ in range(1 + terminal)]
    assert [text.count("compiling") for text in said] == ([1, 0] if terminal else [0])
