"""The protocols' data and jobs. The Snakefile imports this."""

import math
from importlib.util import find_spec
from itertools import product
from os.path import normpath
from pathlib import Path

from ..plan import VARIANTS, Plan, pick
from ..runtime.config import Config, read_yaml
from ..runtime.configfile import ConfigError
from ..suite import corpus

KNOWN: Config = read_yaml(Path(__file__).with_name("published.yaml"))["protocols"]
TUNED = ("hopkins155", "yaleb_subsets")
_GROWING = ("yaleb_draws", "synthetic")  # where `max_points` applies
_SAMPLE = {2: 24, 3: 16, 5: 12, 8: 6, 10: 3}  # of the subsets with each number of people
_FETCH = "the target download_benchmark fetches it"
_MNIST = {"path": "t10k-images-idx3-ubyte.gz", "labels": "t10k-labels-idx1-ubyte.gz"}
_DEFAULT_FILES = {"hopkins155": {"path": "Hopkins155", "each": "*_truth.mat"}, "mnist": _MNIST}


class Protocols:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.settings = plan, plan.config["protocols"]
        self.data: Config = {}  # the plans of the data that is there
        self.extent: dict[str, str] = {}  # how much of each protocol that is, in words
        self.absent: dict[str, str] = {}
        self.sources: Config = {}  # that the study must read and store for them
        for name in self.settings["run"]:
            if name not in KNOWN:
                raise ConfigError(
                    f"protocols.run: there is no {name!r}; there are {', '.join(KNOWN)}"
                )
            try:
                data, self.extent[name] = getattr(self, f"_{name}", self._plain)(name)
            except corpus.Absent as missing:
                self.absent[name] = missing.reason
            else:
                told = {"subspace_dim": self.settings["subspace_dim"]}
                self.data[name] = told | data | {"columns": {"protocol": name}}

    def files(self, name: str) -> list[Config]:
        """The sources of "hopkins155" or "mnist"; none if it is absent."""
        try:
            return list(self._members(name).values())
        except corpus.Absent:
            return []

    def _members(self, name: str) -> Config:
        benchmark = self.plan.config["benchmark"]
        entry = benchmark["datasets"].get(name) or _DEFAULT_FILES[name]
        try:
            return corpus.members(entry, benchmark["folder"], None)
        except corpus.Absent as missing:
            raise corpus.Absent(f"{missing.reason}; {_FETCH}") from None

    def _faces(self, **changes: object) -> Config:
        if "yaleb" not in self.plan.real:
            raise corpus.Absent("no file at yaleb.path; the target download_yaleb fetches it")
        return self.plan.subsets("yaleb", **changes)

    def _hopkins155(self, name: str) -> tuple[Config, str]:
        members = self._members(name)
        data = {"kind": "files", "name": name, "members": members, "subspace_dim": 4}
        return data, f"All {len(members)} sequences."

    def _yaleb_subsets(self, name: str) -> tuple[Config, str]:
        most = {} if self.settings["all"] else {str(size): n for size, n in _SAMPLE.items()}
        data = pick(self._faces(), "name", "source", "subspace_dim")
        sample = "An evenly spaced sample of 24, 16, 12, 6 and 3 of the 163, 416, 812, 136 and 3"
        words = f"{sample if most else 'All'} subsets."
        return data | {"kind": "groups", "n_clusters": list(_SAMPLE), "most": most}, words

    def _yaleb_draws(self, name: str) -> tuple[Config, str]:
        trials = 20 if self.settings["all"] else self.settings["trials"]
        data = self._faces(n_clusters=[2, 10, 20, 30, 38], trials=trials, whole_set_trials=trials)
        return data, f"{trials} draws of each size; the protocol has 20."

    def _mnist_test(self, name: str) -> tuple[Config, str]:
        if find_spec("kymatio") is None:
            raise corpus.Absent("kymatio is not installed; the extra `scattering` brings it")
        each = None if self.settings["all"] else 200
        self.sources[name] = source = self._members("mnist")[""] | {"scatter": each}
        words = f"The first {each} images of each digit." if each else "All 10,000 images."
        return {"kind": "whole", "name": name, "source": source, "trials": 1}, words

    def _synthetic(self, name: str) -> tuple[Config, str]:
        sizes = [math.ceil(30 * (20_000 / 30) ** (at / 11) - 1e-6) for at in range(12)]
        sizes = sizes if self.settings["all"] else sizes[:5:2]
        model = {"n_clusters": 5, "ambient_dim": 9, "subspace_dim": 6, "cluster_size": sizes}
        words = f"20 draws of {len(sizes)} sizes; the protocol has 12, up to 20,000."
        return {"kind": "sweep", "name": "dense_subspaces", **model, "trials": 20}, words

    def _plain(self, name: str) -> tuple[Config, str]:
        if "file" in KNOWN[name]:
            path = Path(normpath(Path(self.plan.config["benchmark"]["folder"], "../field")))
            if not (path := path / KNOWN[name]["file"]).exists():
                raise corpus.Absent(
                    f"no {path}; save the points there as X, and their classes as y"
                )
            self.sources[name] = {"path": str(path)}
        if (source := (self.plan.sources | self.sources).get(name)) is None:
            raise corpus.Absent(f"its file is not at comparison.datasets.{name}.path")
        return {
            "kind": "whole",
            "name": name,
            "source": source,
            "trials": 1,
        }, "The whole set, once."

    def stored(self, name: str) -> list[str]:
        return [self.data[name]["name"]] if "source" in self.data[name] else []

    def recipe(self, name: str, method: str) -> Config | None:
        """A config's own entry under a shipped name is another method, and has none."""
        own = method in self.plan.config["methods"]
        return None if own else KNOWN[name].get("methods", {}).get(method)

    def jobs(self, tuning: bool) -> list[tuple[str, str, str]]:
        """Each is a protocol, a setting and a team."""
        entries, found = self.plan.entries(self.settings["use"]), []
        for name, team in product(self.data, [VARIANTS, *entries]):
            settings = {"published" if self.recipe(name, team) else "default"}
            if tuning and name in TUNED and team != VARIANTS:
                settings |= {"default", "crossed"} if team != "auto" else set()
                settings |= {"grid"} if entries[team].get("tune") else set()
            found += [(name, setting, team) for setting in sorted(settings)]
        return found

    def methods(self, name: str, setting: str, team: str) -> list[Config]:
        if team == VARIANTS:
            return [one | {"columns": {"setting": setting}} for one in self.plan.named_variants()]
        (entry,) = self.plan.methods(team)
        if setting in ("published", "crossed") and (recipe := self.recipe(name, team)):
            entry = pick(entry, "name", "estimator") | pick(recipe, "params", "embedding")
        if setting != "grid":
            return [entry | {"columns": {"setting": setting}}]
        grid = self.plan.entries([team])[team]["tune"]
        points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
        return [
            entry
            | {"params": entry.get("params", {}) | point}
            | {
                "columns": {
                    "setting": setting,
                    "tried": ", ".join(f"{k}={point[k]}" for k in point),
                }
            }
            for point in points
        ]

    def options(self, name: str, team: str) -> Config:
        most = self.settings["max_points"].get(team) if name in _GROWING else None
        return {"max_points": most, "connectivity": name in _GROWING}

    def labels(self) -> Config:
        """The entries of all the tables' methods, with their labels."""
        variants = self.plan.variant_labels()
        matched = {
            f"{name}_matched": {"label": f"OMP, as many as {entry['label']}"}
            for name, entry in variants.items()
            if name.startswith("gomp") and name.endswith("ratio")
        }
        return self.plan.entries(self.settings["use"]) | variants | matched

    def summary(self) -> Config:
        """What the tables and the page need to know."""
        about = {name: KNOWN[name] | {"extent": self.extent[name]} for name in self.data}
        return {"protocols": about, "methods": self.labels(), "absent": self.absent}
