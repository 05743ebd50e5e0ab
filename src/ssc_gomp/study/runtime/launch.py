"""`ssc-gomp study`: the packaged workflow, run in the current folder or in --directory."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from ssc_gomp._utils.atomic import atomic_path

from .configfile import readable

_CONFIG_FLAGS = ("--configfile", "--configfiles")


def workflow_root() -> Path:
    """The folder with the Snakefile: the checkout if this is one, else the wheel's copy."""
    study = Path(__file__).resolve().parents[1]
    return study / "packaged" if (study / "packaged").is_dir() else study.parents[2]


def launch(quick: bool, snakemake_args: list[str]) -> int:
    """Write the config files that are missing, and run Snakemake."""
    root, folder = workflow_root(), working_folder(snakemake_args)
    for name in ("config/config.yaml", "config/quick.yaml"):
        if not os.path.lexists(folder / name):
            with atomic_path(folder / name) as scratch:
                scratch.write_bytes((root / name).read_bytes())
            print(f"Wrote {folder / name}; edit it to change the study.", file=sys.stderr)
    command = [sys.executable, "-P", "-m", "snakemake", *arguments(root, quick, snakemake_args)]
    # Snakemake and its jobs look for their tools on the path, activated environment or not.
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": search}
    if os.name == "posix":  # become Snakemake, so that a signal reaches it
        sys.stderr.flush()
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)


def working_folder(given: list[str]) -> Path:
    """Where Snakemake will work, under any spelling of its flag."""
    parser = argparse.ArgumentParser(prog="ssc-gomp study", add_help=False, allow_abbrev=False)
    short = ("--directory"[:end] for end in range(len("--dir"), len("--directory")))
    parser.add_argument("--directory", "-d", *short, type=Path, default=Path())
    return parser.parse_known_args(given)[0].directory


def arguments(root: Path, quick: bool, given: list[str]) -> list[str]:
    folder = working_folder(given)
    words: list[str] = []
    for word in given:
        flag, equals, value = word.partition("=")
        words += [flag, value] if equals and flag in (*_CONFIG_FLAGS, "--profile") else [word]
    if "--profile" in words[:-1]:  # a shipped profile can be named from any folder
        at = words.index("--profile") + 1
        shipped = root / "profiles" / Path(words[at]).name
        if not Path(words[at]).exists() and shipped.is_dir():
            words[at] = str(shipped)
    words = ["--snakefile", str(root / "Snakefile"), *words]
    if quick and not set(words) & set(_CONFIG_FLAGS):
        words.insert(0, "--configfile")
    # Snakemake reads only the last such flag, and lets its later files win.
    for flag_at in [at for at, word in enumerate(words) if word in _CONFIG_FLAGS][-1:]:
        at = flag_at + 1
        if quick:
            words.insert(at, str(folder / "config/quick.yaml"))
        while at < len(words) and not words[at].startswith("-"):
            words[at] = str(readable(Path(words[at]), folder))
            at += 1
    return words
