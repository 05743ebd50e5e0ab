"""Messages and refusals."""

import sys
from importlib.util import find_spec

_STUDY_MODULES = ("mlflow", "snakemake", "pandas", "seaborn")


class CommandError(Exception):
    """A failure that is reported in one line, with exit code 1."""


def say(line: str) -> None:
    """Print to standard error. Control characters, as in a file's name, are shown, not obeyed."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in line), file=sys.stderr)


def require_study_extra(feature: str) -> None:
    if missing := [name for name in _STUDY_MODULES if find_spec(name) is None]:
        raise CommandError(
            f"{feature} needs the study extra (missing: {', '.join(missing)}); "
            "install again with it, as in: pip install '.[study]'"
        )
