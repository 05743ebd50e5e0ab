"""The one place that knows the configs of earlier releases, and turns them into today's."""

import sys
from typing import Any

import yaml

_BASELINES = "ssc_gomp.study.baselines."
# What took each baseline's place, with the settings that were its own.
_SUCCESSORS: dict[str, tuple[str, dict[str, Any]]] = {
    "GOMP": ("ssc_gomp.GOMPClustering", {"stop": "ratio", "repair": False}),
    "TSC": ("ssc_gomp.methods.TSC", {}),
    "LSR": ("ssc_gomp.methods.LSR", {"ridge": 0.4, "cut": "unit"}),
    "EnSC": ("ssc_gomp.methods.EnSC", {"tau": 0.9}),
}
# Their parameters that are now those of a step before the method.
_PROJECTIONS = {"drop_components": "drop", "components_per_cluster": "per_cluster"}


def migrate(config: dict[str, Any], tell: bool) -> None:
    """Change a checked `config` in place and, if `tell`, print the entries' new form."""
    changed: dict[str, Any] = {}
    for section in ("comparison", "benchmark"):
        methods = config[section]["methods"]
        for name, entry in methods.items():
            if entry["estimator"] in {_BASELINES + old for old in _SUCCESSORS}:
                methods[name] = _successor(entry)
                changed.setdefault(section, {"methods": {}})["methods"][name] = methods[name]
    if changed and tell:
        text = yaml.safe_dump(changed, sort_keys=False, default_flow_style=None, width=100)
        print(
            f"{_BASELINES[:-1]} is gone. The config is read as if it said:\n{text}", file=sys.stderr
        )


def _successor(entry: dict[str, Any]) -> dict[str, Any]:
    estimator, settings = _SUCCESSORS[entry["estimator"].removeprefix(_BASELINES)]
    params = settings | entry.get("params", {})
    axes = {new: value for old, new in _PROJECTIONS.items() if (value := params.pop(old, None))}
    new = entry | {"estimator": estimator, "params": params}
    if axes:  # the baselines projected unit rows
        step = {"estimator": "ssc_gomp.methods.PrincipalAxes", "params": axes}
        if "embedding" in entry:
            unit = {
                "estimator": "sklearn.preprocessing.Normalizer",
                "embedding": entry["embedding"],
            }
            return new | {"embedding": step | {"embedding": unit}}
        return new | {"unit_rows": True, "embedding": step}
    return new
