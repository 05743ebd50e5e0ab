"""Write the results. Earlier files are replaced only once every new one is complete."""

import json
import shutil
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from .._utils.atomic import atomic_path, restrict, unfinished
from ..io import Points
from .console import CommandError, say, silence
from .paths import files_read
from .savers import Saver
from .tables import count_marked, delimiter_for, labels_table

if TYPE_CHECKING:
    from ..study.tracking.clustering import ClusteringLog

_HTML = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}
_LOGGED = (
    *("version", "method", "settings", "seed", "explanation", "n_points", "n_features"),
    *("n_clusters", "n_clusters_estimated", "n_unassigned", "cluster_sizes", "cluster_dimensions"),
    *("cluster_stability", "counts", "scores", "doubtful", "seconds"),
)


def write(
    points: Points,
    clusters: np.ndarray,
    savers: Mapping[str, Saver],
    result: dict[str, Any],
    others: dict[int, Any],
    targets: dict[str, Path],
    args: Namespace,
    log: "ClusteringLog | None" = None,
) -> None:
    """Write the files and standard output, then log the run. Its id goes into `result`."""
    delimiter = delimiter_for(targets["-o"]) if "-o" in targets else ","
    others = {k: labels.tolist() for k, labels in others.items()}
    table = labels_table(points.ids, clusters.tolist(), delimiter, None, others)
    sources, holds = files_read(args, points.files), {}
    with TemporaryDirectory() as folder, unfinished(Path(folder)):
        drafts = {"-o": Path(folder, "labels.csv" if delimiter == "," else "labels.tsv")}
        with _named(f"the temporary folder {folder}"):
            drafts["-o"].write_bytes(table)
            for flag, save in savers.items():
                drafts[flag] = Path(folder, flag[2:] + targets[flag].suffix.lower())
                holds[flag] = save(drafts[flag])
        _install(drafts, targets, sources)
        _announce(points, targets, holds, args)
        try:
            if not args.json and "-o" not in targets:
                _print(table)
        finally:  # a reader that closes the pipe early does not cancel the run
            try:
                if log is not None:
                    result["mlflow_run_id"] = _log(log, points, result, drafts["-o"], sources)
            finally:  # the JSON waits for the run's id, but holds the labels
                if args.json:
                    labels = {"ids": points.ids, "clusters": clusters.tolist()}
                    _print(
                        _json(result | labels | ({"clusters_by_count": others} if others else {}))
                    )


def _install(drafts: dict[str, Path], targets: dict[str, Path], sources: list[Path]) -> None:
    with ExitStack() as replacements:
        for flag, target in targets.items():
            with _named(f"{flag} {target}"):
                if target.exists() and not target.is_file():  # /dev/null must not be replaced
                    target.write_bytes(drafts[flag].read_bytes())
                else:
                    scratch = replacements.enter_context(atomic_path(target, made_from=sources))
                    shutil.copyfile(drafts[flag], scratch)


def _announce(
    points: Points, targets: dict[str, Path], holds: dict[str, str | None], args: Namespace
) -> None:
    has_csv = not args.json or {"-o", "--outlier-scores", "--completed"} & targets.keys()
    if has_csv and (marked := count_marked(points.ids)):
        say(
            f"{marked} id(s) got a leading ' in the CSV, so that no spreadsheet runs them as a "
            "formula. --json gives the exact ids, and --labels takes the mark off again."
        )
    if targets and not args.quiet:
        say(f"Wrote {', '.join(map(str, targets.values()))}.")
        for flag in filter(holds.get, targets):
            say(f"{targets[flag]} holds {holds[flag]}.")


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
    log: "ClusteringLog", points: Points, result: dict[str, Any], labels: Path, sources: list[Path]
) -> str:
    """Labels, scores and settings alone: no value of the input, and not where it is kept."""
    name = "standard input" if result["input"] == "-" else Path(result["input"]).resolve().name
    result = {key: result[key] for key in _LOGGED} | {"input": name}
    (summary := labels.with_name("result.json")).write_bytes(_json(result))
    for artifact in labels, summary:  # a local store copies the permissions too
        restrict(artifact, sources)
    described = ("input", "n_points", "n_features", "method", "seed", "n_clusters_estimated")
    params = {k: v for k, v in result["settings"].items() if not isinstance(v, list | dict)}
    params |= {name: result[name] for name in (*described, "version")}
    measured = {name: result[name] for name in ("n_clusters", "seconds", "doubtful")}
    metrics = {name: float(x) for name, x in (measured | (result["scores"] or {})).items()}
    try:
        return log.add(name, params, metrics, [labels, summary], points)
    except OSError as error:
        raise CommandError(f"the results are written, but not logged: {error}") from None
