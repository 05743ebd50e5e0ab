"""On configs unlike the default, each finding is compared with what its tables say."""

import re
from functools import partial

import pandas as pd
import pytest
from study_parts import controlled, data_of, under_readings, variants

from ssc_gomp.study.experiments.controls import results as controls
from ssc_gomp.study.experiments.drift import results as drift
from ssc_gomp.study.experiments.drift.trials import with_and_without_drift
from ssc_gomp.study.experiments.readings import results as readings
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.rows import read_json, write_rows

GRID = {"n_clusters": 3, "ambient_dim": 60, "subspace_dim": 4, "trials": 4}
GRID |= {"rho": [0.3, 0.9], "phi": [4], "sigma": [0.05, 0.5]}
PLAN = {"fixed": [6], "depths": [2], "depth_trials": 1}


@pytest.mark.parametrize(
    ("ps", "stops", "changes"),
    [
        ([1, 2, 4], ["genie", "ratio"], {"ambient_dim": 120, "subspace_dim": 8}),
        ([1], ["ratio"], {"sigma": [0]}),
        ([3, 5], ["genie"], {"rho": [0], "n_clusters": 2}),
        ([1, 7], ["ratio"], {"sigma": [2], "rho": [0.5], "trials": 1}),
    ],
    ids=["p = 4 in R^120", "OMP alone, no noise", "no OMP", "one trial in heavy noise"],
)
def test_the_findings_agree_with_the_tables(tmp_path, monkeypatch, ps, stops, changes):
    monkeypatch.chdir(tmp_path)
    grid = GRID | changes
    config = {"seed": 0, "synthetic": grid, "grid": grid, "controls": PLAN, "own": {}}
    write_rows("plain", under_readings("equal", ps, [*stops, "noise"], grid))
    write_rows("controlled", controlled("equal", "plain", variants(ps), PLAN, grid))
    write_rows("drift", follow([data_of(grid)], variants(ps), 0, with_and_without_drift))
    found = {}
    for conclude, table in (
        (partial(readings.conclude, ["plain"]), "readings"),
        (partial(controls.conclude, ["controlled"], ["plain"]), "controls"),
        (partial(drift.conclude, ["drift"]), "drift_leads"),
    ):
        conclude(config, outcome="outcome", tables=[f"{table}.csv"])
        outcome = read_json("outcome")
        found |= {f["figure"]: f"{f['headline']}. {f['text']}" for f in outcome["findings"]}
        sentences = [*found.values(), *outcome["notes"], *outcome["remarks"].values()]
        sentences += [claim["evidence"] for claim in outcome["claims"]]
        for text in sentences + (outcome["advice"] or [0, []])[1]:
            assert not re.search(
                r"\b(nan|None|NA|inf)\b|of (the )?0\b| is[ ,.]{2}|p = \d+\.0", text
            )
            for part, whole in re.findall(r"(\d+) of (?:the )?(\d+)", text):
                assert int(part) <= int(whole), text
            for parts, whole in re.findall(
                r"(?:R is|, and) ((?:\w+ in \d+(?:, | and )?)+) of (\d+)", text
            ):
                assert sum(map(int, re.findall(r"\d+", parts))) == int(whole), text

    has_contrast = 1 in ps and len(ps) > 1
    assert ("drift_leads" in found) == has_contrast
    assert ("readings_close" in found) == (has_contrast and "genie" in stops)
    assert ("controls_gains" in found) == (max(ps) > 1 and "ratio" in stops)
    if has_contrast:
        wins = pd.read_csv("drift_leads.csv").query("metric == 'tnr'").set_index("residual")["wins"]
        assert f"more true ones in {wins['free']} of" in found["drift_leads"]
        assert "drift explains GOMP's" not in found["drift_leads"] or wins["free"] > wins["swapped"]
    if "controls_gains" in found:
        cells = pd.read_csv("controls.csv").query("stop == 'ratio'")
        ours = cells.query("control == 'none' and p > 1").groupby("p")["tnr_mean"].mean()
        gains = ours - cells.query("control == 'matched'").groupby("matched_p")["tnr_mean"].mean()
        said = re.search(r"in TNR is (.*?) in (low|high) noise\.", found["controls_gains"])
        numbers = [float(word) for word in said[1].replace("−", "-").split(" and ")]
        assert numbers == pytest.approx(list(gains), abs=5.1e-4)
        assert (said[2] == "high") == (min(grid["sigma"]) >= 1)
