"""What the workflow calls. It needs the `study` extra, and only `load_trial` is public."""

import time
from typing import Any

__all__ = ["load_trial"]

STARTED = time.time()  # a job loads all of its code after this moment


def __getattr__(name: str) -> Any:
    if name != "load_trial":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .replay import load_trial  # which the Snakefile, that imports this package, has no use for

    return load_trial
