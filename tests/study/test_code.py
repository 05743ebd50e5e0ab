import re
import subprocess
import sys
from pathlib import Path

import pytest

from ssc_gomp.study.runtime import code
from ssc_gomp.study.runtime.launch import workflow_root

RULES = "".join(path.read_text() for path in (workflow_root() / "workflow/rules").glob("*.smk"))
CALLED = sorted({f"ssc_gomp.study.{name}" for name in re.findall(r'call\(\s*"([\w.]+)"', RULES)})


def test_every_rule_calls_a_function_whose_digest_covers_what_python_loads():
    program = f"""
import os, sys, mlflow, seaborn, sklearn.cluster, numba
from importlib import import_module
for name in {CALLED}:
    for loaded in [m for m in sys.modules if m.startswith("ssc_gomp")]:
        del sys.modules[loaded]
    module, _, function = name.rpartition(".")
    assert callable(getattr(import_module(module), function))
    print(name, *(m.__file__ for n, m in sys.modules.items() if n.startswith("ssc_gomp")), sep="|")
"""
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert len(lines) == len(CALLED) > 20
    for name, *loaded in (line.split("|") for line in lines):
        assert set(map(Path, loaded)) <= set(code.sources(name)), name


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("study.experiments.synthetic.trials", "pursuit/gram.py", "auto/estimator.py"),
        ("study.experiments.synthetic.trials", "datasets/subspaces.py", "study/analysis/style.py"),
        ("GOMPClustering", "spectral/kmeans.py", "auto/estimator.py"),  # a lazy name
        ("AutoSubspaceClustering", "auto/estimator.py", "theory/_bounds.py"),
        ("metrics", "spectral/eigen.py", "pursuit/gram.py"),  # an import inside a function
    ],
)
def test_a_digest_follows_the_imports_and_no_further(name, inside, outside):
    files = code.sources(f"ssc_gomp.{name}")
    assert code.PACKAGE / inside in files and code.PACKAGE / outside not in files


def test_the_library_never_imports_the_study():
    files = code.sources("ssc_gomp.*", "ssc_gomp.io")
    assert len(files) > 50 and not any(code.PACKAGE / "study" in file.parents for file in files)
