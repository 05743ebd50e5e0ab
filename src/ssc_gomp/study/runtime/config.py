"""The study's configuration: defaults, and a check that names what is wrong."""

import difflib
import math
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from .configfile import ConfigError
from .credentials import conceal
from .migration import migrate

Config = dict[str, Any]

# Collections whose entries the user names. An entry that is left out stays out.
_NAMED = ("methods", "datasets", "own")
_SIZES = ("ambient_dim", "subspace_dim", "n_clusters")
_RESERVED = ("synthetic", "families", "yaleb", "digits")
# YAML 1.1 takes these for text, unless they have both a point and a sign in the exponent.
_SCIENTIFIC = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+")


# JSON Schema would take 2.0 for an integer, and YAML's .nan for a number in any range.
_Validator = jsonschema.validators.extend(
    jsonschema.Draft202012Validator,
    type_checker=jsonschema.Draft202012Validator.TYPE_CHECKER.redefine_many(
        {
            "integer": lambda _, value: type(value) is int,
            "number": lambda _, value: type(value) in (int, float) and math.isfinite(value),
        }
    ),
)


def read_yaml(path: Path) -> Any:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def complete(config: Config, root: Path, downloading: bool = False, tell: bool = False) -> Config:
    """`config` with the defaults of the workflow at `root` for any missing key, checked.

    Its credentials are concealed. With `tell`, the new form of outdated entries is printed.
    """
    defaults = read_yaml(root / "config" / "config.yaml")
    defaults["comparison"]["skip_sigma"] = []  # a config without the key compares on all its grid
    config = _fill(config, defaults)
    schema = read_yaml(root / "workflow" / "schemas" / "config.schema.yaml")
    schema["properties"]["bounds"] = read_yaml(root / "workflow" / "schemas" / "bounds.schema.yaml")
    for name, section in defaults.items():  # a section without a schema is checked by its keys
        if name not in schema["properties"]:
            keys: Config = {key: {} for key in section}
            schema["properties"][name] = schema["$defs"]["section"] | {"properties": keys}
    config = _with_numbers(conceal(config), schema)
    errors = _Validator(schema).iter_errors(config)
    problems = sorted({line for error in errors for line in _describe(error)})
    problems = problems or list(_conflicts(config, defaults, downloading))
    if problems:
        raise ConfigError("The config is not valid:\n  " + "\n  ".join(problems))
    for section, name in [*product(("comparison", "benchmark"), _NAMED[:2]), ("variants", "own")]:
        entries = config[section][name] or {}
        config[section][name] = {key: value for key, value in entries.items() if value is not None}
    migrate(config, tell)
    return config


def models(grid: Config) -> dict[str, Config]:
    """Every combination of the grid's sizes, by its files' ending. The first has none."""
    lists = (grid[name] if isinstance(grid[name], list) else [grid[name]] for name in _SIZES)
    return {
        "_n{}_d{}_L{}".format(*sizes) if number else "": dict(zip(_SIZES, sizes, strict=True))
        for number, sizes in enumerate(product(*lists))
    }


def chosen(config: Config, known: list[str]) -> list[str]:
    """The experiments to run, in the order of `known`."""
    for name in config.get("experiments", []):
        if name not in known:
            raise ConfigError(f"experiments: there is no {name!r}; choose from {', '.join(known)}")
    return [name for name in known if name in config.get("experiments", known)]


def _fill(config: Any, defaults: Any) -> Any:
    if not (isinstance(config, dict) and isinstance(defaults, dict)):
        return config
    filled = defaults | config
    for key in (config.keys() & defaults.keys()) - set(_NAMED):
        filled[key] = _fill(config[key], defaults[key])
    return filled


def _with_numbers(value: Any, schema: Config) -> Any:
    """`value` with text such as 1e-6 as a number, except where `schema` allows text."""
    if isinstance(value, dict):
        other = schema.get("additionalProperties")
        known, other = schema.get("properties", {}), other if isinstance(other, dict) else {}
        return {key: _with_numbers(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_numbers(item, schema.get("items", {})) for item in value]
    wanted = schema.get("type", "")
    if isinstance(value, str) and _SCIENTIFIC.fullmatch(value) and "string" not in wanted:
        number = float(value)
        return int(number) if number.is_integer() and "number" not in wanted else number
    return value


def _describe(error: jsonschema.ValidationError) -> Iterator[str]:
    where = [str(step) for step in error.absolute_path]
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator != "additionalProperties":
        yield f"{'.'.join(where) or 'config'}: {error.message}"
        return
    known = list(schema.get("properties", {}))
    for key in map(str, instance.keys() - set(known)):
        close = difflib.get_close_matches(key, known, n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"known keys: {', '.join(known)}"
        yield f"unknown key {'.'.join([*where, key])!r}; {hint}"


def _conflicts(config: Config, defaults: Config, downloading: bool) -> Iterator[str]:
    """What the schema cannot express."""
    grid = config["synthetic"]
    parts = [("synthetic", grid | sizes, any(grid["rho"])) for sizes in models(grid).values()]
    for name, part, shared in [
        ("deviation", config["deviation"], config["deviation"]["rho"] > 0),
        *parts,
    ]:
        least = (part["n_clusters"] + shared) * part["subspace_dim"]
        if part["ambient_dim"] < least:
            yield f"{name}.ambient_dim: these subspaces need at least {least} dimensions"
    for name in (config["variants"]["own"] or {}).keys() & {"omp", "gomp", "nan"}:
        yield f"variants.own.{name}: that name has another meaning in the tables"
    pursuit = config["large"]["params"]
    if "stop" not in pursuit and {"subspace_dim", "tol"} <= pursuit.keys():
        yield "large.params: subspace_dim and tol belong to different rules; give stop"
    needs = {"genie": ["subspace_dim"], "residual": ["tol", "max_iter"]}.get(
        pursuit.get("stop", "")
    )
    if needs and not pursuit.keys() & needs:
        yield f"large.params: stop: {pursuit['stop']} needs {' or '.join(needs)}"
    faces = config["yaleb"]["path"]
    if (
        not downloading
        and faces not in (None, defaults["yaleb"]["path"])
        and not Path(faces).exists()
    ):
        yield f"yaleb.path: {faces} does not exist; the target download_yaleb fetches it"
    for name, entry in (config["comparison"]["datasets"] or {}).items():
        if name in _RESERVED:
            yield f"comparison.datasets.{name}: that name belongs to a built-in data set"
        elif entry and not entry.get("optional"):
            for path in filter(None, (entry["path"], entry.get("labels"))):
                if not Path(path).exists():
                    yield f"comparison.datasets.{name}: {path} does not exist"
    for name, entry in (config["benchmark"]["datasets"] or {}).items():
        if name in ("yaleb", "digits") and entry and "path" in entry:
            yield f"benchmark.datasets.{name}: that name belongs to a built-in data set"
        if entry and isinstance(held := entry.get("held_out"), dict):
            if "each" not in entry:
                yield f"benchmark.datasets.{name}.held_out: `every` needs `each`"
            try:
                re.compile(held.get("ignoring", ""))
            except re.error as error:
                yield f"benchmark.datasets.{name}.held_out.ignoring: {error}"
    for entry in config["scale"]["images"]:
        for path in filter(None, (entry["path"], entry.get("labels"))):
            if not Path(path).exists():
                yield f"scale.images: {path} does not exist"
    large = config["large"]["path"]
    if large is not None and not Path(large).exists():
        yield f"large.path: {large} does not exist"
