"""From an entry of the config to a `Method`: the paper's pursuit, a function or an estimator.

Nothing here imports scikit-learn, which takes longer than many jobs of the paper's variants.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ssc_gomp._utils.checks import Matrix
from ssc_gomp._utils.rows import dense, to_csr
from ssc_gomp.graph.coefficients import as_coefficients
from ssc_gomp.pursuit import Rule, Trace, pursue

from .data.cases import Case
from .runtime.credentials import reveal
from .runtime.rows import Row
from .runtime.stamps import watching_files

Entry = Mapping[str, Any]
MOST_FOR_GRAM = 10_000  # points


class Fit(NamedTuple):
    case: Case  # with the points that were clustered
    seconds: float
    coef: sparse.csr_array | None
    labels: np.ndarray | None = None  # None leaves them to the study's clustering step
    more: Row = {}  # noqa: RUF012  further columns
    model: Any = None


class Method:
    """`entry` is that of the config with its `name`, and with any further `columns` of its rows."""

    is_genie = False  # whether it is told the subspaces' dimension
    scales_rows = True  # by default. The paper's grid always comes as it is drawn

    def __init__(self, entry: Entry) -> None:
        self.name, self.entry = entry["name"], entry

    @property
    def columns(self) -> Row:
        stop = "genie" if self.is_genie else None
        return {"method": self.name, "p": None, "stop": stop, **self.entry.get("columns", {})}

    def given(self, case: Case) -> Case:
        default = self.scales_rows and case.setting.get("dataset", "synthetic") != "synthetic"
        return case.scaled if self.entry.get("unit_rows", default) else case

    def fit(self, case: Case) -> Fit:
        raise NotImplementedError


def build(entry: Entry) -> Method:
    if "pursuit" in entry:
        return Pursuit(entry)
    return Function(entry) if "function" in entry else Estimator(entry)


class Pursuit(Method):
    """OMP or GOMP under one stopping rule, on the Gram matrix that a case's pursuits share."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(entry)
        self.p, self.stop = entry["pursuit"]["p"], entry["pursuit"]["stop"]

    @property
    def columns(self) -> Row:
        return super().columns | {"p": self.p, "stop": self.stop}

    def search(self, case: Case, gram: np.ndarray | None = None) -> Trace:
        sizes = {"ambient_dim": case.X.shape[1], "subspace_dim": case.subspace_dim}
        return pursue(case.X, Rule.build(**self.entry["pursuit"], **sizes), gram=gram)

    def fit(self, case: Case) -> Fit:
        case = self.given(case)
        size = len(case.labels)
        gram, start = case.gram if size <= MOST_FOR_GRAM else None, time.process_time()
        trace = self.search(case, gram)
        coef = trace.to_csr(size)
        seconds, rescued = time.process_time() - start, np.count_nonzero(trace.rescued)
        more = {
            "iterations": trace.n_iter.sum() / size,
            "rescued": rescued,
            "rescued_share": rescued / size,
            "on_time": np.count_nonzero(trace.n_iter == -(-case.subspace_dim // self.p)) / size,
            "operations": operations(trace, self.p, *case.X.shape),
        }
        return Fit(case, seconds, coef, more=more)


def operations(trace: Trace, p: int, n_points: int, n: int) -> int:
    """The floating-point operations of the paper's Table I, with dropped batches included.

    An iteration takes an inner product with every point. The j-th neighbour is made orthogonal to
    those before it, and then the residual to it. That costs the same for any p; projecting afresh
    in each iteration, as Table I is printed, would favour GOMP more.
    """
    iterations = trace.n_iter + trace.dropped
    k = np.minimum(p * iterations, n_points - 1)
    passes = iterations + (not np.isnan(trace.noise))  # the noise rule first finds the patch
    return int((2 * n * n_points * passes + 2 * n * k * (k + 1)).sum())


class _Imported(Method):
    """Code that the config names, behind its `embedding` if it has one."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(entry)
        self.steps: list[_Builder] = []
        step = entry
        while step := step.get("embedding", {}):
            with self._blamed(f"cannot build {step['estimator']}"):
                self.steps.insert(0, _Builder(step))

    @contextmanager
    def _blamed(self, what: str) -> Iterator[None]:
        """Around a user's code, which can open any file and raise anything."""
        try:
            with watching_files():
                yield
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise ValueError(f"methods.{self.name}: {what}: {cause}") from error

    def fit(self, case: Case) -> Fit:
        where = ", ".join(f"{key} = {value}" for key, value in case.setting.items())
        with self._blamed(f"failed at {where}"):
            X, spent = self._embedded(given := self.given(case), given is not case)
            fit = self._fit(replace(given, X=X))
        return fit._replace(seconds=fit.seconds + spent)

    def _fit(self, case: Case) -> Fit:
        raise NotImplementedError

    def _embedded(self, case: Case, is_scaled: bool) -> tuple[Matrix, float]:
        """Methods with the same embedding share its result, and each is charged its seconds."""
        if not self.steps:
            return case.X, 0
        count = case.count if any("n_clusters" in step.known for step in self.steps) else None
        key = repr((self.entry["embedding"], is_scaled, count))

        def embed() -> Matrix:
            X = case.X.copy()
            for step in self.steps:
                X = step(n_clusters=count, random_state=case.setting["seed"]).fit_transform(X)
            return X

        if key not in case.embeddings:
            # UMAP compiles other code for sparse points, and from 4,096 points on. So the first
            # sample of each type and size is embedded twice, and only the second time counts.
            kind = repr(self.entry["embedding"]), type(case.X), len(case.labels).bit_length()
            if self.entry["embedding"]["estimator"].startswith("umap") and kind not in _EMBEDDED:
                _EMBEDDED.add(kind)
                embed()
            case.embeddings[key] = _timed(case, embed)
        return case.embeddings[key]


_EMBEDDED: set[tuple] = set()


def _timed(case: Case, call: Callable[[], Any]) -> tuple[Any, float]:
    np.random.seed(case.setting["seed"])  # noqa: NPY002  for code that draws from it
    start = time.process_time()
    return call(), time.process_time() - start


def _load(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


class Function(_Imported):
    """From the points to their N × N weights."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(entry)
        with self._blamed(f"cannot load {entry['function']}"):
            self.function, self.params = _load(entry["function"]), reveal(entry.get("params", {}))
            free = signature(self.function).parameters.keys() - self.params.keys()
        self.is_genie = "subspace_dim" in free

    def _fit(self, case: Case) -> Fit:
        X, told = dense(case.X).copy(), {"subspace_dim": case.subspace_dim} if self.is_genie else {}
        returned, seconds = _timed(case, lambda: self.function(X, **self.params, **told))
        coef = to_csr(as_coefficients(returned, "what it returns", len(case.labels)))
        if len(own := np.flatnonzero(coef.diagonal())):
            raise ValueError(
                "what it returns must have a zero diagonal, since no point is its own neighbour; "
                f"row {own[0]} has {coef[own[0], own[0]]:g} there. A method that needs its "
                "diagonal can be an estimator, built on ssc_gomp.methods.SelfExpressive."
            )
        if not coef.nnz:
            raise ValueError("what it returns has no weight other than 0.")
        return Fit(case, seconds, coef)


class _Builder:
    """Makes an estimator. It drops arguments that the estimator lacks, or that `params` sets."""

    def __init__(self, entry: Entry) -> None:
        self.make, self.params = _load(entry["estimator"]), reveal(entry.get("params", {}))
        self.known = set(self.make(**self.params).get_params(deep=False))

    def __call__(self, **offered: Any) -> Any:
        taken = {name: value for name, value in offered.items() if name in self.known}
        return self.make(**taken | self.params)


class Estimator(_Imported):
    """A scikit-learn clusterer. Its weights, if it has any, are its `representation_matrix_`."""

    scales_rows = False

    def __init__(self, entry: Entry) -> None:
        super().__init__(entry)
        with self._blamed(f"cannot build {entry['estimator']}"):
            self.builder = _Builder(entry)
            if entry.get("genie") and "subspace_dim" not in self.builder.known:
                raise TypeError("`genie` needs an estimator with the parameter subspace_dim")
        self.is_genie, self._is_rehearsed = entry.get("genie", False), False

    def model(self, case: Case) -> Any:
        counted = "n_clusters" if "n_clusters" in self.builder.known else "n_components"
        told = {"subspace_dim": case.subspace_dim} if self.is_genie else {}
        return self.builder(**{counted: case.count}, random_state=case.setting["seed"], **told)

    def _fit(self, case: Case) -> Fit:
        if not self._is_rehearsed:
            rehearse(self.model(case), case)
            self._is_rehearsed = True
        model, X = self.model(case), case.X.copy()
        found, seconds = _timed(case, lambda: model.fit_predict(X))
        labels, size = np.asarray(found), len(case.labels)
        if labels.shape != (size,):
            raise ValueError(f"fit_predict must give {size} labels; got the shape {labels.shape}.")
        coef = getattr(model, "representation_matrix_", None)
        if coef is not None:
            coef = to_csr(as_coefficients(coef, "its representation_matrix_", size))
        return Fit(case, seconds, coef, labels, model=model)


def rehearse(model: Any, case: Case) -> None:
    """Fit a part of the points, so that imports and compiled code load before a fit is timed."""
    step = max(1, len(case.labels) // max(300, 8 * case.setting["n_clusters"]))
    model.fit_predict(case.X[::step].copy())
