"""The command's arguments."""

import argparse
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from .. import __version__

# Named as the keywords of `GOMPClustering` and of `read_points`. Each is absent unless given.
SETTINGS = ("p", "stop", "subspace_dim", "max_iter", "tol", "ambient_dim", "normalize")
# By --method, the classes of ssc_gomp.methods.
_CLASSES = ("SSC", "EnSC", "LSR", "LRR", "LRSC", "SMR", "TSC", "NSN", "KSubspaces", "EKSS", "KFSC")
METHODS = {name.lower(): name for name in _CLASSES}
READING = (
    *("key", "transpose", "label_column", "id_column", "drop_columns", "keep_columns", "header"),
    *("skip_rows", "delimiter", "decimal", "encoding", "image_size", "exclude"),
    *("points_axis", "label_axis", "blur", "labelled_only", "labels", "labels_key"),
)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="ssc-gomp",
        description="Subspace clustering by generalized orthogonal matching pursuit.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    cluster = commands.add_parser(
        "cluster",
        help="cluster the points of a file",
        usage="%(prog)s INPUT [-k K] [-o labels.csv] [options]",
        description="Group points by the linear subspace they lie near, and write the columns "
        "id,cluster in the input's order. Messages go to standard error.",
        allow_abbrev=False,
    )
    for add in (_add_basics, _add_shared, _add_results, _add_settings, _add_reading):
        add(cluster)
    predict = commands.add_parser(
        "predict",
        help="label new points with a saved model",
        usage="%(prog)s MODEL INPUT [-o labels.csv] [options]",
        description="Give each point of INPUT one of the model's clusters. INPUT is read as the "
        "fitted file was, and its columns are matched by name.",
        allow_abbrev=False,
    )
    predict.add_argument("model", metavar="MODEL", help="a file from cluster --save-model")
    predict.add_argument("input", metavar="INPUT", help="the new points, or - for standard input")
    predict.set_defaults(score=False)
    for add in (_add_shared, _add_reading):
        add(predict)
    study = commands.add_parser(
        "study",
        help="run the paper's experiments in the current folder",
        usage="%(prog)s [--quick] [Snakemake's options]",
        description="Run the packaged workflow in the current folder, and write an editable "
        "config there if there is none. Every other option goes to Snakemake.",
        allow_abbrev=False,
    )
    study.add_argument("--quick", action="store_true", help="run a small version of the study")
    ui = commands.add_parser(
        "ui",
        help="open MLflow's UI on this folder's runs",
        description="Serve mlflow.db, or the store in MLFLOW_TRACKING_URI, to this machine alone "
        "and with telemetry off, and print links to its experiments.",
        allow_abbrev=False,
    )
    ui.add_argument("--port", type=_whole(1, 65535), help="default: the first free one from 5000")
    ui.add_argument("-d", "--directory", default=".", metavar="DIR", help="the study's folder")

    if argv and argv[0] == "study" and not {"-h", "--help"} & set(argv):
        rest = [word for word in argv[1:] if word != "--quick"]
        return argparse.Namespace(command="study", quick="--quick" in argv, snakemake_args=rest)
    args, unknown = parser.parse_known_args(argv)
    if unknown:
        commands.choices[args.command].error(f"unrecognized arguments: {' '.join(unknown)}")
    if args.command in ("cluster", "predict"):
        args.reading = _given(args, READING)
        args.output = None if args.output in ("-", "/dev/stdout") else args.output
    if args.command == "cluster":
        _settle(args, cluster)
    return args


def _given(args: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _settle(args: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    """Work out the method and the stopping rule, and refuse flags that contradict each other."""
    args.settings = settings = _given(args, SETTINGS)
    if args.method == "auto" and settings:
        parser.error("--method auto chooses its own settings; drop it, or the paper's settings")
    args.method = args.method or ("gomp" if settings else "auto")
    if args.param and args.method == "auto":
        parser.error("--param needs a --method other than auto")
    if args.device and args.method not in ("gomp", "ensc", "tsc"):
        parser.error("--device needs --method gomp, ensc or tsc")
    for name, value in args.param + ([("device", args.device)] if args.device else []):
        if settings.setdefault(name, value) != value:
            parser.error(f"{name} is given twice, with different values")
    if args.method != "auto" and (args.missing == "complete" or args.all_counts):
        parser.error(
            f"{'--all-counts' if args.all_counts else '--missing complete'} needs --method auto"
        )
    if args.completed and args.missing != "complete":
        parser.error("--completed needs --missing complete")
    args.reading["allow_missing"] = args.missing == "complete"
    if args.method == "gomp":
        _check_rule(settings, parser)
    if args.labels_key is not None and args.labels is None:
        parser.error("--labels-key needs --labels; for labels in INPUT, give --label-column")
    if args.labels == args.input == "-":
        parser.error("INPUT and --labels cannot both be standard input")
    args.score = args.score or bool(args.reading.keys() & {"labels", "label_column", "label_axis"})


def _check_rule(settings: dict[str, Any], parser: argparse.ArgumentParser) -> None:
    if "stop" not in settings and {"subspace_dim", "tol"} <= settings.keys():
        parser.error("--subspace-dim and --tol belong to different rules; give --stop")
    if settings.get("stop") == "genie" and "subspace_dim" not in settings:
        parser.error("--stop genie needs --subspace-dim")
    if settings.get("stop") == "residual" and not {"tol", "max_iter"} & settings.keys():
        parser.error("--stop residual needs --tol, --max-iter or both")


def _whole(low: int, high: int | None = None) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= (high or int(text))):
            span = f"from {low}" + (f" to {high}" if high else "")
            raise argparse.ArgumentTypeError(f"must be a whole number {span}, not {text!r}")
        return int(text)

    return convert


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE, not {text!r}")
    for number in (int, float):
        with suppress(ValueError):
            return name.replace("-", "_"), number(value)
    words = {"true": True, "false": False, "none": None, "null": None}
    return name.replace("-", "_"), words.get(value.lower(), value)


def _share(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number from 0 to 1, not {text!r}")


def _add_basics(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "input",
        metavar="INPUT",
        help="a table (text, .xlsx, Parquet, JSON lines) or arrays (.npy, .mat, HDF5, .h5ad and "
        "more), compressed or not; a folder or zip of images; or - for standard input",
    )
    add("-k", "--clusters", type=_whole(1), metavar="K", help="number of clusters (else estimated)")
    add(
        "--method",
        choices=["auto", "gomp", *METHODS],
        type=str.lower,
        metavar="NAME",
        help=f"auto (default) chooses its own settings; or gomp, {', '.join(METHODS)}",
    )
    add(
        "--param",
        type=_parameter,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of --method, as in Python; may be repeated",
    )
    add("--device", metavar="NAME", help="run gomp, ensc or tsc on a PyTorch device, such as cuda")
    add(
        "--missing",
        choices=["error", "complete"],
        default="error",
        help="complete: fill in missing values",
    )
    add("--seed", type=_whole(0), default=0, metavar="N", help="random seed (default 0)")


def _add_shared(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", help="write the labels here, not to standard output")
    add("--json", action="store_true", help="print the whole result as JSON, in place of the CSV")
    add("--outlier-scores", metavar="FILE", help="save how far each point is from its cluster")
    add("--jobs", type=_whole(1), metavar="N", help="threads (default: every allowed core)")
    add("-q", "--quiet", action="store_true", help="print only errors, warnings, doubts and scores")


def _add_results(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("scores and other results").add_argument
    add("--score", action="store_true", help="score against the true labels found in INPUT")
    add("--label-column", metavar="COLUMN", help="score against this column or array of INPUT")
    add("--labels", metavar="FILE", help="score against the labels in this file")
    add("--labels-key", metavar="NAME", help="the column or array to take from --labels")
    add(
        "--report",
        metavar="FILE",
        help="write a page that describes the clusters (.html)",
    )
    add("--save-model", metavar="FILE", help="save the model for ssc-gomp predict (.npz)")
    add("--graph", metavar="FILE", help="save the sparse affinity matrix (.npz or .mtx)")
    add("--subspaces", metavar="FILE", help="save each cluster's basis and offset (.npz)")
    add("--completed", metavar="FILE", help="save the points as --missing complete fills them in")
    add("--picture", metavar="FILE", help="draw the graph, or a cube's map (.png, .pdf, .svg)")
    add("--all-counts", action="store_true", help="add a column for each count worth a look")
    add("--mlflow", action="store_true", help="log to MLFLOW_TRACKING_URI, or else ./mlflow.db")


def _add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the paper's method", "Without --method, any of these selects gomp."
    ).add_argument
    add("-p", type=_whole(1), help="neighbours chosen per iteration (default 2; 1 is OMP)")
    add(
        "--stop",
        choices=["ratio", "genie", "residual", "noise"],
        help="stopping rule (default ratio)",
    )
    add("--subspace-dim", type=_whole(1), metavar="D", help="dimension; implies --stop genie")
    add("--tol", type=_share, metavar="T", help="relative residual; implies --stop residual")
    add("--max-iter", type=_whole(1), metavar="N", help="most iterations for a point")
    add("--ambient-dim", type=_whole(1), metavar="N", help="the rule's n, for reduced data")
    add(
        "--no-normalize",
        dest="normalize",
        action="store_const",
        const=False,
        help="do not scale the points to unit length",
    )


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading INPUT",
        "Use these where a message asks. A COLUMN is a name, or a number from 1 (-1 is the last).",
    ).add_argument
    add("--transpose", action="store_true", default=None, help="the points are the columns")
    add(
        "--points-axis",
        metavar="AXES",
        help="the axes that count points, from 1: such as 3, or 1,2",
    )
    add("--label-axis", type=_whole(1), metavar="AXIS", help="the one of them that counts classes")
    add("--blur", type=float, metavar="PIXELS", help="blur a cube over neighbouring pixels")
    add(
        "--labelled-only",
        action="store_true",
        default=None,
        help="cluster only the labelled pixels of a cube",
    )
    add("--key", metavar="NAME", help="the array, sheet, modality or list column to read")
    add("--id-column", metavar="COLUMN", help="the column that names the points")
    for verb, effect in (("drop", "leave this column out"), ("keep", "this column is a feature")):
        add(
            f"--{verb}-column",
            dest=f"{verb}_columns",
            action="append",
            metavar="COLUMN",
            help=f"{effect} (repeatable)",
        )
    add("--header", action=argparse.BooleanOptionalAction, help="the first row names the columns")
    add("--skip-rows", type=_whole(0), metavar="N", help="skip this many rows at the top")
    add("--delimiter", metavar="CHAR", help="what separates cells: a character, tab or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    add("--image-size", metavar="WxH", help="scale every image to this size, such as 42x48")
    add("--exclude", action="append", metavar="PATTERN", help="images to leave out (repeatable)")
