"""What survives the controls, and where, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.listings import REAL
from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import side, under
from ssc_gomp.study.verdicts.readings import FAINT_NOISE, NOISES
from ssc_gomp.study.verdicts.steps import STEPS
from ssc_gomp.study.verdicts.wording import listed, signed

from .tables import ALL

_CLAIMS = {
    "IV-A, Fig. 4": ("synthetic", "tnr"),
    "IV-A, Fig. 5": ("synthetic", "ccr"),
    "IV-B, Fig. 10": ("yaleb", "tnr"),
    "IV-B, Fig. 11": ("yaleb", "ccr"),
}
_CLUSTERS = {"above": "clusters better", "below": "clusters worse", "level": "clusters no better"}


def _rows(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    for name, value in where.items():
        table = table[table[name] == value]
    return table


def _overall(gains: pd.DataFrame, dataset: str, control: str, stop: str = "ratio") -> pd.DataFrame:
    """A row for each p; on the grid, for each p in low and in high noise."""
    own = _rows(gains, dataset=dataset, control=control, stop=stop)
    own = own[own["situation"].isin(NOISES if dataset == "synthetic" else [ALL])]
    return own[own["method"].isin(["omp", "gomp"])].sort_values("p", kind="stable")


def _ps(rows: pd.DataFrame) -> str:
    return listed([f"{p:g}" for p in rows["p"].unique()])


def _short(noise: Any) -> str:
    return str(noise).partition(" (")[0]


def _numbers(rows: pd.DataFrame, metric: str) -> str:
    return ", and ".join(
        listed([signed(value) for value in own[f"{metric}_gain_mean"]])
        + f" in {_short(situation)}" * (situation != ALL)
        for situation, own in rows.groupby("situation", sort=False)
    )


def _shift(gains: pd.DataFrame, dataset: str, metric: str) -> str:
    before, after = (_overall(gains, dataset, control) for control in ("none", "matched"))
    plain = f"Under the ratio rule that is {_numbers(before, metric)}. " if len(before) else ""
    return f"{plain}When OMP is given as many neighbours it is {_numbers(after, metric)}."


def _clusters(rows: pd.DataFrame) -> str:
    """Whether these gains are a lead, for low and high noise apart if that differs."""
    said = {
        str(name): _CLUSTERS.get(side(own, "ccr"), "has no clear lead")
        for name, own in rows.groupby("situation", sort=False)
    }
    if len(set(said.values())) == 1:
        return next(iter(said.values()))
    return ", and ".join(f"{text} in {_short(name)}" for name, text in said.items())


def _steps(plain: pd.DataFrame) -> str:
    """How far the lead of the first p rests on the clustering step."""
    first = plain[plain["p"] == plain["p"].min()]
    leads = first[[f"{step.column}_gain_mean" for step in STEPS.values()]].to_numpy()
    spans = [
        f"from {signed(own.min())} to {signed(own.max())} in {_short(name)}"
        for name, own in zip(first["situation"], leads, strict=True)
    ]
    return (
        f"Without that control, the three clustering steps put the lead of p = {_ps(first)} "
        f"anywhere {', and '.join(spans)}."
    )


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
            text = (
                f"Take GOMP's mean {metric.upper()} less OMP's, for p = {_ps(matched)}. "
                f"{_shift(gains, dataset, metric)} "
            )
            yield source, (text + _where(gains, metric) * (dataset == "synthetic")).strip()


def neighbours(tables: Tables) -> Iterator[Finding]:
    gains = tables["controls_gains"]
    matched, plain = (_overall(gains, "synthetic", control) for control in ("matched", "none"))
    if matched.empty:
        return
    headline = "On the grid, with as many neighbours as OMP, GOMP " + _clusters(matched)
    text = (
        f"Take GOMP's CCR less OMP's, for p = {_ps(matched)}. "
        f"{_shift(gains, 'synthetic', 'ccr')} {_steps(plain) if len(plain) else ''}\n"
        f"With as many neighbours, its lead in TNR is {_numbers(matched, 'tnr')}. "
    )
    text += f"{_where(gains, 'ccr')}\n"
    for dataset, name in REAL.items():
        if len(real := _overall(gains, dataset, "matched")):
            text += (
                f"On the {name}, with as many, its lead is {_numbers(real, 'ccr')} in CCR and "
                f"{_numbers(real, 'tnr')} in TNR. "
            )
    yield Finding(0, headline, text.strip(), "controls_gains", "controls_neighbors")


def noise_rule(tables: Tables, on_time: pd.DataFrame, grid: Mapping[str, Any]) -> Iterator[Finding]:
    matched = _overall(tables["controls_gains"], "synthetic", "matched", "noise")
    if matched.empty:
        return
    headline = "Against OMP with as many neighbours, our noise rule " + _clusters(matched)
    text = (
        'stop="noise" needs neither the dimension nor the noise level, but white noise. For p = '
        f"{_ps(matched)}, its mean CCR less that of OMP with as many neighbours is "
        f"{_numbers(matched, 'ccr')}."
    )
    p = min(on_time["p"], key=lambda p: abs(p - 2))
    shares = {
        stop: under(on_time[on_time["p"] == p], stop).groupby("rho")["on_time"].mean()
        for stop in ("noise", "ratio")
    }
    percent = {stop: listed([f"{x:.0%}" for x in own]) for stop, own in shares.items()}
    sigma = max(s for s in grid["sigma"] if s <= max(FAINT_NOISE, min(grid["sigma"])))
    text += (
        f" At n = {grid['ambient_dim']}, σ ≤ {sigma:g} and p = {p:g} it "
        f"keeps exactly ⌈d/p⌉ iterations for {percent['noise']} of the points at ρ = "
        f"{listed([f'{rho:g}' for rho in shares['noise'].index])}"
    )
    text += f"; the ratio rule does for {percent['ratio']}." if percent["ratio"] else "."
    yield Finding(6, headline, text, "controls_on_time", "controls_neighbors")
