"""The log of a job."""

import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import TextIO


class _Both(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self.streams = streams

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(text)
            stream.flush()
        return len(text)


@contextmanager
def job_log(path: str) -> Iterator[None]:
    """Copy messages to the log. Of an error, the log gets the traceback and the user the cause."""
    with Path(path).open("w", encoding="utf-8") as log:
        both = _Both(log, sys.stderr)
        try:
            with redirect_stderr(both):
                yield
        except Exception as error:
            traceback.print_exc(file=log)
            sys.exit(f"{type(error).__name__}: {error} (see {path})")
