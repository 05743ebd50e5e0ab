"""Digests of source code. As a rule's parameter, one makes an edit rerun the jobs it affects."""

import hashlib
from functools import cache
from pathlib import Path

import ssc_gomp

PACKAGE = Path(ssc_gomp.__file__).parent
# What the scores of every method depend on.
CORE = (
    "_checks.py",
    "_jit.py",
    "_threads.py",
    "distinct.py",
    "graph.py",
    "metrics.py",
    "pursuit",
    "spectral",
    "study/data.py",
    "study/seeds.py",
)
ESTIMATORS = (*CORE, "_base.py", "estimators.py", "auto")
TRIALS = (*CORE, "datasets/subspaces.py", "study/trials.py")
COMPARISON = (*ESTIMATORS, "datasets", "study/comparison.py", "study/baselines.py")
BOUNDS = (*CORE, "theory", "study/bounds")


@cache
def digest(*names: str) -> str:
    """A digest of the named files and folders of the package."""
    total = hashlib.sha256()
    for path in (PACKAGE / name for name in names):
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            total.update(file.read_bytes())
    return total.hexdigest()[:12]


def version(*names: str) -> str:
    """The release, and the digest of the code behind a result."""
    return f"{ssc_gomp.__version__}+{digest(*names)}"
