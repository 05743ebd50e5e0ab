"""Draws problem.png, the README's picture: `python docs/figures/problem.py`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.cluster import KMeans

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.study.analysis.style import NAVY, ORANGE, TEAL

rng = np.random.default_rng(0)
radii, angles = np.sqrt(rng.uniform(0.05, 1, 400)), rng.uniform(0, 2 * np.pi, 400)
plane = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), 0 * radii])
along = rng.uniform(0.2, 1, (2, 120, 1)) * rng.choice([-1, 1], (2, 120, 1))
X = np.vstack([plane, along[0] * [0.6, 0.1, 0.8], along[1] * [-0.4, -0.3, 0.9]])
X += 0.01 * rng.standard_normal(X.shape)
truth = np.repeat([0, 1, 2], [400, 120, 120])

fits = {
    "k-means groups by distance": KMeans(3, n_init=10, random_state=0),
    "subspace clustering groups by span": AutoSubspaceClustering(3, random_state=0),
}
figure, axes = plt.subplots(1, 2, figsize=(8, 3.4), subplot_kw={"projection": "3d"})
for ax, (title, model) in zip(axes, fits.items(), strict=True):
    labels = model.fit_predict(X)
    ax.scatter(*X.T, c=np.array([ORANGE, NAVY, TEAL])[labels], s=9, lw=0, depthshade=False)
    ax.set_title(f"{title}\n{correct_clustering_rate(truth, labels):.0%} right", y=0.98)
    ax.view_init(20, -70)
    ax.set_box_aspect((1, 1, 0.8), zoom=1.6)
    ax.set_axis_off()
figure.subplots_adjust(0, 0, 1, 0.87, wspace=0)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
