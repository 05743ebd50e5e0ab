"""Messages and refusals."""

import os
import signal
import sys
from importlib.util import find_spec

from .._atomic import discard_unfinished

_STUDY_MODULES = ("mlflow", "snakemake", "pandas", "seaborn")


class CommandError(Exception):
    """A failure that is reported in one line, with exit code 1."""


def say(line: str) -> None:
    """Print to standard error. Control characters, as in a file's name, are shown, not obeyed."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in line), file=sys.stderr)


def exit_on_interrupt() -> None:
    """End at once on Ctrl-C. As an exception it is lost, or garbled, in imports and compilers."""

    def end(*_: object) -> None:
        discard_unfinished()
        os._exit(130)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, end)


def require_study_extra(feature: str) -> None:
    if missing := [name for name in _STUDY_MODULES if find_spec(name) is None]:
        raise CommandError(
            f"{feature} needs the study extra (missing: {', '.join(missing)}); "
            "install again with it, as in: pip install '.[study]'"
        )
