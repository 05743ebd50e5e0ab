"""What every script of the workflow does: call one function, with a log and a stamp."""

import gc
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from ssc_gomp._utils.atomic import before_replacing

from . import code, folder, stamps
from .credentials import Scrubbed, scrub
from .memory import peak_megabytes
from .rows import write_json, write_rows


def run(snakemake: Any, function: Callable[..., Any], **more: Any) -> None:
    """The rule's parameters and named files are the keywords. A result goes to its one output.

    Of an error, the log gets the traceback and the user the cause.
    """
    folder.refuse_orphan()
    before_replacing.append(folder.refuse_orphan)
    code.find_own_modules()
    gc.freeze()  # the imports have made objects by the million, and next to no garbage
    files = {
        name: str(paths) if isinstance(paths, str) else list(map(str, paths))
        for name, paths in (*snakemake.input.items(), *snakemake.output.items())
    }
    params, outputs = dict(snakemake.params.items()), list(map(str, snakemake.output))
    stamped: Any = nullcontext()
    if outputs:  # so a rule without `stamp` fails, and cannot go stale in silence
        methods = [entry["name"] for entry in params.get("methods", [])]
        stamped = stamps.stamped(
            params.pop("stamp"), methods, [*map(str, snakemake.input)], outputs
        )
    with Path(snakemake.log[0]).open("w", encoding="utf-8") as log:
        errors = Scrubbed(log, sys.stderr)
        try:
            with redirect_stderr(errors), redirect_stdout(Scrubbed(sys.stdout)), stamped:
                if (result := function(**files | params | more)) is not None:
                    (write_json if outputs[0].endswith(".json") else write_rows)(outputs[0], result)
        except Exception as error:
            log.write(scrub(traceback.format_exc()))
            sys.exit(scrub(f"{type(error).__name__}: {error} (see {snakemake.log[0]})"))
        print(f"{time.process_time():.1f} CPU seconds, {peak_megabytes():.0f} MB", file=log)
    gc.freeze()  # or Python would go through them all again as it exits
