"""Messages and refusals."""

import os
import signal
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TextIO

from .._utils.atomic import discard_unfinished

_STUDY_MODULES = ("mlflow", "snakemake", "pandas", "seaborn")


class CommandError(Exception):
    """A failure that is reported in one line, with exit code 1."""


def printable(text: str) -> str:
    """Control characters, as in a file's name, are to be shown and not obeyed."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(line: str) -> None:
    """Print to standard error. If nobody listens there, the work goes on."""
    try:
        print(printable(line), file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Or the next write, or the flush at exit, would fail again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def mend_stderr() -> None:
    """Python has none after `2>&-`, and would print messages among the labels."""
    if sys.stderr is None:
        sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115


def exit_on_signals() -> None:
    """End at once, with no scratch files left. Imports and compilers would lose an exception."""

    def end(number: int, _: object) -> None:
        discard_unfinished()
        os._exit(128 + number)

    for name in "SIGINT", "SIGTERM", "SIGHUP":
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, end)


def require_study_extra(feature: str) -> None:
    if missing := [name for name in _STUDY_MODULES if find_spec(name) is None]:
        raise CommandError(
            f"{feature} needs the study extra (missing: {', '.join(missing)}); "
            "install again with it, as in: pip install '.[study]'"
        )
