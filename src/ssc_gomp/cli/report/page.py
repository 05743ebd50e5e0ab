"""One file that opens offline. Its size follows the number of clusters, not that of the points."""

import base64
import colorsys
import hashlib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np

from ..._utils.checks import as_matrix
from ..._utils.rows import by_cluster, dense
from ...io import Points
from ..method import graph_to_draw
from .layout import lay_out
from .markers import Marker, find_markers
from .markup import named, picture, short, table, tag

_DRAWN, _DESCRIBED = 5000, 20_000  # points on the map, and behind the features
_ENTRIES = 2**21  # of those points, if they are dense
_NUMBERED = 40  # clusters whose number the map always shows
_OUTLIERS = 20
# The first nine are from Paul Tol's palettes.
_COLOURS = "4477aa ee6677 228833 ccbb44 66ccee aa3377 ee7733 332288 44aa99 775533"


def render(points: Points, model: Any, result: dict[str, Any]) -> bytes:
    """`result` is the command's summary, as in its JSON."""
    style, script = (
        (files(__package__) / f"page.{end}").read_text("utf-8") for end in ("css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    source, page = result["input"], _Page(points, model, result)
    source = "standard input" if source == "-" else Path(source).resolve().name
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"Clusters in {source}"),
        _verbatim("style", style),
    )
    body = tag(
        "body",
        tag("header", tag("h1", "Clusters in ", named(source)), *page.summary()),
        tag("main", page.map(), tag("div", *page.clusters(), *page.counts(), *page.outliers())),
        tag(
            "footer",
            f"ssc-gomp {result['version']}, method {result['method']}, seed {result['seed']}",
        ),
        _verbatim("script", script),
    )
    text = tostring(tag("html", head, body, lang="en"), "unicode", "html")
    return f"<!doctype html>\n{text}\n".encode("utf-8", "backslashreplace")


class _Page:
    def __init__(self, points: Points, model: Any, result: dict[str, Any]) -> None:
        self.points, self.model, self.result = points, model, result
        self.X, self.labels, self.scores = as_matrix(points.X), model.labels_, model.outlier_scores_
        self.members = by_cluster(self.labels + 1, result["n_clusters"] + 1)[1:]
        self.shape = points.image_shape or result["settings"].get("image_shape")
        self.rng = np.random.default_rng(result["seed"])

    def summary(self) -> Iterator[Element]:
        r = self.result
        count = f"{r['n_clusters']:,} cluster{'s' * (r['n_clusters'] != 1)}"
        how = "estimated" if r["n_clusters_estimated"] else "given"
        size = f"{r['n_points']:,} points with {r['n_features']:,} features"
        yield tag("p", tag("strong", count), f" ({how}) among {size}. {r['explanation']}")
        if scores := r["scores"]:
            figures = ", ".join(f"{name.upper()} {x:.3f}" for name, x in scores.items())
            yield tag("p", f"Against the true labels, which the fit did not see: {figures}.")
        if doubts := r["doubts"] + r["warnings"]:
            title = tag("h2", "The result is doubtful" if r["doubts"] else "Warnings")
            yield tag("section", title, _bullets(doubts), id="doubts")
        else:
            yield tag("p", "The checks raised no doubt, which does not prove the clusters right.")
        notes = [f"Set aside: {short(name)} ({why})." for name, why in r["set_aside"].items()]
        if notes := r["notes"] + notes[:50]:
            yield tag("details", tag("summary", "How the file was read"), _bullets(notes))

    def map(self) -> Element:
        graph = graph_to_draw(self.model, self.points.X)
        linked = np.flatnonzero(np.diff(graph.indptr))
        places = np.full((len(self.labels), 2), np.nan, np.float32)
        if len(linked):
            places[linked] = 20 + 960 * lay_out(graph[linked][:, linked], self.rng)
        drawn = self._some([rows[~np.isnan(places[rows, 0])] for rows in self.members], _DRAWN)
        total, groups, numbers = sum(map(len, drawn)), [], []
        radius = round(float(np.clip(200 / max(total, 1) ** 0.5, 3, 10)))
        for cluster, rows in enumerate(drawn):
            dots = [
                tag("circle", tag("title", short(self.points.ids[row])), cx=x, cy=y, r=radius)
                for row, (x, y) in zip(rows, places[rows].round().astype(int).tolist(), strict=True)
            ]
            link = f"#cluster-{cluster}"
            groups.append(tag("a", *dots, href=link, fill=_colour(cluster), tabindex=-1))
            if len(rows) and len(drawn) <= _NUMBERED:
                middle = np.abs(places[rows] - np.median(places[rows], axis=0)).sum(1).argmin()
                x, y = places[rows[middle]].round().astype(int).tolist()
                numbers.append(tag("text", str(cluster), x=x, y=y))
        some = f" It shows {total:,} of the points." if total < len(self.labels) else ""
        caption = (
            "Neighbours lie close; sizes and long distances mean nothing."
            f"{some} Point at a dot for its name, and click it for its cluster."
        )
        svg = tag("svg", *groups, *numbers, viewBox="0 0 1000 1000", aria_label="Map of the points")
        return tag("figure", svg, tag("figcaption", caption), id="map")

    def clusters(self) -> Iterator[Element]:
        several = len(self.result["counts"]) > 1
        yield tag("h2", "Clusters")
        yield tag(
            "p",
            "Stability runs from 0 to 1: how well a cluster holds together in the other partitions "
            "that were tried. " * bool(self.result["cluster_stability"]),
            "Typical rows have the lowest outlier scores. ",
            "Also below: ",
            *((tag("a", "other counts", href="#counts"), " and ") if several else ()),
            tag("a", "outliers", href="#outliers"),
            ".",
            class_="note",
        )
        if len(self.members) > 12:
            yield tag(
                "input", type="search", placeholder="Find a name or feature", aria_label="Find"
            )
        entries = self.X.shape[1] if isinstance(self.X, np.ndarray) else 1
        some = self._some(self.members, int(np.clip(_ENTRIES // entries, 1000, _DESCRIBED)))
        sizes, taken = (np.array([*map(len, groups)]) for groups in (self.members, some))
        X, labels = self._rows(np.concatenate(some)), np.repeat(np.arange(len(some)), taken)
        by_name = len(some) > 1 and (self.points.feature_names or not self.shape)
        markers = find_markers(X, labels, (sizes / taken)[labels]) if by_name else None
        for cluster, rows in enumerate(by_cluster(labels)):
            parts = [*self._facts(cluster), *self._typical(cluster)]
            if self.shape:
                parts[-1].insert(0, picture(X[rows].mean(axis=0), self.shape, "the mean"))
            if markers:
                parts.append(self._markers(markers[cluster]))
            yield tag("article", *parts, id=f"cluster-{cluster}", style=f"--own:{_colour(cluster)}")

    def counts(self) -> Iterator[Element]:
        if len(counts := self.result["counts"]) > 1:
            yield tag("h2", "Other counts", id="counts")
            text = "Classes often have subgroups. --all-counts writes the labels for each count."
            yield tag("p", text, class_="note")
            titles = "clusters", "smallest", "largest", "likeness to the first (ARI)"
            rows = (entry.values() for entry in counts)
            yield table(titles, ([*(f"{n:,}" for n in row), f"{ari:.2f}"] for *row, ari in rows))

    def outliers(self) -> Iterator[Element]:
        placed = np.flatnonzero(self.labels >= 0)
        worst = _lowest(placed, -self.scores[placed], _OUTLIERS)
        yield tag("h2", "Worst outliers", id="outliers")
        usual = np.median(self.scores[placed])
        text = f"The rows that their cluster explains worst. The median score is {usual:.3g}."
        yield tag("p", text, class_="note")
        columns: dict[str, Any] = {"": self._pictures(worst)} if self.shape else {}
        columns["row"] = [named(self.points.ids[row]) for row in worst]
        columns["cluster"] = [tag("a", str(c), href=f"#cluster-{c}") for c in self.labels[worst]]
        columns["score"] = [f"{score:.3g}" for score in self.scores[worst]]
        yield table(columns, zip(*columns.values(), strict=True))

    def _facts(self, cluster: int) -> Iterator[Element]:
        r, rows = self.result, self.members[cluster]
        share = f"{100 * len(rows) / len(self.labels):.3g}%"
        facts = [f"{len(rows):,} point{'s' * (len(rows) != 1)} ({share})"]
        facts += [f"stability {x[cluster]:.2f}" for x in [r["cluster_stability"]] if x]
        facts += [f"dimension {d}" for d in [r["cluster_dimensions"][cluster]] if d]
        yield tag("h3", f"Cluster {cluster} ", tag("small", ", ".join(facts)))
        if r["scores"] and self.points.labels is not None:
            rows = rows if self.points.unscored is None else rows[~self.points.unscored[rows]]
            names, sizes = np.unique(self.points.labels[rows], return_counts=True)
            if len(rows):
                name, share = named(names[sizes.argmax()]), f" ({sizes.max() / len(rows):.0%})"
                yield tag("p", tag("b", "Commonest true label: "), name, share)

    def _typical(self, cluster: int) -> Iterator[Element]:
        rows = self.members[cluster]
        rows = _lowest(rows, self.scores[rows], 6 if len(self.members) <= 100 else 3)
        if self.shape:
            yield tag("p", tag("b", "The mean, and typical rows:"))
            yield tag("p", *self._pictures(rows), class_="pictures")
        else:
            names = (part for row in rows for part in (", ", named(self.points.ids[row])))
            yield tag("p", tag("b", "Typical rows: "), *[*names][1:])

    def _markers(self, markers: list[Marker]) -> Element:
        if not markers:
            return tag("p", "No single feature sets it apart.", class_="note")
        names, rows = self.points.feature_names, list[list[Element | str]]()
        for column, how, inside, outside in markers:
            name, sign = names[column] if names else f"feature {column + 1}", how == "varies more"
            rows.append([named(name), how, *("±" * sign + _number(x) for x in (inside, outside))])
        return table(("set apart by", "", "here", "elsewhere"), rows)

    def _pictures(self, rows: np.ndarray) -> list[Element]:
        values = zip(dense(self._rows(rows)), rows, strict=True)
        return [picture(one, self.shape, self.points.ids[row]) for one, row in values]

    def _rows(self, rows: np.ndarray) -> Any:
        X = self.X[rows]
        return self.model.complete(X) if isinstance(X, np.ndarray) and np.isnan(X).any() else X

    def _some(self, groups: list[np.ndarray], enough: int) -> list[np.ndarray]:
        """About `enough` rows in proportion, but small clusters are not left out."""
        share, least = enough / max(sum(map(len, groups)), 1), enough // (4 * len(groups)) + 3
        sizes = (min(len(rows), max(round(share * len(rows)), least)) for rows in groups)
        return [np.sort(self.rng.choice(*pair, False)) for pair in zip(groups, sizes, strict=True)]


def _lowest(rows: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    some = np.sort(np.argpartition(values, min(count, len(rows)) - 1)[:count])
    return rows[some[np.argsort(values[some], kind="stable")]]


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def _colour(cluster: int) -> str:
    """Past the palette, hues follow the golden angle, so that close numbers differ most."""
    if cluster < len(palette := _COLOURS.split()):
        return f"#{palette[cluster]}"
    parts = colorsys.hls_to_rgb(cluster * 0.382 % 1, (0.35, 0.5, 0.65)[cluster % 3], 0.6)
    return "#" + bytes(round(255 * part) for part in parts).hex()


def _bullets(lines: list[str]) -> Element:
    return tag("ul", *(tag("li", line) for line in lines))


def _verbatim(name: str, text: str) -> Element:
    (element := Element(name)).text = text
    return element
