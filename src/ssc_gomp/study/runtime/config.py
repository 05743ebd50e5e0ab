"""The study's config: its defaults, and a check that names what is wrong."""

import difflib
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from ssc_gomp.datasets.constructions import check_room

from .configfile import ConfigError
from .credentials import conceal
from .launch import workflow_root
from .migration import migrate
from .schema import Study

Config = dict[str, Any]
COMPARING = ("synthetic", "yaleb", "digits", "comparison", "benchmark", "protocols", "sweeps")
_NAMED = (
    "methods",
    "datasets",
    "plans",
)  # by the user. An entry that is left out, or null, stays out
_SIZES = ("ambient_dim", "subspace_dim", "n_clusters")
_SCALAR = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[Tt]rue|[Ff]alse|null")


def read_yaml(path: Path) -> Any:
    with suppress(ValueError):  # as in Snakemake, since JSON may be indented with tabs
        return json.loads(path.read_bytes())
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def shipped_methods() -> Config:
    return dict(read_yaml(Path(__file__).parents[1] / "methods.yaml"))


def complete(
    config: Config,
    options: Config | None = None,
    base: Config | None = None,
    downloading: bool = False,
    tell: bool = False,
) -> Config:
    """`config` in today's form, with the defaults for missing keys and its credentials concealed.

    Snakemake has merged it from the `base`, which is config/config.yaml, from other files, and from
    the `options` of --config. With `tell`, the new form of an outdated config is printed.
    """
    defaults = read_yaml(workflow_root() / "config/config.yaml")
    defaults["comparison"] |= {"skip_sigma": [], "face_trials": None}  # only if a config says so
    shipped = shipped_methods()
    config = migrate(conceal(_typed(config, options or {})), base or {}, shipped, tell)
    config = _fill(config, defaults)
    for name, entry in config["methods"].items() if isinstance(config["methods"], dict) else ():
        if isinstance(entry, dict) and entry.keys().isdisjoint(["function", "estimator"]):
            config["methods"][name] = _fill(entry, shipped.get(name))
    try:
        config = Study.model_validate(config).model_dump(mode="json", exclude_unset=True)
        problems = list(_conflicts(config, defaults, downloading))
    except ValidationError as error:
        problems = list(map(_describe, error.errors()))
    if problems:
        raise ConfigError("The config is not valid:\n  " + "\n  ".join(problems))
    return config


def models(grid: Config) -> dict[str, Config]:
    """Every combination of the grid's sizes, by its files' ending. The first has none."""
    lists = (grid[name] if isinstance(grid[name], list) else [grid[name]] for name in _SIZES)
    return {
        "_n{}_d{}_L{}".format(*sizes) if number else "": dict(zip(_SIZES, sizes, strict=True))
        for number, sizes in enumerate(product(*lists))
    }


def _typed(value: Any, option: Any) -> Any:
    """`value`, with the types of YAML where a nested --config has left text."""
    if isinstance(value, dict) and isinstance(option, dict):
        return {key: _typed(item, option.get(key)) for key, item in value.items()}
    if isinstance(value, list) and value == option:
        return [_typed(item, item) for item in value]
    is_text = isinstance(value, str) and value == option
    return yaml.safe_load(value) if is_text and _SCALAR.fullmatch(value) else value


def _fill(config: Any, defaults: Any) -> Any:
    if not (isinstance(config, dict) and isinstance(defaults, dict)):
        return config
    filled = defaults | {key: _fill(value, defaults.get(key)) for key, value in config.items()}
    for key in defaults.keys() & set(_NAMED):
        if isinstance(entries := config.get(key, defaults[key]) or {}, dict):
            filled[key] = {name: entry for name, entry in entries.items() if entry is not None}
    return filled


def _describe(error: Mapping[str, Any]) -> str:
    where = [str(step) for step in error["loc"] if str(step).strip()]
    if error["type"] == "unknown_key":
        return f"unknown key {'.'.join([*where, error['ctx']['key']])!r}; {error['msg']}"
    got = "" if isinstance(error["input"], dict) else f"; got {error['input']!r}"
    return f"{'.'.join(where)}: {error['msg'].removeprefix('Value error, ')}{got}"


def _conflicts(config: Config, defaults: Config, downloading: bool) -> Iterator[str]:
    """What no section can tell by itself."""
    grid, deviation = config["synthetic"], config["deviation"]
    drawn = [("deviation", "equal", deviation, deviation["rho"])]
    for sizes, rho in product(models(grid).values(), grid["rho"]):
        drawn.append(("synthetic", grid["construction"], sizes, rho))
    for name, construction, sizes, rho in drawn:
        n, d, L = (sizes[size] for size in _SIZES)
        try:
            check_room(construction, L, n, d, rho)
        except ValueError as error:
            yield f"{name}.{error}"
    known = [*config["methods"], *shipped_methods()]
    for section, key in product(COMPARING, ("use", "slow")):
        for name in (name for name in config[section].get(key, []) if name not in known):
            close = difflib.get_close_matches(name.lower(), known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known)}"
            yield f"{section}.{key}: {name!r} is not under `methods`, and is not shipped; {hint}"
    for name in config["methods"].keys() & {"omp", "gomp", "nan"}:
        yield f"methods.{name}: that name has another meaning in the tables"
    own = {f"comparison.datasets.{k}": one for k, one in config["comparison"]["datasets"].items()}
    files = own | {
        f"{section}.images.{at}": one
        for section in ("scale", "speed")
        for at, one in enumerate(config[section]["images"])
    }
    files["large.path"] = config["large"]
    if not downloading and config["yaleb"]["path"] != defaults["yaleb"]["path"]:
        files["yaleb.path"] = config["yaleb"]
    for (key, source), part in product(files.items(), ("path", "labels")):
        if (path := source.get(part)) and not (source.get("optional") or Path(path).exists()):
            hint = "; the target download_yaleb fetches it" if key == "yaleb.path" else ""
            yield f"{key}: {path} does not exist{hint}"
    for section, name in product(
        ("comparison", "benchmark"), ("synthetic", "families", "yaleb", "digits")
    ):
        if "path" in config[section]["datasets"].get(name, {}):
            yield f"{section}.datasets.{name}: that name belongs to a built-in data set"
