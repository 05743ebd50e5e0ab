"""One measurement of `scale`, in the process that the harness starts for it."""

import json
import math
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.lib.format import open_memmap
from pyarrow.csv import read_csv
from sklearn.cluster import KMeans

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp.auto.settings import Settings
from ssc_gomp.metrics import correct_clustering_rate

from ..runtime.memory import peak_megabytes
from ..runtime.rows import Row
from .points import CLUSTERS, FEATURES, fill, read_images


def _points(task: Row) -> tuple[np.ndarray, np.ndarray]:
    if task["data"] != "images":
        X = np.empty((task["n_points"], FEATURES), np.float32)
        return X, fill(X, task["data"], task["seed"])
    return read_images(task["sources"])


def _scores(truth: np.ndarray, found: np.ndarray) -> Row:
    """`smallest` is the overlap of the smallest class and its cluster, over their union."""
    rare = truth == np.bincount(truth).argmin()
    home = found == np.bincount(found[rare] + 1).argmax() - 1
    return {
        "n_points": len(truth),
        "ccr": correct_clustering_rate(truth, found),
        "count": int(found.max()) + 1,
        "smallest": float((rare & home).sum() / (rare | home).sum()),
    }


def _fit(task: Row) -> Row:
    X, truth = _points(task)
    method, k = task["method"], int(truth.max()) + 1
    if method == "kmeans":
        model = KMeans(k, n_init=10 if task["data"] == "images" else 1, random_state=task["seed"])
    else:
        model = AutoSubspaceClustering(None if method == "no_count" else k, task["seed"])
        model.fit(X[:: max(1, len(X) // 500)]).predict(X[:10])  # loads the compiled code
    if method == "exact_search":
        model._settings = Settings(exact=True)
    start = time.perf_counter()
    found = model.fit(X).labels_
    row = {"seconds": time.perf_counter() - start, "peak_mb": peak_megabytes()}
    return row | _scores(truth, found)


def _command(task: Row) -> Row:
    """From a mapped file to a file of labels. The memory is that beyond the mapped pages."""
    with TemporaryDirectory(dir=".") as folder:
        points, labels = Path(folder, "points.npy"), Path(folder, "labels.csv")
        X = open_memmap(points, "w+", np.float32, (task["n_points"], FEATURES))
        truth = fill(X, task["data"], task["seed"])
        X.flush()
        words = ["cluster", str(points), "-k", str(CLUSTERS[task["data"]]), "-o", str(labels)]
        start, peak = time.perf_counter(), 0.0
        with subprocess.Popen([sys.executable, "-m", "ssc_gomp", *words]) as process:
            while process.poll() is None:
                with suppress(OSError, IndexError):
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peak = max(peak, int(status.split("RssAnon:")[1].split()[0]) * 1024 / 1e6)
                time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, words)
        row = {"seconds": time.perf_counter() - start, "peak_mb": peak or math.nan}
        return row | _scores(truth, read_csv(labels)["cluster"].to_numpy())


if __name__ == "__main__":
    asked = json.loads(sys.argv[1])
    print(json.dumps((_command if asked["method"] == "command" else _fit)(asked)))
