"""The measurements of the field's methods, on small data. No time is judged."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from ssc_gomp.datasets import make_subspaces
from ssc_gomp.methods import EnSC
from ssc_gomp.study.data.labelled import write_labelled
from ssc_gomp.study.performance import methods, methods_measure
from ssc_gomp.study.performance.speed import SPEED
from ssc_gomp.study.performance.speed_measure import measure

X, TRUTH = make_subspaces(3, 12, 3, 20, rho=0.3, sigma=0.05, random_state=0)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_each_task_is_measured_and_reaches_its_target(tmp_path):
    np.savez(tmp_path / "set.npz", X=X, y=TRUTH)
    write_labelled(tmp_path / "faces.npz", 255 * X, TRUTH)
    files = [{"path": str(tmp_path / "set.npz")}]
    settings = {"files": {"mnist": files, "hopkins155": 2 * files}, "images": files}
    settings |= {"n_points": [100], "fits": [100], "growth": [100]}
    tasks = methods.tasks(settings, [tmp_path / "faces.npz"], bool(find_spec("spams")))
    rows = [task | measure(task | {"threads": 1, "seed": 0, "repeats": 1}) for task in tasks]
    table = pd.DataFrame(rows).reindex(columns=SPEED.columns)
    assert (table["seconds"] > 0).all() and table["breach"].max() < 1e-6
    assert table.query("kind in ['solver', 'literal', 'large']")["ccr"].min() > 0.9
    found = {name: value for name, value, *_ in methods.targets(table)}
    on_our_data = [name for name in found if "points" not in name and "SPAMS" not in name]
    assert len(on_our_data) == 12 and np.isfinite([found[name] for name in on_our_data]).all()
    assert not any(found[name] for name in found if "CCR" in name)


def test_the_breach_of_optimality_sees_wrong_weights():
    rows, own = np.arange(len(X)), np.eye(len(X), dtype=bool)
    right = EnSC(gamma=20).coefficients(X)
    assert methods_measure._breach(X, right, 20, rows, own) < 1e-8
    assert methods_measure._breach(X, 0.999 * right, 20, rows, own) > 1e-3
    empty = sparse.csr_array(right.shape)
    assert methods_measure._breach(X, empty, 20, rows, own) == pytest.approx(19)
