"""The one place that knows the configs of earlier releases, and turns them into today's.

They defined methods under `variants.own`, `comparison.methods` and `benchmark.methods`, with
`slow` as a key of the entry, and could name the classes of `ssc_gomp.study.baselines`.
"""

import sys
from copy import deepcopy
from typing import Any

import yaml

Config = dict[str, Any]
# Each old place of entries, with the sections that ran them.
_PLACES = {
    ("variants", "own"): ("synthetic", "yaleb", "digits"),
    ("comparison", "methods"): ("comparison",),
    ("benchmark", "methods"): ("benchmark",),
}
_BASELINES = "ssc_gomp.study.baselines."
# What took each baseline's place, with the settings that were its own.
_SUCCESSORS: dict[str, tuple[str, Config]] = {
    f"{_BASELINES}GOMP": ("ssc_gomp.GOMPClustering", {"repair": False}),
    f"{_BASELINES}TSC": ("ssc_gomp.methods.TSC", {}),
    f"{_BASELINES}LSR": ("ssc_gomp.methods.LSR", {"ridge": 0.4, "cut": "unit"}),
    f"{_BASELINES}EnSC": ("ssc_gomp.methods.EnSC", {"tau": 0.9}),
}
# Their parameters that are now those of a step before the method.
_PROJECTIONS = {"drop_components": "drop", "components_per_cluster": "per_cluster"}


def migrate(config: Config, base: Config, shipped: Config, tell: bool) -> Config:
    """`config` in today's form. With `tell`, what has changed is printed.

    Snakemake has merged other files into the `base`. Old entries are added to a `use` that they
    meet there, and are otherwise the whole list; but a `use` in a later file overrides the base's.
    """
    config = deepcopy(config)
    new: Config = {}
    methods = dict(config.get("methods") or {}) if _is_mapping(config, "methods") else {}
    taken: Config = {}  # the entries that an earlier place uses
    for (place, key), users in _PLACES.items():
        if not (isinstance(config.get(place), dict) and _is_mapping(config[place], key, False)):
            continue
        old, in_base = config[place].pop(key) or {}, base.get(place) or {}
        extends = "use" in config[place]
        lists: Config = {"use": [], "slow": []}
        for name, entry in old.items():
            if isinstance(entry, dict):
                entry = dict(entry)
                was_slow = extends and name in config[place].get("slow", [])
                which = "slow" if entry.pop("slow", was_slow) else "use"
                is_partial = name in shipped and name not in (in_base.get(key) or {})
                entry = _successor(
                    _merged(shipped[name], entry) if extends and is_partial else entry
                )
                if taken.setdefault(name, entry) != entry or methods.get(name, entry) != entry:
                    name = f"{name}_{place}"  # one name is one method now
                if _unlabelled(entry) != _unlabelled(shipped.get(name, {})):
                    methods[name] = entry
                lists[which].append(name)
            elif entry is not None:
                methods[name] = entry  # for the check to refuse
        for user in users if old or place != "variants" else ():
            section = config.setdefault(user, {})
            overridden = "use" in section and "use" not in (base.get(user) or {})
            settled = set(in_base.get(key) or {}) if overridden else set()
            for which in ("use",) if place == "variants" else ("use", "slow"):
                kept = [
                    n
                    for n in section.get(which, [])
                    if n in settled or n not in old or n in lists[which]
                ]
                added = [name for name in lists[which] if name not in settled]
                names = sorted(dict.fromkeys(kept + added), key=lambda name: name != "auto")
                section[which] = new.setdefault(user, {})[which] = names
    if new and methods:
        config["methods"], new = methods, {"methods": methods} | new
    if new and tell:
        text = yaml.safe_dump(new, sort_keys=False, default_flow_style=None, width=100)
        print(
            "Methods are now defined under `methods`, and chosen under `use`. The config is read "
            f"as if it said:\n{text}",
            file=sys.stderr,
        )
    return config


def _is_mapping(section: Config, key: str, if_absent: bool = True) -> bool:
    return isinstance(section[key] or {}, dict) if key in section else if_absent


def _merged(entry: Config, changes: Config) -> Config:
    """As Snakemake merged a second file's entry into that of the shipped config."""
    nested = {key for key in entry.keys() & changes.keys() if isinstance(changes[key], dict)}
    return _unlabelled(entry) | changes | {key: _merged(entry[key], changes[key]) for key in nested}


def _unlabelled(entry: Config) -> Config:
    return {
        key: value for key, value in entry.items() if key not in ("label", "tune") and value != {}
    }


def _successor(entry: Config) -> Config:
    if str(entry.get("estimator")) not in _SUCCESSORS:
        return entry
    estimator, settings = _SUCCESSORS[entry["estimator"]]
    params = settings | entry.get("params", {})
    if estimator.endswith("GOMPClustering") and params.keys() & {"subspace_dim", "tol"}:
        params.setdefault("stop", "ratio")  # these did not select a rule
    axes = {new: value for old, new in _PROJECTIONS.items() if (value := params.pop(old, None))}
    new = entry | {"estimator": estimator, "params": params}
    if not axes:
        return new
    step = {"estimator": "ssc_gomp.methods.PrincipalAxes", "params": axes}  # of unit rows
    if "embedding" in entry:
        unit = {"estimator": "sklearn.preprocessing.Normalizer", "embedding": entry["embedding"]}
        return new | {"embedding": step | {"embedding": unit}}
    return new | {"unit_rows": True, "embedding": step}
