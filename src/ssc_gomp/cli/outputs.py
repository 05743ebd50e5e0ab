"""Write the results. Earlier files are replaced only once every new one is complete."""

import json
import shutil
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from .._atomic import atomic_path, unfinished
from ..io import Points
from ..io.output import delimiter_for, labels_table
from .console import CommandError, silence

if TYPE_CHECKING:
    from ..study.tracking.clustering import ClusteringLog

_HTML = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}


def write(
    points: Points,
    clusters: np.ndarray,
    savers: Mapping[str, Callable[[Path], None]],
    result: dict[str, Any],
    others: dict[int, Any],
    targets: dict[str, Path],
    args: Namespace,
    log: "ClusteringLog | None",
) -> None:
    """Write the files and standard output, then log the run. Its id goes into `result`."""
    delimiter = delimiter_for(targets["-o"]) if "-o" in targets else ","
    others = {k: labels.tolist() for k, labels in others.items()}
    table = labels_table(points.ids, clusters.tolist(), delimiter, None, others)
    with TemporaryDirectory() as folder, unfinished(Path(folder)):
        drafts = {"-o": Path(folder, "labels.csv" if delimiter == "," else "labels.tsv")}
        with _named(f"the temporary folder {folder}"):
            drafts["-o"].write_bytes(table)
            for flag, save in savers.items():
                drafts[flag] = Path(folder, flag[2:] + targets[flag].suffix.lower())
                save(drafts[flag])
        _install(drafts, targets)
        try:
            if not args.json and "-o" not in targets:
                _print(table)
        finally:  # a reader that closes the pipe early does not cancel the run
            try:
                if log is not None:
                    (report := Path(folder, "result.json")).write_bytes(_json(result))
                    result["mlflow_run_id"] = _log(log, points, result, [*drafts.values(), report])
            finally:  # the JSON waits for the run's id, but holds the labels
                if args.json:
                    labels = {"ids": points.ids, "clusters": clusters.tolist()}
                    _print(
                        _json(result | labels | ({"clusters_by_count": others} if others else {}))
                    )


def _install(drafts: dict[str, Path], targets: dict[str, Path]) -> None:
    with ExitStack() as replacements:
        for flag, target in targets.items():
            with _named(f"{flag} {target}"):
                if target.exists() and not target.is_file():  # /dev/null must not be replaced
                    target.write_bytes(drafts[flag].read_bytes())
                else:
                    shutil.copyfile(drafts[flag], replacements.enter_context(atomic_path(target)))


@contextmanager
def _named(place: str) -> Iterator[None]:
    """A full disk's error names no file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CommandError(f"{place}: {error.strerror or error}") from None


def _json(result: dict[str, Any]) -> bytes:
    return (json.dumps(result).translate(_HTML) + "\n").encode()


def _print(content: bytes) -> None:
    """Write UTF-8, whatever the locale. An unbuffered stream may take only a part at a time."""
    rest = memoryview(content)
    with _named("standard output"):
        try:
            while rest:
                rest = rest[sys.stdout.buffer.write(rest) :]
            sys.stdout.buffer.flush()
        except OSError:
            silence(sys.stdout)
            raise


def _log(
    log: "ClusteringLog", points: Points, result: dict[str, Any], artifacts: list[Path]
) -> str:
    described = ("input", "n_points", "n_features", "method", "seed", "n_clusters_estimated")
    params = {k: v for k, v in result["settings"].items() if not isinstance(v, list | dict)}
    params |= {name: result[name] for name in (*described, "version")}
    measured = {name: result[name] for name in ("n_clusters", "seconds", "doubtful")}
    metrics = {name: float(x) for name, x in (measured | (result["scores"] or {})).items()}
    name = "standard input" if result["input"] == "-" else Path(result["input"]).resolve().name
    try:
        return log.add(name, params, metrics, artifacts, points)
    except OSError as error:
        raise CommandError(f"the results are written, but not logged: {error}") from None
