"""The benchmark's page, from its tables and figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..analysis.tables import Tables
from ..report.render import embedded, render
from ..runtime.config import Config
from .figures import FIGURES
from .summary import BEHIND, COUNT_WITHIN, REFERENCE
from .tables import ALL_SETS, CONDITIONS, HELD_OUT_PART, whole_sets, wide

TEMPLATE = Path(__file__).with_name("benchmark.html.j2")

_QUANTITIES = {
    "sets": ("Sets", "{:.0f}"),
    "ccr": ("Mean CCR, as given", "{:.3f}"),
    "sets_behind": (f"Sets more than {BEHIND} behind the best other method", "{:.0f}"),
    "thinned_ccr": ("Mean CCR, thinned", "{:.3f}"),
    "thinning_cost": ("CCR lost by thinning", "{:.3f}"),
    "count_within": (f"Sets with the count within {COUNT_WITHIN:.0%}", "{:.0%}"),
    "no_count_ari": ("Mean ARI with no count", "{:.3f}"),
    "ari_over_reference": (f"That ARI less {REFERENCE}'s", "{:+.3f}"),
}


class Cell(NamedTuple):
    text: str
    best: bool = False
    aside: str = ""


class Line(NamedTuple):
    name: str
    cells: Sequence[Cell]
    held_out: bool = False


class Grid(NamedTuple):
    header: Sequence[str]
    lines: Sequence[Line]


def write(
    tables: Tables, figures: Sequence[str], suite: Config, config: Config, target: str
) -> None:
    scores, summary = tables["benchmark"], tables["benchmark_summary"]
    entries, methods = suite["datasets"], suite["methods"]
    labels = {name: entry.get("label", name) for name, entry in methods.items()}
    names = [f"{name}{part}" for name in entries for part in ("", HELD_OUT_PART)]
    sets = scores[scores["condition"] == "given"].groupby("dataset").first()
    sets = sets.loc[[name for name in names if name in sets.index]]
    overall = summary[summary["scope"] == ALL_SETS].set_index("method")
    render(
        TEMPLATE,
        target,
        config,
        suite=suite,
        labels=labels,
        published={name: one["published"] for name, one in entries.items() if one.get("published")},
        sets={name: sets.loc[name].to_dict() for name in entries if name in sets.index},
        first=_quantities(summary[summary["method"] == next(iter(methods))].set_index("scope")),
        overall=_quantities(overall.loc[list(methods)].drop(columns="sets").rename(labels)),
        scores={name: _scores(scores, name, sets, labels) for name in scores["condition"].unique()},
        doubts=_doubts(tables["benchmark_doubts"]),
        images={Path(path).stem: embedded(path) for path in figures if path.endswith(".png")},
        captions={stem: caption for stem, (_, caption) in FIGURES.items()},
    )


def _quantities(table: pd.DataFrame) -> Grid:
    lines = [
        Line(title, [Cell("" if pd.isna(value) else form.format(value)) for value in table[name]])
        for name, (title, form) in _QUANTITIES.items()
        if name in table and table[name].notna().any()
    ]
    return Grid(["", *table.index], lines)


def _scores(
    scores: pd.DataFrame, condition: str, sets: pd.DataFrame, labels: Mapping[str, str]
) -> Grid:
    metric = CONDITIONS[condition][1]
    means, counts = (wide(scores, condition, name) for name in (metric, "count"))
    methods = [name for name in labels if name in means]

    def cells(values: pd.Series, found: pd.Series | None = None) -> list[Cell]:
        shown, best = values.map("{:.3f}".format), f"{values.max():.3f}"
        aside = {} if found is None else found.map("({:.1f})".format)
        return [Cell(shown[name], shown[name] == best, aside.get(name, "")) for name in methods]

    lines = [
        Line(
            f"{facts['members']} of its files"
            if str(name).endswith(HELD_OUT_PART)
            else f"{name} ({round(facts['n_clusters'], 1):g})",
            cells(means.loc[name], counts.loc[name] if condition == "no_count" else None),
            bool(facts["held_out"]),
        )
        for name, facts in sets.iterrows()
    ]
    mean = Line("mean", cells(wide(whole_sets(scores), condition, metric).mean()))
    return Grid(["set (classes)", *(labels[name] for name in methods)], [*lines, mean])


def _doubts(table: pd.DataFrame) -> dict[str, Grid]:
    grids = {}
    for data, own in table.groupby("data"):
        kinds = [(c, k) for c in CONDITIONS if c in set(own["condition"]) for k in ("bad", "good")]
        lines = []
        for threshold, rows in own.groupby("bad_below"):
            at = rows.set_index("condition").at
            cells = [Cell(f"{at[c, f'{kind}_flagged']} of {at[c, kind]}") for c, kind in kinds]
            lines.append(Line(f"CCR under {threshold}", cells))
        header = [f"{CONDITIONS[condition][0]}: {kind}" for condition, kind in kinds]
        grids[str(data)] = Grid(["Bad means", *header], lines)
    return grids
