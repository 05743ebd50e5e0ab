"""`python counts.py FOLDER [OTHER]`: check the docs' figures against a full run. See `make counts`.

FOLDER holds a run of the default config, and OTHER one with another seed. Each phrase below is made
from the tables, and must stand in its page. In the findings of the README and of docs/study.md, a
number outside those phrases is an error too, unless it names a setting or a part of the paper.
"""

import re
import sys
from functools import cache
from pathlib import Path

import pandas as pd

from ssc_gomp.study.experiments.bounds.simulation.verdict import CHECKED
from ssc_gomp.study.experiments.controls.advice import advise
from ssc_gomp.study.experiments.rule_vs_genie.findings import free_up_to
from ssc_gomp.study.verdicts.readings import NOISES, by_noise
from ssc_gomp.study.verdicts.steps import CCRS, STEPS
from ssc_gomp.study.verdicts.wording import listed, signed

ROOT = Path(__file__).resolve().parents[1]
COVERED = {"README.md": ("## What the study finds", "## GOMP among")}
COVERED["docs/study.md"] = ("## Findings", "## Other grids")
NAMES = re.compile(
    r"\]\(.*?\)|(Figs?\.|Theorem|October) [\d.]+(, \d+)*( and \d+)?"
    r"|\b[pndφρσc] [=≤≥<] [\d.]+( (and|or) \d)?"
    r"|\d+ (each|neighbours)|7 to 9|1/k|\*\*\d\. |(over|at most) 0\.0[25]\b"
)
OUTCOMES = ["holds", "fails", "tied", "undecided"]


@cache
def table(name, folder=None):
    path = Path(folder or sys.argv[1], f"results/tables/{name}.csv")
    return pd.read_csv(path, dtype={"theorem": str}, low_memory=False)


def cells(source, words=""):
    """Those behind a verdict. On the faces it rests on our own reading alone."""
    own = table("claim_cells").query("source == @source")
    own = own[own["claim"].str.contains(words, regex=False)]
    is_ours = (own["rows"] != "unscaled") & (own["last_batch"] != "kept")
    return own[is_ours] if source.startswith("IV-B") else own


def row(own):
    counts = own["outcome"].value_counts().reindex(OUTCOMES, fill_value=0)
    return "| " + " | ".join(f"{count:,}" for count in counts) + " |"


def gains(dataset, control, metric, folder=None, **where):
    where = {"situation": "all", "method": "gomp", "stop": "ratio"} | where
    own = table("controls_gains", folder).query("dataset == @dataset and control == @control")
    for name, value in where.items():
        own = own if value is None else own[own[name] == value]
    return own.sort_values("p")[f"{metric}_gain_mean"]


def pair(values):
    return " / ".join(map(signed, values))


def span(values):
    return f"{signed(min(values))} to {signed(max(values))}"


def violated(theorem, where="p > 0"):
    rows = table("bounds").query(f"theorem == @theorem and {where}")
    rows = rows[rows["verdict"].isin(CHECKED)]
    cases = rows.groupby(["n", "d", "n_points", "cluster_size", "rho", "sigma", "p"])["verdict"]
    return f"{cases.agg(lambda own: 'violated' in set(own)).sum()} of {cases.ngroups}"


def on_time(stop):
    own = table("controls").query("control == 'none' and stop == @stop and p == 2 and sigma <= 0.1")
    return [f"{share:.0%}" for share in own.groupby("rho")["on_time_mean"].mean()]


def grid_ccr(where):
    return f"{table('controls').query('sigma.notna()').query(where)['ccr_mean'].mean():.3f}"


def close_wins():
    own = cells("IV-A, Fig. 2").query("construction in ['equal', 'graded']")
    own = own[own["rho"] == 0.9]
    wins = own.query("outcome == 'holds'")["phi"].map("φ = {:g}".format)
    losses = sum(own["outcome"] == "fails")
    return (
        f"loses {losses} of {len(own)} cells and wins {len(wins)}, all at {listed(wins.unique())}"
    )


def line(*parts):
    return f"| {' | '.join(map(str, parts))} |"


def costs(dataset="synthetic"):
    return table("rule_vs_genie").query("dataset == @dataset")


def by_p(own, name="ccr"):
    return own.groupby("p")[f"{name}_gain_mean"].mean()


def readme():
    worst = -100 * costs().groupby("p")["ccr_gain_mean"].min()
    yield f"up to {worst.max():.0f} points of accuracy"
    yield f"with three, the worst loss is {worst[3]:.0f} points"
    faces = -100 * by_p(costs("yaleb"))
    yield f"loses {faces.min():.0f} to {faces.max():.0f} points"
    yield f"GOMP gains {100 * by_p(costs('digits'))[2]:.0f} points"
    low, high = (
        [100 * gains("synthetic", "none", ccr, situation=noise).iloc[0] for ccr in CCRS]
        for noise in NOISES
    )
    yield f"leads by {low[0]:.0f} point in low noise"
    yield f"leads by {min(high):.0f} to {max(high):.0f} points"
    yield f"violated in {violated('3.3')} simulated cases"
    yield f"neighbours in {violated('3.1')}"


def rule_vs_genie():
    grid = costs()
    gain, parts = grid["ccr_gain_mean"], [own for _, own in by_noise(grid)]
    for p, own in grid.groupby("p"):
        means = [by_p(part)[p] for part in parts]
        ends = own["ccr_gain_mean"].agg(["min", "max"])
        real = [by_p(costs(name))[p] for name in ("yaleb", "digits")]
        tnr = [by_p(part, "tnr")[p] for part in parts]
        yield line(f"p = {p}", *map(signed, [*means, *ends, *real, *tnr]))
    yield listed(
        [f"up to σ = {free_up_to(own):g} at ρ = {rho}" for rho, own in grid.groupby("rho")]
    )
    losses, worst = grid[gain < -0.05], grid.loc[gain.idxmin()]
    yield f"in {len(losses)} of the grid's {len(grid)} settings"
    yield f"genie in all {sum(losses['iterations_mean'] < losses['genie_iterations'])}"
    yield f"{worst['iterations_mean']:.1f} iterations against {worst['genie_iterations']}"
    rescued = grid.query("sigma == 1.5").groupby("p")["rescued_share"].mean()
    yield f"{rescued.min():.0%} to {rescued.max():.0%} of the points"
    rhos = listed([f"{rho:g}" for rho in grid[gain > 0.05]["rho"].unique()])
    yield f"in {sum(gain > 0.05)} settings of the grid, all at ρ = {rhos}."
    tested = table("rule_vs_genie_controls")
    means = tested.groupby(["stop", "dataset"]).mean(numeric_only=True)
    for stop in ("genie", "ratio", "shuffled", "reweighted"):
        own = [means.loc[stop, name] for name in ("synthetic", "digits")]
        cells = (
            f"{x.ccr_mean:.2f} | {x.iterations_mean:.1f} | {x.false_weight_mean:.0%}" for x in own
        )
        yield line(f"`{stop}`", *cells)
    shuffled = tested.query("stop == 'shuffled' and dataset == 'synthetic'")
    yield f"in {sum(shuffled['ccr_gain_mean'] <= 0)} of those settings"


def steps():
    grid = table("summary").query("part == 'synthetic' and stop == 'ratio'")
    yield f"has {grid.query('p == 1 and sigma == 1.5')['components_mean'].mean():.0f} components"
    for step in STEPS.values():
        leads = [gains("synthetic", "none", step.column, situation=noise) for noise in NOISES]
        leads.append(gains("digits", "none", step.column))
        own = [by_p(costs().query("sigma >= 1"), step.column)[1]]
        own += [costs()[f"{step.column}_gain_mean"].min(), by_p(costs("digits"), step.column)[1]]
        yield line(step.words, *(signed(lead.iloc[0]) for lead in leads), *map(signed, own))
    means = grid.set_index(["p", "rho", "phi", "sigma"])[[f"{ccr}_mean" for ccr in CCRS]]
    leads = pd.concat([means.loc[p] - means.loc[1] for p in (2, 3)])
    flips = sum((leads.max(axis=1) > 0.02) & (leads.min(axis=1) < -0.02))
    yield f"in {flips} of the {len(leads)} comparisons"
    verdicts = table("claim_steps").groupby("claim", sort=False)["verdict"].agg(list)
    moved = verdicts[verdicts.map(lambda own: len(set(own)) > 1)]
    yield f"Of the {len(verdicts)} verdicts on CCR, {len(moved)} move"
    yield from (line(claim.rstrip("."), *own) for claim, own in moved.items())


def study():
    yield from rule_vs_genie()
    yield from steps()
    yield close_wins()
    claims = table("claims")
    verdicts = claims.query("whose == 'paper'")["verdict"].value_counts()
    yield (
        f"Of {verdicts.sum()} claims of the paper, {verdicts['supported']} are supported, "
        f"{verdicts['partly']} hold partly, {verdicts['contradicted']} are contradicted and "
        f"{verdicts['untested']} are untested"
    )
    yield f"{sum(claims['whose'] == 'ours')} checks of our own"
    for source, words in [
        ("II-B, Figs. 3 and 5", ""),
        *((f"IV-A, Fig. {number}", "") for number in (2, 3, 4, 5)),
        ("II-B, IV-A, Fig. 6", ""),
        *((f"IV-B, Fig. {number}", "TNR") for number in (8, 10)),
        ("IV-B, Fig. 11", "higher CCR"),
    ]:
        own = cells(source, words)
        (verdict,) = claims[claims["claim"] == own["claim"].iloc[0]]["verdict"]
        yield f"| {verdict} {row(own)}"
    omp, gomp = table("deviation_summary").query("k == k.max()").itertuples()
    yield f"{gomp.aod_degrees_mean:.0f}° against {omp.aod_degrees_mean:.0f}°"
    yield f"{gomp.tnr_mean:.2f} against {omp.tnr_mean:.2f}"
    work = 2 ** cells("II-A", "fewer operations")["value_mean"]
    yield f"{work.min():.2f} to {work.max():.2f} of OMP's"
    knees = table("singular_values").query("dataset == 'yaleb'").drop_duplicates("label")["knee"]
    yield f"{knees.between(7, 9).sum()} of {len(knees)} people"
    yield f"{table('readings_fit')['fits'].sum()} of {len(table('readings_fit'))} readings"
    yield from controls()
    leads = table("drift_leads").set_index(["residual", "metric"])
    yield f"{leads['cases'].max()} cases"
    for residual in leads.index.unique("residual"):
        both = (leads.loc[residual, metric] for metric in ("tnr", "ccr"))
        parts = (f"{signed(one.lead_mean)} | {one.wins:.0f} | {one.losses:.0f}" for one in both)
        yield f"| {' | '.join(parts)} |"
    _, advice = advise(table("controls_choices").astype({"neighbors": "Int64"}))
    safest, behind = re.search(r"use (.*)\. It is at most ([\d.]+)", advice[0]).groups()
    yield f"`{safest}`. It is at most {behind} behind"
    for step in advice[1:]:
        yield f"`{step.partition('use ')[2].rstrip('.')}`"


def controls():
    fixed = [("fixed", {"neighbors": count, "stop": None}) for count in (6, 12)]
    for control, where in [("none", {}), ("matched", {}), *fixed]:
        parts = [("synthetic", {"situation": noise}) for noise in NOISES]
        parts += [("yaleb", {}), ("digits", {})]
        scores = (gains(d, control, m, **where, **own) for d, own in parts for m in ("ccr", "tnr"))
        yield line(*map(pair, scores))
    kept = table("controls").query("sigma.notna() and control == 'none' and stop == 'ratio'")
    yield listed([f"{mean:.1f}" for mean in kept.groupby("p")["anrn_mean"].mean()])
    quiet = {"situation": "ρ = 0.9, σ ≤ 0.1"}
    kinds = ("intersecting", "random")
    yield span(
        [x for k in kinds for x in gains("synthetic", "matched", "ccr", construction=k, **quiet)]
    )
    yield pair(
        gains("synthetic", "matched", "ccr", situation="ρ = 0.9, σ ≥ 0.4", construction="all")
    )


def noise():
    for stop in ("noise", "ratio"):
        yield f"| {' | '.join(on_time(stop))} |"
    for where in ("stop == 'ratio'", "stop == 'noise'", "neighbors == 12"):
        scores = (grid_ccr(f"control != 'matched' and {where} and p == {p}") for p in (1, 2, 3))
        yield f"| {' | '.join(scores)} |"
    matched = (f"control == 'matched' and stop == 'noise' and matched_p == {p}" for p in (1, 2, 3))
    yield f"| {' | '.join(map(grid_ccr, matched))} |"
    yield f"all {violated('noise-exact').removeprefix('0 of ')} Monte Carlo cases"


def bounds():
    yield from (f"Violated in {violated(theorem)}" for theorem in ("3.1", "3.3"))
    yield f"in {violated('3.3-weak', 'p > 1')} with p = 2 or 3"
    rows = table("bounds").query("theorem == '3.1' and verdict in @CHECKED")
    tally, allowed = rows["verdict"].value_counts(), rows["failures_allowed"]
    yield (
        f"Of its {len(rows)} events, {tally['holds']} hold, {tally['violated']} are violated and "
        f"{tally['not refuted']} are not refuted. In {sum(allowed < 1)} the bound"
    )
    twice, ten = (sum(rows["failures_needed"] <= times * allowed) for times in (2, 10))
    yield f"violation in {twice}, and at ten times in {ten}"
    ratios = ((rows["trials"] - rows["successes"]) / allowed).loc[lambda own: own > 0]
    medians = listed([f"{value:#.2g}" for value in ratios.groupby(rows["p"]).median()])
    yield f"in {len(ratios)} events, they came at a median of {medians} times"


def second_seed(folder):
    both = table("claims").merge(table("claims", folder), on=["claim", "source"])
    changed = both[both["verdict_x"] != both["verdict_y"]]
    yield f"{len(both) - len(changed)} of the {len(table('claims'))} verdicts are the same"
    for claim in changed.itertuples():
        yield f"| {claim.claim.rstrip('.')} | {claim.verdict_x} | {claim.verdict_y} |"
    shifts = [
        abs(gains(d, c, m).to_numpy() - gains(d, c, m, folder).to_numpy()).max()
        for d in ("synthetic", "yaleb")
        for c in ("none", "matched")
        for m in ("ccr", "tnr")
    ]
    yield f"move by at most {max(shifts):.3f}"


def problems(page, text, phrases, skipped=""):
    """`skipped` is the heading from which on the section is not checked."""
    text = " ".join(text.split()).replace("−", "-").replace("+0.00 ", "0.00 ")
    phrases = [" ".join(one.split()).replace("−", "-") for one in phrases]
    phrases = [re.sub(r"[-+]0\.00 ", "0.00 ", one) for one in phrases]
    yield from (f"{page} should say: {one}" for one in phrases if one not in text)
    if page in COVERED:
        start, end = COVERED[page]
        rest = text[text.index(start) : text.index(skipped or end)]
        for one in sorted(phrases, key=len, reverse=True):
            rest = rest.replace(one, " | ")
        for number in re.finditer(r"\S{0,12} ?\d[\d.,]* ?\S{0,12}", NAMES.sub("", rest)):
            yield f"{page} has a number that nothing checks: {number[0]}"


if __name__ == "__main__":
    other = sys.argv[2:3]
    pages = {
        "README.md": [list(readme())],
        "docs/study.md": [[*study(), *second_seed(*other)]]
        if other
        else [list(study()), "### A sec"],
        "docs/noise.md": [list(noise())],
        "docs/bounds.md": [list(bounds())],
    }
    found = [
        line
        for page, arguments in pages.items()
        for line in problems(page, (ROOT / page).read_text(encoding="utf-8"), *arguments)
    ]
    if found:
        sys.exit("\n".join(found))
    print(f"All {sum(len(own[0]) for own in pages.values())} phrases agree with the tables.")
