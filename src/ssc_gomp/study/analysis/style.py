"""One look for every figure, and one for each method."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from colorsys import hsv_to_rgb
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from .labels import convert
from .listings import method_name

# By file stem: the function that draws a figure from the tables, and its caption.
Catalogue = dict[str, tuple[Callable[[Mapping[str, pd.DataFrame]], Figure], str]]
Series = int | str  # a built-in variant's p, or an own method's name

plt.switch_backend("agg")
FONT_SIZE = 11  # the sizes in the figures' code are for this, and scale with it
# Any two of the six differ in lightness, which neither grey nor colour blindness takes away.
# Markers, dashes and hatches differ too, and these recur at other intervals than the colours.
NAVY, ORANGE, TEAL = "#14327d", "#e39500", "#008c78"
_COLOURS = [NAVY, ORANGE, TEAL, "#000000", "#a0d8fa", "#7d4f2c"]
_MORE_COLOURS = ["#d81b60", "#8e5bd9", "#8fbf26", "#1f8fff", "#f7a8c8", "#808080"]
GREY, RED = "0.6", "#b8331a"
_MARKERS = "osD^vXP<>p*hd"
_DASHES = [(), (4, 1.5), (1, 1), (5, 1.2, 1, 1.2), (8, 1.5), (3, 1, 1, 1, 1, 1), (2, 2.5)]
_HATCHES = ["", "////", "", "", "....", "xxxx", "\\\\\\\\"]
RULE_LOOKS = {"genie": (GREY, "X"), "ratio": (NAVY, "o"), "noise": (ORANGE, "s")}


def _colour(number: int) -> str:
    """Beyond the list, hues a golden angle apart, by turns dark and light."""
    listed = _COLOURS + _MORE_COLOURS
    if number < len(listed):
        return listed[number]
    return to_hex(hsv_to_rgb(number * 0.381966 % 1, 0.8, 0.55 + 0.3 * (number % 2)))


class Look(NamedTuple):
    label: str
    colour: str
    marker: str = "o"
    dashes: tuple[float, ...] = ()
    hatch: str = ""

    @classmethod
    def numbered(cls, label: str, number: int) -> "Look":
        kinds: list[Any] = [_MARKERS, _DASHES, _HATCHES]
        return cls(label, _colour(number), *(kind[number % len(kind)] for kind in kinds))

    @property
    def dot(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "linestyle": ""}

    @property
    def line(self) -> dict[str, Any]:
        dashes = (0, self.dashes) if self.dashes else "-"
        return {"color": self.colour, "marker": self.marker, "linestyle": dashes}


class Style:
    """The config's `figures`, and the methods in the order in which they get their looks."""

    def __init__(self) -> None:
        self.width: float | None = None
        self.scale, self.titles = 1.0, True
        self.order: list[Series] = []
        self.own: Mapping[str, str] = {}


STYLE = Style()


@contextmanager
def styled(
    width: float | None = None,
    font_size: float = FONT_SIZE,
    titles: bool = True,
    ps: Sequence[int] = (1, 2, 3),
    own: Mapping[str, str] | None = None,
) -> Iterator[None]:
    """`own` has the own methods' labels."""
    STYLE.width, STYLE.scale, STYLE.titles = width, font_size / FONT_SIZE, titles
    STYLE.own, STYLE.order = own or {}, [*ps, *(own or {})]
    sizes = {
        name: font_size
        if name.endswith(("labelsize", "titlesize", "fontsize"))
        else size * STYLE.scale
        for name, size in sns.plotting_context("notebook").items()
    }
    settings: Any = {
        **sns.axes_style("whitegrid"),
        **sizes,
        **dict.fromkeys(["font.size", "figure.titlesize", "figure.labelsize"], font_size),
        **{f"figure.constrained_layout.{x}_pad": 0.06 * STYLE.scale for x in "hw"},
        **{f"{x}tick.major.pad": 1 for x in "xy"},
        "axes.prop_cycle": plt.cycler(color=_COLOURS),
        "font.sans-serif": ["DejaVu Sans"],  # it comes with Matplotlib, and has all our symbols
        "grid.color": "0.92",
        "hatch.linewidth": 0.5,
        "legend.frameon": False,
        "pdf.fonttype": 42,  # TrueType; journals refuse the default, Type 3
    }
    try:
        with plt.rc_context(settings):
            yield
    finally:
        vars(STYLE).update(vars(Style()))


def look(series: Series) -> Look:
    """A method has the same one whichever others are drawn. A p outside `variants.p` comes last."""
    if series not in STYLE.order:
        STYLE.order.append(series)
    label = (
        STYLE.own.get(series, series) if isinstance(series, str) else method_name("", series, {})
    )
    label = convert(label, lambda text: text.replace("$", r"\$"))
    # A leading _ would hide it from the legend.
    return Look.numbered(f" {label}" if label[0] == "_" else label, STYLE.order.index(series))


def series_of(table: pd.DataFrame) -> pd.Series:
    names = table["method"] if "method" in table else table["p"]
    keys = [name if pd.isna(p) else int(p) for p, name in zip(table["p"], names, strict=True)]
    return pd.Series(keys, table.index, dtype=object)


def looks(table: pd.DataFrame) -> dict[Series, Look]:
    """Of the methods in `table`: by rising p, and then the others."""
    found = set(series_of(table))
    ps = sorted(key for key in found if not isinstance(key, str))
    return {p: look(p) for p in ps} | method_looks(str(name) for name in found - set(ps))


def method_looks(names: Iterable[str]) -> dict[Any, Look]:
    """In the config's order."""
    found = set(names)
    ordered = [*(name for name in STYLE.own if name in found), *sorted(found - set(STYLE.own))]
    return {name: look(name) for name in ordered}
