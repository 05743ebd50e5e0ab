"""What a config asks for, as the plain dicts that the workflow's rules hand to their jobs.

`data.catalogue` explains the plans of data, and `methods` the entries of methods.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from .runtime.config import Config, models, shipped_methods
from .runtime.configfile import ConfigError

# The paper's variants share a job, under this name. Any other method has jobs of its own.
VARIANTS = "_variants"


def pick(section: Mapping[str, Any], *keys: str) -> Config:
    return {key: section[key] for key in keys if key in section}


class Plan:
    def __init__(self, config: Config, known: Sequence[str]) -> None:
        """`known` has the names of the experiments, in the report's order."""
        self.config, self.seed = config, config["seed"]
        self.ps, self.stops = config["variants"]["p"], config["variants"]["stop"]
        self.models = models(config["synthetic"])
        # The labelled data sets that are there, and those that follow the paper's protocol.
        named = {"yaleb": config["yaleb"], **config["comparison"]["datasets"]}
        self.sources: Config = {
            name: pick(source, "path", "labels", "read")
            for name, source in named.items()
            if source["path"] and Path(source["path"]).exists()
        } | {"digits": {}}
        self.real = [name for name in ("yaleb", "digits") if name in self.sources]
        self.constructions = config["readings"]["construction"]
        chosen = config.get("experiments", known)
        if unknown := set(chosen) - set(known):
            raise ConfigError(
                f"experiments: there is no {min(unknown)!r}; choose from {', '.join(known)}"
            )
        has_pairs = {"synthetic", "faces"} & {*chosen} and {"genie", "ratio"} <= {*self.stops}
        chosen = {*chosen, "rule_vs_genie"} if has_pairs else {*chosen} - {"rule_vs_genie"}
        self.experiments = [name for name in known if name in chosen]
        # The rule meets the genie in those of `synthetic` and `faces` that run, or else in both.
        paired = chosen & {"synthetic", "faces"} or {"synthetic", "faces"}
        self.paired_models = list(self.models) if "synthetic" in paired else []
        self.paired_sets = self.real if "faces" in paired else []

    # Data

    def grid(self, part: str, model: str = "", **changes: Any) -> Config:
        """The synthetic grid, for the rows of one `part` of the study."""
        own = pick(self.config["synthetic"], "construction", "rho", "phi", "sigma", "trials")
        own["trials"] = min(own["trials"], changes.pop("trials", own["trials"]))
        return {"kind": "grid", **own, **self.models[model], "columns": {"part": part}, **changes}

    def panels(self, only: str | None = None) -> dict[str, Config]:
        """The grid in pieces of one rho and phi, by name: of `only` one model, or of all."""
        found, whole = {}, self.config["synthetic"]
        names = self.models if only is None else [only]
        for model, rho, phi in product(names, whole["rho"], whole["phi"]):
            name = f"rho{rho:.12g}_phi{phi:.12g}{model}"
            found[name] = self.grid("synthetic", model, name=name, rho=[rho], phi=[phi])
            if len(self.models) > 1:
                found[name]["columns"] |= pick(self.models[model], "ambient_dim", "subspace_dim")
        return found

    def readings(self, construction: str) -> Config:
        own, whole = self.config["readings"], self.config["synthetic"]
        return self.grid(
            "readings",
            construction=construction,
            phi=sorted({*whole["phi"], *own["extra_phi"]}),
            sigma=sorted({*whole["sigma"]} - {*own["skip_sigma"]} or whole["sigma"]),
            trials=own["trials"],
            columns={"part": "readings", "construction": construction},
        )

    def subsets(self, name: str, **changes: Any) -> Config:
        """The paper's protocol on the faces or the digits."""
        own = pick(self.config[name], "subspace_dim", "n_clusters", "trials", "whole_set_trials")
        data = {"kind": "subsets", "name": name, "source": self.sources[name], **own}
        return data | {"columns": {"part": name}, **changes}

    def data_of(self, name: str) -> Config:
        """What the controls run on: the faces, the digits, or the readings of a construction."""
        return self.subsets(name) if name in self.real else self.readings(name)

    def drifting(self) -> list[Config]:
        """The densest panels of each construction."""
        own = self.config["drift"] | {"phi": [max(self.config["synthetic"]["phi"])]}
        return [
            self.grid("", **own, construction=name, columns={"construction": name})
            for name in self.constructions
        ]

    def ablated_faces(self) -> list[Config]:
        sizes = [
            L for L in self.config["yaleb"]["n_clusters"] if L in self.config["yaleb"]["ablation"]
        ]
        if not (sizes and "yaleb" in self.real):
            return []
        return [self.subsets("yaleb", n_clusters=sizes, columns={"part": "ablation"})]

    def timed(self) -> list[Config]:
        """The grid's first trials, and the largest sets of the real data."""
        trials = self.config["timing"]["trials"]
        counts = {"trials": trials, "whole_set_trials": trials}
        largest = {name: [max(self.config[name]["n_clusters"])] for name in self.real}
        real = (self.subsets(name, n_clusters=sizes, **counts) for name, sizes in largest.items())
        return [self.grid("timing", trials=trials), *real]

    def sweeps(self) -> Config:
        own = self.config["sweeps"]
        shared = {"kind": "sweep", "trials": own["trials"]}
        return {name: shared | {"name": name} | plan for name, plan in own["plans"].items()}

    def dimensions(self) -> dict[str, int]:
        """What a genie is told of each data set."""
        told = {name: self.config[name]["subspace_dim"] for name in ("yaleb", "digits")}
        return told | {"synthetic": self.models[""]["subspace_dim"]}

    # Methods

    def entries(self, names: Iterable[str]) -> Config:
        defined = shipped_methods() | self.config["methods"]
        return {name: defined[name] for name in names}

    def own(self, *sections: str) -> Config:
        """The entries of the methods that stand beside the paper's variants, in these or in any."""
        sections = sections or ("synthetic", *self.real)
        return self.entries(name for one in sections for name in self.config[one]["use"])

    def teams(self, name: str) -> list[str]:
        """Those on a real data set, or else on the grid."""
        return [VARIANTS, *self.config[name if name in self.real else "synthetic"]["use"]]

    def methods(self, team: str, stops: Sequence[str] = (), ps: Sequence[int] = ()) -> list[Config]:
        """Without their labels and grids, which change no trial."""
        if team != VARIANTS:
            entry = self.entries([team])[team]
            return [
                {"name": team} | {key: entry[key] for key in entry if key not in ("label", "tune")}
            ]
        return [
            {"name": "omp" if p == 1 else "gomp", "pursuit": {"p": p, "stop": stop}}
            for p, stop in product(ps or self.ps, stops or self.stops)
        ]

    def named_variants(self) -> list[Config]:
        """For tables that tell their methods apart by name alone."""
        return [
            entry | {"name": "{}_p{p}_{stop}".format(entry["name"], **entry["pursuit"])}
            for entry in self.methods(VARIANTS)
        ]

    def variant_labels(self) -> Config:
        labels = {}
        for entry in self.named_variants():
            p, stop = entry["pursuit"].values()
            labels[entry["name"]] = {"label": f"OMP, {stop}" if p == 1 else f"GOMP {p}, {stop}"}
        return labels

    def under_readings(self, team: str) -> list[Config]:
        """Each method as Table I has it, and then under each other reading that applies to it."""
        found = []
        for entry in self.methods(team, sorted({*self.stops, "noise"})):
            stop = entry.get("pursuit", {}).get("stop")
            scalings = ["unscaled"] if stop == "noise" else ["unscaled", "scaled"]  # ours is fixed
            for rows, last in product(scalings, ["dropped", "kept"] if stop == "ratio" else [None]):
                changed = _changed(entry, rows == "scaled" or None, last == "kept")
                found.append(changed | {"columns": {"rows": rows, "last_batch": last}})
        return found

    def ablated_variants(self) -> list[Config]:
        """With one of our two decisions on the faces changed at a time."""
        plain = self.methods(VARIANTS)
        ratio = [entry for entry in plain if entry["pursuit"]["stop"] == "ratio"]
        return [
            *(
                _changed(one, False, False) | {"columns": {"treatment": "unscaled"}}
                for one in plain
            ),
            *(_changed(one, None, True) | {"columns": {"treatment": "keep_last"}} for one in ratio),
        ]

    def look(self, entries: Config | None = None) -> Config:
        """The figures' style. A method has one look in all of the paper's, or of a suite's."""
        ps, entries = (sorted(self.ps), self.own()) if entries is None else ([], entries)
        labels = {name: entry.get("label", name) for name, entry in entries.items()}
        return self.config["figures"] | {"ps": ps, "own": labels}

    def rehearsal(self) -> Config:
        """The first draw of the smallest panel, in the least noise and in the most."""
        whole = self.config["synthetic"]
        sigma = sorted({min(whole["sigma"]), max(whole["sigma"])})
        return self.grid(
            "trial run", rho=whole["rho"][:1], phi=[min(whole["phi"])], sigma=sigma, trials=1
        )


def _changed(entry: Config, unit_rows: bool | None, keep_last: bool) -> Config:
    entry = entry if unit_rows is None else entry | {"unit_rows": unit_rows}
    return entry | {"pursuit": entry["pursuit"] | {"keep_last": True}} if keep_last else entry
