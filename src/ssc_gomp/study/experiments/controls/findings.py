"""What survives the controls, and where, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import side, under
from ssc_gomp.study.verdicts.readings import LOW_NOISE
from ssc_gomp.study.verdicts.wording import listed, signed

from .tables import ALL, REAL

_CLAIMS = {
    "IV-A, Fig. 4": ("synthetic", "tnr"),
    "IV-A, Fig. 5": ("synthetic", "ccr"),
    "IV-B, Fig. 10": ("yaleb", "tnr"),
    "IV-B, Fig. 11": ("yaleb", "ccr"),
}
_NEIGHBOURS = {
    "above": "finds more true neighbours",
    "below": "finds fewer true neighbours",
    "level": "finds as many true neighbours",
}
_CLUSTERS = {"above": "clusters better", "below": "clusters worse", "level": "clusters no better"}


def _rows(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    for name, value in where.items():
        table = table[table[name] == value]
    return table


def _overall(gains: pd.DataFrame, dataset: str, control: str, stop: str = "ratio") -> pd.DataFrame:
    own = _rows(gains, dataset=dataset, situation=ALL, control=control, stop=stop)
    return own[own["method"].isin(["omp", "gomp"])].sort_values("p")


def _numbers(rows: pd.DataFrame, metric: str) -> str:
    return listed([signed(value) for value in rows[f"{metric}_gain_mean"]])


def _shift(gains: pd.DataFrame, dataset: str, metric: str) -> str:
    before, after = (_overall(gains, dataset, control) for control in ("none", "matched"))
    plain = f"{_numbers(before, metric)} under the ratio rule, and " if len(before) else ""
    return f"{plain}{_numbers(after, metric)} when OMP is given as many neighbours"


def _where(gains: pd.DataFrame, metric: str) -> str:
    """The parts of the grid in which every p is clearly ahead of matched OMP, or behind it."""
    own = _rows(gains, dataset="synthetic", control="matched", stop="ratio", method="gomp")
    own = own[own["construction"] != ALL]
    sentences: list[str] = []
    for wanted, words in (("above", "GOMP stays ahead"), ("below", "It falls behind")):
        places = []
        for situation, part in own.groupby("situation", sort=False):
            kinds = [k for k, rows in part.groupby("construction") if side(rows, metric) == wanted]
            if kinds:
                sizes = part[part["construction"].isin(kinds)][f"{metric}_gain_mean"]
                span = " to ".join(dict.fromkeys(map(signed, (sizes.min(), sizes.max()))))
                every = len(kinds) == part["construction"].nunique() > 1
                places.append(f"{situation} ({'all' if every else listed(kinds)}: {span})")
        if places:
            words = words if sentences else words.replace("It", "GOMP")
            sentences.append(f"{words} in {metric.upper()} at {'; and at '.join(places)}.")
    return " ".join(sentences)


def remarks(gains: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """For the paper's claims on the ratio rule, by their source."""
    for source, (dataset, metric) in _CLAIMS.items():
        if len(matched := _overall(gains, dataset, "matched")):
            ps = listed([f"{p:g}" for p in matched["p"]])
            text = (
                f"For p = {ps}, GOMP's mean {metric.upper()} less OMP's is "
                f"{_shift(gains, dataset, metric)}. "
            )
            yield source, (text + _where(gains, metric) * (dataset == "synthetic")).strip()


def neighbours(tables: Tables) -> Iterator[Finding]:
    gains = tables["controls_gains"]
    matched, plain = (_overall(gains, "synthetic", control) for control in ("matched", "none"))
    if matched.empty:
        return
    finds, clusters = _NEIGHBOURS.get(side(matched, "tnr")), _CLUSTERS.get(side(matched, "ccr"))
    headline = "On the grid, with as many neighbours as OMP, GOMP " + (
        " and ".join(filter(None, [finds, clusters])) or "has no lead that holds for every p"
    )
    text = f"Figures are for p = {listed([f'{p:g}' for p in matched['p']])}. "
    if len(plain):
        more = listed([f"{value:+.1f}" for value in plain["anrn_gain_mean"]])
        text += f"Under the ratio rule, GOMP's number of neighbours less OMP's is {more}. "
    text += (
        f"Over the grid, GOMP's CCR less OMP's is {_shift(gains, 'synthetic', 'ccr')}. In TNR it "
        f"is {_shift(gains, 'synthetic', 'tnr')}. "
    )
    text += f"{_where(gains, 'ccr')} "
    for dataset, name in REAL.items():
        if len(real := _overall(gains, dataset, "matched")):
            text += (
                f"On the {name}, with as many, its lead is {_numbers(real, 'ccr')} in CCR and "
                f"{_numbers(real, 'tnr')} in TNR. "
            )
    yield Finding(0, headline, " ".join(text.split()), "controls_gains", "controls_neighbors")


def noise_rule(tables: Tables, on_time: pd.DataFrame, grid: Mapping[str, Any]) -> Iterator[Finding]:
    matched = _overall(tables["controls_gains"], "synthetic", "matched", "noise")
    if matched.empty:
        return
    headline = "Our noise rule " + {
        "above": "clusters better than OMP with as many neighbours",
        "below": "clusters worse than OMP with as many neighbours",
        "level": "clusters no better than OMP with as many neighbours",
    }.get(side(matched, "ccr"), "has no clear lead on OMP with as many neighbours")
    text = (
        'stop="noise" needs neither the dimension nor the noise level, but white noise. For p = '
        f"{listed([f'{p:g}' for p in matched['p']])}, its mean CCR less that of OMP with as many "
        f"neighbours is {_numbers(matched, 'ccr')}."
    )
    p = min(on_time["p"], key=lambda p: abs(p - 2))
    shares = {
        stop: under(on_time[on_time["p"] == p], stop).groupby("rho")["on_time"].mean()
        for stop in ("noise", "ratio")
    }
    percent = {stop: listed([f"{x:.0%}" for x in own]) for stop, own in shares.items()}
    sigma = max(s for s in grid["sigma"] if s <= max(LOW_NOISE, min(grid["sigma"])))
    text += (
        f" At n = {grid['ambient_dim']}, σ ≤ {sigma:g} and p = {p:g} it "
        f"keeps exactly ⌈d/p⌉ iterations for {percent['noise']} of the points at ρ = "
        f"{listed([f'{rho:g}' for rho in shares['noise'].index])}"
    )
    text += f"; the ratio rule does for {percent['ratio']}." if percent["ratio"] else "."
    yield Finding(6, headline, text, "controls_on_time", "controls_neighbors")
