"""What a result was measured on."""

import json
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution, version
from pathlib import Path

import psutil

_PACKAGES = ["ssc-gomp", "numpy", "scipy", "numba", "scikit-learn", "pandas", "seaborn"]
_PACKAGES += ["snakemake", "mlflow", "spams-bin", "umap-learn"]


def describe() -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(x for x in lines if x.startswith("model name")).partition(":")[2].strip()
    facts = {
        "processor": processor,
        "cores": str(psutil.cpu_count()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            facts[package] = version(package)
    return facts


@cache
def commits() -> dict[str, str]:
    """Of this package, from its checkout or its install; and of the study's folder."""
    ours = _commit(Path(__file__).parent, Path(__file__).name)
    with suppress(PackageNotFoundError, KeyError):
        origin = json.loads(distribution("ssc-gomp").read_text("direct_url.json") or "{}")
        ours = ours or origin["vcs_info"]["commit_id"]
    theirs = _commit(Path.cwd(), ".")
    return {"commit": ours or "unknown"} | ({"folder_commit": theirs} if theirs else {})


def _commit(folder: Path, tracked: str) -> str:
    def git(*words: str) -> str:
        done = subprocess.run(["git", *words], cwd=folder, capture_output=True, check=True)
        return done.stdout.decode(errors="replace").strip()

    with suppress(OSError, subprocess.CalledProcessError):
        git("ls-files", "--error-unmatch", tracked)
        changed = git("--no-optional-locks", "status", "--porcelain", "--untracked-files=no")
        return git("rev-parse", "HEAD") + " with uncommitted changes" * bool(changed)
    return ""
