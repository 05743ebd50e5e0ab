"""The suite's settings, and how their trials are dealt into jobs. The Snakefile imports this."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import NamedTuple

from ..plan import Plan, pick
from ..runtime.config import Config
from ..runtime.contents import source_files
from . import corpus

ALL = "_all"  # the batch of every set. No set's name starts with _


class Suite(NamedTuple):
    name: str
    plan: Plan
    sets: Config  # the plans of the data that is there
    batches: dict[str, list[str]]  # the sets of each job
    facts: Config  # the sets' entries in the config
    absent: dict[str, str]  # the reasons

    def entries(self, slow: bool = False) -> Config:
        """Those of the methods that can run. The first is the one whose lead is shown."""
        own = self.plan.config[self.name]
        entries = self.plan.entries([*own["use"], *(own["slow"] if slow else ())])
        return {name: entry for name, entry in entries.items() if not lacking(entry)}

    def teams(self) -> dict[str, list[str]]:
        """Methods with one embedding share its fits, in a job under the name of the first."""
        teams: dict[object, list[str]] = {}
        fast = self.entries()
        for name, entry in self.entries(slow=True).items():
            shared = repr((entry.get("embedding"), entry.get("unit_rows"), name in fast))
            teams.setdefault(shared if "embedding" in entry else name, []).append(name)
        return {names[0]: names for names in teams.values()}

    def jobs(self, slow: bool = False) -> list[tuple[str, str]]:
        """Teams with batches. An optional package such as UMAP may compile anew in each job."""
        entries = self.entries(slow)
        return [
            (team, batch)
            for team in self.teams()
            if team in entries
            for batch in ([ALL] if entries[team].get("optional") and self.sets else self.batches)
        ]

    def methods(self, team: str) -> list[Config]:
        return [entry for name in self.teams()[team] for entry in self.plan.methods(name)]

    def data(self, batch: str) -> list[Config]:
        return [self.sets[name] for name in (self.sets if batch == ALL else self.batches[batch])]

    def stored(self, batch: str) -> list[str]:
        """The sets that the study has read and stored."""
        return [data["name"] for data in self.data(batch) if data["kind"] == "whole"]

    def files(self, batch: str) -> list[str]:
        """Those of the other sets."""
        members = (one for data in self.data(batch) for one in data.get("members", {}).values())
        return [file for source in members for file in source_files(source)]

    def summary(self, slow: bool = False) -> Config:
        """What its tables, runs and page need to know."""
        own = self.plan.config[self.name]
        wanted = self.plan.entries([*own["use"], *(own["slow"] if slow else ())])
        return {
            "name": self.name,
            "settings": own,
            "methods": self.entries(slow),
            "datasets": self.facts,
            "held_out": {
                name: corpus.held_out(self.facts[name], data["members"])
                for name, data in self.sets.items()
                if "members" in data
            },
            "absent": self.absent,
            "uninstalled": {name: lacking(one) for name, one in wanted.items() if lacking(one)},
            "slow": [name for name in own["slow"] if name not in wanted],
        }

    def obstacle(self, slow: bool = False, with_methods: bool = True) -> str:
        """Why there is nothing to run, or "". The digits alone, always there, are too little."""
        if self.absent and self.sets.keys() <= {"digits"}:
            reasons = "".join(f"\n  {name}: {reason}" for name, reason in self.absent.items())
            return (
                f"None of the benchmark's data files is present:{reasons}\nThe target "
                "download_benchmark fetches them. If you have them, set benchmark.folder."
            )
        if not self.sets:
            return f"{self.name} has no data set."
        return (
            ""
            if self.entries(slow) or not with_methods
            else f"{self.name}.use has no method that can run."
        )


def lacking(entry: Config) -> str:
    """The package that an optional method needs and that is not installed, or ""."""
    paths: Iterable[str] = _imports(entry) if entry.get("optional") else ()
    return next((top for path in paths if find_spec(top := path.partition(".")[0]) is None), "")


def _imports(entry: Config) -> list[str]:
    own = pick(entry, "estimator", "function", "needs").values()
    return [*own, *(_imports(entry["embedding"]) if "embedding" in entry else ())]


def _dimension(plan: Plan, name: str, section: str) -> int:
    return int(plan.config[name if name in plan.real else section]["subspace_dim"])


def comparison(plan: Plan) -> Suite:
    """The grid, the families and whole labelled sets, with the true number of clusters."""
    own, sigma = plan.config["comparison"], plan.config["synthetic"]["sigma"]
    shared = pick(own, "trials", "subspace_dim") | {"columns": {"part": "comparison"}}
    sigma = [level for level in sigma if level not in own["skip_sigma"]] or sigma
    sets = {
        "synthetic": plan.grid("comparison", sigma=sigma, trials=own["grid_trials"]),
        "families": {"kind": "families", **shared},
    }
    for name, source in plan.sources.items():
        told = _dimension(plan, name, "comparison")
        sets[name] = {
            "kind": "whole",
            "name": name,
            "source": source,
            **shared,
            "subspace_dim": told,
        }
    if "yaleb" in sets:
        sets["yaleb"]["trials"] = min(own["trials"], own["face_trials"] or own["trials"])
    built_in = [name for name in own["groups"] if name in sets]
    batches = {"_built_in": built_in} if built_in else {}
    batches |= {name: [name] for name in own["datasets"] if name in sets}
    chosen = (name for names in batches.values() for name in names)
    return Suite("comparison", plan, pick(sets, *chosen), batches, {}, {})


def benchmark(plan: Plan, gaps: bool = False) -> Suite:
    """Samples of real data. Tables with holes come only with `gaps`: most methods refuse them."""
    own = plan.config["benchmark"]
    entries, sets, absent = corpus.entries(plan.config, gaps), {}, {}
    batches: dict[str, list[str]] = {}
    for name, entry in entries.items():
        try:
            members = corpus.members(entry, own["folder"], plan.sources.get(name))
        except corpus.Absent as missing:
            absent[missing.folder or name] = missing.reason
            continue
        limits = {key: min(own[key], entry.get(key, own[key])) for key in ("trials", "max_points")}
        told = _dimension(plan, name, "benchmark")
        sets[name] = {
            "kind": "samples",
            "name": name,
            "members": members,
            **limits,
            "subspace_dim": told,
        }
        # Those of the corpus are too small for a job each.
        batches.setdefault(f"corpus_{entry['kind']}" if "folder" in entry else name, []).append(
            name
        )
    return Suite("benchmark", plan, sets, batches, entries, absent)
