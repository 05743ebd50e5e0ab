"""What a config may hold. The defaults are in config/config.yaml, and are filled in first."""

import difflib
import re
from itertools import product
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)
from pydantic_core import PydanticCustomError

from ssc_gomp.datasets.constructions import check_room

T = TypeVar("T")
# YAML 1.1 takes these for text, unless they have both a point and a sign in the exponent.
_SCIENTIFIC = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+")


def _with_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_numbers(item) for item in value]
    if isinstance(value, str) and _SCIENTIFIC.fullmatch(value):
        return int(float(value)) if float(value).is_integer() else float(value)
    return value


def _as_number(value: Any) -> Any:
    """Where only a number can be meant, it may be in quotes."""
    is_number = isinstance(value, str) and re.fullmatch(r"[-+]?\d*\.?\d+", value)
    return _with_numbers(f"{value}e0" if is_number else value)


def _distinct(values: list) -> list:
    if len(set(values)) < len(values):
        raise ValueError("a value is there twice")
    return values


def _either(kind: type | tuple[type, ...], special: Any, otherwise: Any) -> Any:
    """Unlike a plain union, it reports the faults of only the form that was meant."""
    choice = Discriminator(lambda value: "" if isinstance(value, kind) else " ")
    return Annotated[Annotated[special, Tag("")] | Annotated[otherwise, Tag(" ")], choice]


Whole = Annotated[int, Field(strict=True), BeforeValidator(_as_number)]
Real = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_as_number)]
Natural = Annotated[Whole, Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Plural = Annotated[Whole, Field(ge=2)]
Share = Annotated[Real, Field(ge=0, le=1)]
Sigma = Annotated[Real, Field(ge=0)]
Phi = Annotated[Real, Field(ge=1)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]
Import = Annotated[str, Field(pattern=r"^\w+(\.\w+)+$")]
Params = Annotated[dict[str, Any], BeforeValidator(_with_numbers)]
Construction = Literal["equal", "graded", "intersecting", "random"]
Set = Annotated[list[T], AfterValidator(_distinct)]
Some = Annotated[Set[T], Field(min_length=1)]
Counts: Any = _either(list, Some[Count], Count)
Plurals: Any = _either(list, Some[Plural], Plural)


class Section(BaseModel):
    """A key that may be left out has the default None, which is never filled in."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _suggest(cls, given: Any) -> Any:
        for key in map(str, given if isinstance(given, dict) else ()):
            if key not in (known := cls.model_fields):
                close = difflib.get_close_matches(key, known, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"known keys: {', '.join(known)}"
                raise PydanticCustomError("unknown_key", "{hint}", {"key": key, "hint": hint})
        return given


OPTIONAL: Any = None


class Step(Section):
    estimator: Import
    params: Params = OPTIONAL
    embedding: "Step" = OPTIONAL


class Method(Step):
    estimator: Import = OPTIONAL
    function: Import = OPTIONAL
    label: Annotated[str, Field(min_length=1)] = OPTIONAL
    unit_rows: bool = OPTIONAL
    genie: bool = OPTIONAL
    estimate_count: bool = OPTIONAL
    optional: bool = OPTIONAL
    needs: str = OPTIONAL
    tune: Annotated[
        dict[str, Annotated[list, Field(min_length=1)]], BeforeValidator(_with_numbers)
    ] = OPTIONAL

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.function) == bool(self.estimator):
            raise ValueError("give either `function` or `estimator`")
        if self.function and self.genie:
            raise ValueError("a function is a genie if it has the parameter subspace_dim")
        return self


class Read(Section):
    """The keywords of ssc_gomp.io.read_points."""

    key: str = OPTIONAL
    transpose: bool = OPTIONAL
    allow_missing: bool = OPTIONAL
    label_column: str | int = OPTIONAL
    id_column: str | int = OPTIONAL
    drop_columns: list[str | int] = OPTIONAL
    keep_columns: list[str | int] = OPTIONAL
    header: bool = OPTIONAL
    skip_rows: Natural = OPTIONAL
    delimiter: str = OPTIONAL
    decimal: Literal[".", ","] = OPTIONAL
    encoding: str = OPTIONAL
    image_size: str = OPTIONAL
    exclude: list[str] = OPTIONAL
    points_axis: int | str | list[Count] = OPTIONAL
    label_axis: Count = OPTIONAL
    blur: Sigma = OPTIONAL
    labelled_only: bool = OPTIONAL
    labels_key: str = OPTIONAL
    features: list[str] = OPTIONAL


class Source(Section):
    path: str
    labels: str = OPTIONAL
    read: Read = OPTIONAL


class Figures(Section):
    width: Annotated[Real, Field(ge=2, le=30)] | None
    font_size: Annotated[Real, Field(ge=4, le=30)]
    titles: bool


class Variants(Section):
    p: Some[Count]
    stop: Some[Literal["genie", "ratio", "noise"]]


class Deviation(Section):
    p: Some[Count]
    ambient_dim: Count
    n_clusters: Count
    subspace_dim: Count
    cluster_size: Plural
    rho: Share
    sigma: Sigma
    trials: Count


class Compared(Section):
    use: Set[Name]
    trials: Count


class Synthetic(Compared):
    construction: Construction
    ambient_dim: Counts
    n_clusters: Plurals
    subspace_dim: Counts
    rho: Some[Share]
    phi: Some[Phi]
    sigma: Some[Sigma]


class Readings(Section):
    construction: Some[Construction]
    extra_phi: Set[Phi]
    skip_sigma: Set[Sigma]
    trials: Count


class Controls(Section):
    fixed: Some[Count]
    depths: Some[Count]
    depth_trials: Count


class Drift(Section):
    sigma: Some[Sigma]
    trials: Count


class Digits(Compared):
    subspace_dim: Count
    n_clusters: Some[Annotated[Plural, Field(le=10)]]
    whole_set_trials: Count


class Faces(Digits):
    n_clusters: Some[Plural]
    path: str | None
    ablation: Set[Plural]
    url: Annotated[str, Field(pattern="^https?://")]
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class Timing(Section):
    trials: Count
    repeats: Count


class Suite(Compared):
    slow: Set[Name]
    subspace_dim: Count


class OwnSet(Source):
    optional: bool = OPTIONAL


class Comparison(Suite):
    groups: Set[Literal["synthetic", "families", "digits", "yaleb"]]
    grid_trials: Count
    face_trials: Count | None
    skip_sigma: Set[Sigma]
    ablation_trials: Natural
    datasets: dict[Name, OwnSet]


class Every(Section):
    every: Plural
    ignoring: re.Pattern = OPTIONAL


class Published(Section):
    method: str
    ccr: Share
    source: str


HeldOut: Any = _either((dict, Every), Every, bool)


class BenchmarkSet(Source):
    path: str = OPTIONAL
    each: Annotated[str, Field(pattern=r"^[^/*?]*\*[^/*?]*$")] = OPTIONAL
    n_files: Count = OPTIONAL
    trials: Count = OPTIONAL
    max_points: Plural = OPTIONAL
    group: Name = OPTIONAL
    kind: Name = OPTIONAL
    tracks: bool = OPTIONAL
    credit: str = OPTIONAL
    held_out: HeldOut = OPTIONAL
    published: list[Published] = OPTIONAL

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = self.model_fields_set | ({"every"} if isinstance(self.held_out, Every) else set())
        needs = dict.fromkeys(["labels", "read", "each"], "path")
        for key, needed in (needs | {"n_files": "each", "every": "each"}).items():
            if key in given and needed not in given:
                raise ValueError(f"`{key}` needs `{needed}`")
        return self


class Benchmark(Suite):
    run: Some[Name] | None
    folder: str
    corpus: str | None
    sources: str | None
    max_points: Plural
    hide_held_out: bool
    datasets: dict[Name, BenchmarkSet]


class Protocols(Compared):
    run: Some[Name]
    all: bool
    subspace_dim: Count
    max_points: dict[Name, Count]


def _swept(kind: Any) -> Any:
    return _either(list, Some[kind], kind)


Shares: Any = _swept(Share)
Sigmas: Any = _swept(Sigma)
Ratios: Any = _swept(Annotated[Real, Field(ge=1)])
Strays: Any = _swept(Annotated[Real, Field(ge=0, le=0.95)])


class SweptModel(Section):
    cluster_size: Plurals
    subspace_dim: Counts
    ambient_dim: Counts
    n_clusters: Plurals
    rho: Shares = OPTIONAL
    sigma: Sigmas = OPTIONAL
    imbalance: Ratios = OPTIONAL
    outliers: Strays = OPTIONAL

    @model_validator(mode="after")
    def _drawable(self) -> Self:
        if sum(isinstance(value, list) for _, value in self) not in (1, 2):
            raise ValueError("one or two of its values must be lists, which are the axes")
        sizes = self.n_clusters, self.ambient_dim, self.subspace_dim, self.rho or 0
        for values in product(*(one if isinstance(one, list) else [one] for one in sizes)):
            check_room("random", *values)
        return self


class Sweeps(Compared):
    plans: dict[Name, SweptModel]


class Sizes(Section):
    n: Some[Plural]
    d: Some[Count]
    n_clusters: Some[Plural]
    cluster_size: Some[Plural]
    rho: Some[Share]
    sigma: Some[Sigma]


class Sweep(Sizes):
    sigma: Some[Annotated[Real, Field(ge=1e-4)]]  # or an exact fit would end the pursuit
    p: Some[Count] = OPTIONAL
    trials: Count = OPTIONAL


class Sphere(Section):
    dims: Some[Count]
    thresholds: Some[Annotated[Real, Field(gt=0)]]
    trials: Count


class Bounds(Section):
    trials: Count
    proof_trials: Natural
    p: Some[Count]
    c: Annotated[Real, Field(gt=0)]
    confidence: Annotated[Real, Field(gt=0, lt=1)]
    sweeps: Annotated[list[Sweep], Field(min_length=1)]
    sphere: Sphere
    practical: Annotated[list[Sizes], Field(min_length=1)]


Size = Annotated[Whole, Field(ge=100, multiple_of=10)]


class Speed(Section):
    p: Some[Count]
    n_points: Some[Size]
    repeats: Count
    max_points: dict[Literal["spams", "sklearn", "gram"], Whole]
    fits: list[Size]
    growth: list[Size]
    device: str | None
    device_points: Size
    images: list[Source]


class Scale(Section):
    n_points: list[Annotated[Whole, Field(ge=100)]]
    mapped: Natural
    images: list[Source]
    image_trials: Count


class Pursuit(Section):
    p: Count
    stop: Literal["ratio", "genie", "residual", "noise"] = OPTIONAL
    subspace_dim: Count = OPTIONAL
    max_iter: Count = OPTIONAL
    tol: Share = OPTIONAL

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        given = self.model_fields_set
        if {"subspace_dim", "tol"} <= given and not self.stop:
            raise ValueError("subspace_dim and tol belong to different rules; give stop")
        needs = {"genie": ["subspace_dim"], "residual": ["tol", "max_iter"]}.get(self.stop)
        if needs and given.isdisjoint(needs):
            raise ValueError(f"stop: {self.stop} needs {' or '.join(needs)}")
        return self


class Large(Section):
    path: str | None
    read: Read
    n_clusters: Count | None
    shards: Count
    threads: Count
    device: str | None
    params: Pursuit


class Study(Section):
    name: Name
    seed: Natural
    experiments: Some[str] = OPTIONAL
    figures: Figures
    methods: dict[Name, Method]
    variants: Variants
    deviation: Deviation
    synthetic: Synthetic
    readings: Readings
    controls: Controls
    drift: Drift
    yaleb: Faces
    digits: Digits
    timing: Timing
    comparison: Comparison
    bounds: Bounds
    speed: Speed
    scale: Scale
    benchmark: Benchmark
    protocols: Protocols
    sweeps: Sweeps
    large: Large
