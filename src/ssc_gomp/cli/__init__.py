"""The `ssc-gomp` command. Nothing heavy is imported until the arguments have been checked."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .console import CommandError, exit_on_signals, mend_stderr, require_study_extra, say, silence
from .parser import parse

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv` (by default the process's arguments) and return its exit code."""
    mend_stderr()
    try:
        args = parse(sys.argv[1:] if argv is None else argv)
        if args.command == "study":
            require_study_extra("ssc-gomp study")
            from ..study.runtime.configfile import ConfigError
            from ..study.runtime.launch import launch

            try:
                return launch(args.quick, args.snakemake_args)
            except ConfigError as error:
                raise CommandError(str(error)) from None
        if args.command == "ui":
            require_study_extra("ssc-gomp ui")
            os.chdir(args.directory)
            from ..study.tracking.ui import show

            return show(args.port)
        if argv is None:  # the process is ours
            exit_on_signals()
        import_module(f"{__name__}.{args.command}").run(args)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        silence(sys.stdout)
        return 141
    except (CommandError, OSError) as error:
        say(f"ssc-gomp: error: {error}")
        return 1
    except MemoryError:
        source = getattr(args, "input", args.command)
        say(f"ssc-gomp: error: {source}: not enough memory; use fewer points or features")
        return 1
    return 0
