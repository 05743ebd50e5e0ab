from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from ssc_gomp.study.analysis import layout
from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.style import look, styled
from ssc_gomp.study.experiments.synthetic.figures import grid

SIZES = {"ambient_dim": 350, "subspace_dim": 6, "n_clusters": 3}
OWN = {"a": r"_costs $5 or $\bad", "b": "Another rather long name"}
# Linear RGB as it is seen in grey, and with each kind of dichromacy (Machado et al., 2009).
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
SIGHTS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


@pytest.mark.parametrize("ps", [[1, 2, 3, 4], [1, 2, 8, 12], [2, 4, 6, 14]])
def test_any_six_methods_differ_in_lightness_marker_and_dashes(ps):
    with styled(ps=ps, own=OWN):
        six = [look(series) for series in [*ps, *OWN]]
    assert len({one.marker for one in six}) == len({one.dashes for one in six}) == 6
    colours = np.array([to_rgb(one.colour) for one in six])
    linear = np.where(colours > 0.04045, ((colours + 0.055) / 1.055) ** 2.4, colours / 12.92)
    for sight, least in zip(SIGHTS, (13, 8, 8, 8), strict=True):
        seen = (linear @ np.transpose(sight)).clip(0, 1) @ LUMINANCE
        lightness = (116 * np.cbrt(seen) - 16).clip(0)
        assert min(abs(a - b) for a, b in combinations(lightness, 2)) >= least


@pytest.mark.parametrize("titles", [True, False])
def test_a_figure_fits_a_journals_column_and_embeds_its_fonts(tmp_path, titles):
    methods = [("omp", 1), ("gomp", 2), ("gomp", 4), ("gomp", 8), ("a", None), ("b", None)]
    trials = pd.DataFrame(
        {"method": method, "p": p, "rho": rho, "phi": 10, "sigma": sigma, "ccr": ccr}
        for method, p in methods
        for rho in (0.3, 0.6, 0.9)
        for sigma in (0, 0.01, 0.02, 0.1, 0.4, 1.5, 3)
        for ccr in (0.5, 0.6)
    ).assign(stop="ratio", rescued_share=lambda t: t["sigma"] / 2)
    keys = ["method", "p", "stop", "rho", "phi", "sigma"]
    summary = summarise(trials, keys, ["ccr", "rescued_share"])
    with styled(3.5, 8, titles, [1, 2, 4, 8], OWN):
        figure = grid("ccr", "ratio", "", SIZES, {"summary": summary})
        layout.save(figure, [tmp_path / "figure.pdf", tmp_path / "figure.png"])
        figure.draw_without_rendering()
        texts = [*figure.texts, *figure.legends[0].findobj(Text)]
        texts += [
            t for ax in figure.axes for t in (ax.title, ax.xaxis.label, *ax.get_xticklabels())
        ]
        texts = [text for text in texts if text.get_visible() and text.get_text()]
        boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert {text.get_fontsize() for text in texts} == {8}
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert any("against noise" in text.get_text() for text in texts) == titles
    assert len(figure.legends[0].get_texts()) == 6 + 1
    pdf = (tmp_path / "figure.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_intervals_stay_within_what_each_quantity_can_be():
    ranges = {"ari": (-0.5, 1), "cpu_seconds": (0, None), "anrn": (0, None), "ccr_gain": (-1, 1)}
    table = summarise(pd.DataFrame({"g": 0, **dict.fromkeys(ranges, (0.1, 0.9))}), ["g"], [*ranges])
    for name, (low, high) in ranges.items():
        assert table[f"{name}_low"][0] == low
        assert table[f"{name}_high"][0] == pytest.approx(high or 0.5 + 12.706 * 0.4, abs=1e-3)


def test_fig_6_has_its_line_at_d_and_shades_where_most_points_are_rescued():
    summary = pd.DataFrame({"sigma": [0.1, 1, 4, 9], "rescued_share_mean": [0, 0.4, 0.6, 1]})
    summary = summary.assign(p=1, stop="ratio", rho=0, phi=3, anrn_mean=2, anrn_low=2, anrn_high=2)
    with styled():
        figure = grid("anrn", "ratio", "", SIZES, {"summary": summary})
    (shade,), line = figure.axes[0].patches, figure.axes[0].lines[-1]
    assert shade.get_x() == 2 and shade.get_x() + shade.get_width() > 9
    assert list(line.get_ydata()) == [6, 6]


def test_thirty_methods_have_thirty_colours_and_a_formula_stays_one():
    labels = {f"m{number}": r"$\ell_1$ for $5" for number in range(27)}
    with styled(own=labels):
        looks = [look(series) for series in [1, 2, 3, *labels]]
    colours = [np.array(to_rgb(one.colour)) for one in looks]
    assert min(abs(a - b).sum() for a, b in combinations(colours, 2)) > 0.1
    assert looks[-1].label == r"$\ell_1$ for \$5"


def test_a_single_sigma_shows_its_interval():
    summary = pd.DataFrame({"sigma": [0.1], "ccr_mean": 0.5, "ccr_low": 0.4, "ccr_high": 0.7})
    summary = summary.assign(p=1, stop="ratio", rho=0, phi=3, rescued_share_mean=0)
    with styled():
        (bar,) = grid("ccr", "ratio", "", SIZES, {"summary": summary}).axes[0].containers
    np.testing.assert_allclose(bar.lines[2][0].get_segments()[0][:, 1], [0.4, 0.7])
