"""`ssc-gomp study`: the packaged workflow, run in the current folder."""

import os
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

from ssc_gomp._atomic import atomic_path

from .guards import readable_config

_CONFIG_FLAGS = ("--configfile", "--configfiles")


def workflow_root() -> Path:
    """The folder with the Snakefile: the checkout if this is one, else the wheel's copy."""
    here = Path(__file__).resolve().parent
    return here / "packaged" if (here / "packaged").is_dir() else here.parents[2]


def launch(quick: bool, snakemake_args: list[str]) -> int:
    """Write the config files that are missing, and run Snakemake."""
    root = workflow_root()
    for name in ("config/config.yaml", "config/quick.yaml"):
        if not os.path.lexists(name):
            with atomic_path(name) as scratch:
                scratch.write_bytes((root / name).read_bytes())
            print(f"Wrote {name}; edit it to change the study.", file=sys.stderr)
    command = [sys.executable, "-m", "snakemake", *arguments(root, quick, snakemake_args)]
    # Snakemake and its jobs look for their tools on the path, activated environment or not.
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": search}
    if os.name == "posix":  # become Snakemake, so that a signal reaches it
        sys.stderr.flush()
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)


def arguments(root: Path, quick: bool, given: list[str]) -> list[str]:
    words: list[str] = []
    for word in given:
        flag, equals, value = word.partition("=")
        words += [flag, value] if equals and flag in (*_CONFIG_FLAGS, "--profile") else [word]
    if "--profile" in words[:-1]:  # a shipped profile can be named from any folder
        at = words.index("--profile") + 1
        shipped = root / "profiles" / Path(words[at]).name
        if not Path(words[at]).exists() and shipped.is_dir():
            words[at] = str(shipped)
    # Snakemake reads only the last such flag, and lets its later files win.
    flags = [at for at, word in enumerate(words) if word in _CONFIG_FLAGS]
    for word in takewhile(lambda w: w[:1] != "-", words[flags[-1] + 1 :] if flags else []):
        readable_config(Path(word))
    if quick and flags:
        words.insert(flags[-1] + 1, "config/quick.yaml")
    first = ["--configfile", "config/quick.yaml"] if quick and not flags else []
    return [*first, "--snakefile", str(root / "Snakefile"), *words]
