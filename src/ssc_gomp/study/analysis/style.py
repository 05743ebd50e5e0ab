"""One look for every figure, and how a figure is saved."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ssc_gomp._atomic import atomic_path

Colour = tuple[float, float, float]
# By file stem: the function that draws a figure from the tables, and its caption.
Catalogue = dict[str, tuple[Callable[[Mapping[str, pd.DataFrame]], Figure], str]]

plt.switch_backend("agg")
sns.set_theme(style="whitegrid", palette="colorblind", rc={"grid.color": "0.92"})
plt.rcParams["legend.frameon"] = False
plt.rcParams["figure.constrained_layout.h_pad"] = 0.08
plt.rcParams["figure.constrained_layout.w_pad"] = 0.08
PALETTE: list[Colour] = list(sns.color_palette("colorblind"))
RULE_COLOURS = {"genie": PALETTE[7], "ratio": PALETTE[3], "noise": PALETTE[9]}


def variant_name(p: int) -> str:
    return "OMP (p = 1)" if p == 1 else f"GOMP (p = {p})"


def variant_colours(ps: Iterable[int]) -> dict[str, Colour]:
    """Colours by `variant_name`. A given p has the same colour whichever others are drawn."""
    return {variant_name(p): PALETTE[(p - 1) % len(PALETTE)] for p in sorted(set(map(int, ps)))}


def save(figure: Figure, paths: Iterable[str | Path]) -> None:
    """Write `figure` to each path, in the format of its suffix, and close it."""
    for path in paths:
        with atomic_path(path) as scratch:
            figure.savefig(scratch, dpi=130)
        figure.set_layout_engine(None)  # the layout is the slow part, and serves every format
    plt.close(figure)
