"""A job: one call of a function, with a log and a stamp.

The rule's parameter `call` names the function. Its other parameters, its wildcards and its named
inputs and outputs are the keywords. What the function returns goes to the rule's one output.
"""

import gc
import inspect
import sys
import time
import traceback
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ssc_gomp._utils.atomic import before_replacing

from . import code, contents, lock, stamps
from .credentials import Scrubbed, scrub
from .memory import peak_megabytes
from .rows import write_json, write_rows


class Job(NamedTuple):
    module: str
    function: str
    keywords: dict[str, Any]
    wildcards: dict[str, str]
    inputs: list[str]
    outputs: list[str]
    log: str

    @classmethod
    def of(cls, snakemake: Any) -> "Job":
        """From a script's `snakemake`, or from a job in Snakemake's graph."""
        files = {
            name: str(paths) if isinstance(paths, str) else list(map(str, paths))
            for name, paths in (*snakemake.input.items(), *snakemake.output.items())
        }
        params = dict(snakemake.params.items())
        module, _, function = params.pop("call").rpartition(".")
        inputs, outputs = (list(map(str, own)) for own in (snakemake.input, snakemake.output))
        wildcards, log = dict(snakemake.wildcards.items()), str(snakemake.log[0])
        return cls(module, function, files | params, wildcards, inputs, outputs, log)

    @property
    def settings(self) -> str:
        """A digest of the call."""
        named = [sorted(own.items()) for own in (self.keywords, self.wildcards)]
        return contents.of_text(repr([self.module, self.function, named, self.inputs]))

    def run(self) -> int:
        """The exit code. Of an error, the log gets the traceback and the user the cause."""
        lock.refuse_orphan()
        before_replacing.append(lock.refuse_orphan)
        code.find_own_modules()
        gc.set_threshold(50_000)  # imports make objects by the million, and next to no garbage
        stamped = stamps.stamped(self.settings, self.wildcards, self.inputs, self.outputs)
        with Path(self.log).open("w", encoding="utf-8") as log:
            errors = Scrubbed(log, sys.stderr)
            try:
                with redirect_stderr(errors), redirect_stdout(Scrubbed(sys.stdout)), stamped:
                    self._call()
            except Exception as error:
                log.write(scrub(traceback.format_exc()))
                print(scrub(f"{type(error).__name__}: {error} (see {self.log})"), file=sys.stderr)
                return 1
            print(f"{time.process_time():.1f} CPU seconds, {peak_megabytes():.0f} MB", file=log)
        gc.freeze()  # or Python would go through them all again as it exits
        return 0

    def _call(self) -> None:
        function = getattr(import_module(self.module), self.function)
        wanted = inspect.signature(function).parameters
        wildcards = {  # as the type that the function declares
            name: wanted[name].annotation(text)
            for name, text in self.wildcards.items()
            if name in wanted and name not in self.keywords
        }
        result = function(**wildcards, **self.keywords)
        if result is not None:
            (output,) = self.outputs
            (write_json if output.endswith(".json") else write_rows)(output, result)
