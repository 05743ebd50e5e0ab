"""From --method and its settings to an estimator, and from a fitted one to what is shown of it."""

import sys
from argparse import Namespace
from typing import Any

from scipy import sparse

from .console import CommandError
from .parser import METHODS

# The parameters that have flags of their own.
FLAGS = {"n_clusters": "-k", "n_jobs": "--jobs", "random_state": "--seed", "progress": "--quiet"}


def check_device(args: Namespace) -> None:
    """Before the input is read."""
    from .._utils.devices import open_device

    try:
        open_device(args.settings.get("device"))
    except (ImportError, ValueError) as error:
        raise CommandError(str(error).replace("device=", "--device ")) from None


def build(args: Namespace) -> Any:
    import ssc_gomp

    classes = {"auto": "AutoSubspaceClustering", "gomp": "GOMPClustering"} | METHODS
    model = getattr(
        ssc_gomp.methods if args.method in METHODS else ssc_gomp, classes[args.method]
    )()
    known = sorted(model.get_params().keys() - FLAGS)
    if name := min(args.settings.keys() - set(known), default=None):
        hint = f"give {FLAGS[name]}" if name in FLAGS else f"it has {', '.join(known)}"
        raise CommandError(f"--method {args.method} takes no parameter {name!r}; {hint}")
    if args.clusters is None and model.n_clusters is not None:
        raise CommandError(
            f"--method {args.method} cannot estimate the number of clusters; give -k"
        )
    if args.graph and args.method in ("ksubspaces", "kfsc"):
        raise CommandError(f"--method {args.method} builds no graph, so there is none for --graph")
    return model.set_params(
        n_clusters=args.clusters,
        random_state=args.seed,
        n_jobs=args.jobs,
        progress=sys.stderr.isatty() and not args.quiet,
        **args.settings,
    )


def settings(model: Any) -> dict[str, Any]:
    """Of any method but the automatic one."""
    from ..pursuit.defaults import implied_stop

    own = {name: value for name, value in model.get_params().items() if name not in FLAGS}
    if "stop" in own:
        own["stop"] = implied_stop(model.stop, model.subspace_dim, model.tol)
    return {name: value for name, value in own.items() if value is not None}


def explain(model: Any) -> str:
    name = type(model).__name__
    if not hasattr(model, "representation_matrix_"):
        return f"{name} fitted subspaces of dimension {model.subspace_dim_}."
    if name == "GOMPClustering":
        name = f"GOMP with p = {model.p} and the {settings(model)['stop']} rule"
    neighbours = model.representation_matrix_.nnz / len(model.labels_)
    text = f"{name} kept {neighbours:.1f} neighbours a point on average."
    if rescued := getattr(model, "n_rescued_", 0):
        text += f" For {rescued} points only the first batch was kept, against the rule."
    return text


def graph_to_draw(model: Any, X: Any) -> sparse.csr_array:
    """The fit's graph or, for a method with none, that of the nearest points by angle."""
    if hasattr(model, "affinity_matrix_"):
        return model.affinity_matrix_
    from .._utils.checks import as_matrix
    from ..graph.affinities import symmetric
    from ..methods import TSC

    return symmetric(TSC(q=8, n_jobs=model.n_jobs).coefficients(as_matrix(X)))
