"""The protocols' tables as text, in the shape that papers use, with each column's best marked."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ..analysis.listings import Best, Listing, method_name
from ..analysis.tables import Tables
from .plan import TUNED


class Listings:
    def __init__(self, tables: Tables, about: Mapping[str, Any]) -> None:
        self.tables, self.protocols, self.methods = tables, about["protocols"], about["methods"]

    def all(self) -> Iterator[Listing]:
        for name in self.protocols:
            yield from self._errors(name)
        yield self._ranks()
        yield self._settings()
        title = "Mean error in percent under each affinity"
        yield self._affinities(title, "affinities", "error_mean", "min", ".2f")
        title = "The other solvers' mean error less this one's"
        yield self._affinities(title, "affinities_leads", "lead", "max", "+.1f")

    def _label(self, method: str, protocols: Sequence[str] = ()) -> str:
        """With † for the automatic method on data that it was developed on."""
        is_seen = method == "auto" and any(self.protocols[name].get("seen") for name in protocols)
        return method_name(method, None, self.methods) + (" †" if is_seen else "")

    def _ordered(self, wide: pd.DataFrame) -> pd.DataFrame:
        places = [list(self.methods).index(name) for name in wide.index.get_level_values("method")]
        return wide.iloc[sorted(range(len(wide)), key=places.__getitem__)]

    def _errors(self, name: str) -> Iterator[Listing]:
        table = self.tables["protocols"]
        table, protocol = table[table["protocol"] == name], self.protocols[name]
        cases, title = list(table["case"].unique()), f"{protocol['title']}. {protocol['extent']}"
        wide = self._ordered(table.pivot(index=["method", "setting"], columns="case"))
        names = [[self._label(method, [name]), setting] for method, setting in wide.index]
        means, medians = (_marked(wide[f"error_{kind}"][cases]) for kind in ("mean", "median"))
        seconds = [_text(value, ".2g") for value in wide["seconds"][cases[-1]]]
        cited = [_cited(row) for _, row in wide["published"][cases].iterrows()]
        header = ["method", "setting", *cases]
        last = ["seconds" if cases[-1] == "all" else f"seconds at {cases[-1]}", "published"]
        rows = [[*a, *b, *more] for a, b, *more in zip(names, means, seconds, cited, strict=True)]
        yield Listing(f"Mean error in percent. {title}", header + last, rows, f"protocol_{name}")
        rows = [a + b for a, b in zip(names, medians, strict=True)]
        yield Listing(f"Median error in percent. {title}", header, rows, f"protocol_{name}_median")

    def _ranks(self) -> Listing:
        table = self.tables["protocols_ranks"]
        rows = [
            [
                self._label(row.method, list(self.protocols)),
                *rank,
                _text(row.wilcoxon_p, ".2g"),
                _text(row.holm_p, ".2g"),
            ]
            for row, rank in zip(table.itertuples(), _marked(table[["rank"]]), strict=True)
        ]
        header = ["method", "mean rank", "Wilcoxon's p", "with Holm's correction"]
        return Listing("Mean ranks, and tests against the best", header, rows, "protocols_ranks")

    def _settings(self) -> Listing:
        table = self.tables["protocols_overall"]
        table = table[table["protocol"].isin(TUNED)]
        wide = table.pivot(index="method", columns=["protocol", "setting"], values="error_mean")
        wide, shown = self._ordered(wide.sort_index(axis=1)), list(table["protocol"].unique())
        cells = zip(wide.index, _marked(wide), strict=True)
        rows = [[self._label(name, shown), *one] for name, one in cells]
        header = ["method", *(f"{protocol}: {setting}" for protocol, setting in wide)]
        return Listing("Mean error in percent under each setting", header, rows, "tuning")

    def _affinities(self, title: str, stem: str, column: str, best: str, spec: str) -> Listing:
        table, rows = self.tables["affinities"], []
        kinds = list(table["affinity"].unique())
        for name, own in table.groupby("protocol"):
            wide = self._ordered(
                own.pivot(index="method", columns="affinity", values=column)[kinds]
            )
            cells = zip(wide.index, _marked(wide, best, spec), strict=True)
            rows += [[name, self._label(method), *one] for method, one in cells]
        return Listing(title, ["data", "solver", *kinds], rows, stem)


def _text(value: float, spec: str) -> str:
    return "" if pd.isna(value) else format(value, spec).replace("-", "−")


def _marked(wide: pd.DataFrame, best: str = "min", spec: str = ".2f") -> list[list[str]]:
    """The cells of each row."""
    tops = [_text(wide.iloc[:, at].agg(best), spec) for at in range(wide.shape[1])]
    rows = ([_text(value, spec) for value in row] for row in wide.to_numpy())
    return [
        [Best(a) if a and a == top else a for a, top in zip(row, tops, strict=True)] for row in rows
    ]


def _cited(published: pd.Series) -> str:
    if published.notna().all():
        return " / ".join(f"{value:.2f}" for value in published)
    return ", ".join(f"{value:.2f} ({case})" for case, value in published.dropna().items())
