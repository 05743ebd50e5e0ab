"""Time GOMP on a GPU. This needs only the library and its extra `gpu`."""

import argparse
import json
from typing import Any

from ssc_gomp._utils.devices import open_device, plain_settings
from ssc_gomp._utils.threads import spans
from ssc_gomp.metrics import correct_clustering_rate

from .points import synthetic
from .timing import best_time

_ROWS, _COLUMNS = 4096, 2**16  # of a product that is discarded
_CHECKED = 2000  # rows whose neighbours the CPU finds too


def measure(task: dict[str, Any]) -> dict[str, Any]:
    """Seconds from array to labels, and the pursuit's over those of as many float16 products."""
    from ssc_gomp import GOMPClustering, gomp

    device, (X, labels) = open_device(task["device"]), synthetic(task)
    import torch  # which is known to be there by now

    model = GOMPClustering(int(labels.max()) + 1, device=device, random_state=0)
    model.fit(X[:: 1 + len(X) // 30_000])
    seconds = best_time(lambda: model.fit(X), 1)[0]
    pursuit_seconds, found = best_time(lambda: gomp(X, device=device), 1)
    halves = torch.tensor(X, dtype=torch.float16, device=device)
    halves = torch.nn.functional.pad(halves, (0, -X.shape[1] % 8))

    def gram() -> None:
        for rows in spans(len(X), _ROWS):
            for start in range(0, len(X), _COLUMNS):
                product = halves[rows] @ halves[start : start + _COLUMNS].T
        product[0, 0].item()  # waits for the device

    with plain_settings(device):
        once = best_time(gram, 1)[0]
    searches = (found.n_iter + ~found.rescued).mean()  # with the dropped batches
    some = slice(None, None, 1 + len(X) // _CHECKED)
    differing = (gomp(X, rows=some).coef != 0) != (found.coef[some] != 0)
    return {
        "seconds": seconds,
        "pursuit_seconds": pursuit_seconds,
        "over_products": pursuit_seconds / (once * searches),
        "ccr": correct_clustering_rate(labels, model.labels_),
        "other_neighbours": int(differing.nnz),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("--device", default="cuda", help="a PyTorch device (default cuda)")
    parser.add_argument("--n-points", type=int, default=10**6, help="in R^100 (default a million)")
    asked = vars(parser.parse_args())
    try:
        print(json.dumps(asked | measure(asked | {"seed": 0}), indent=2))
    except (ImportError, ValueError) as error:
        parser.error(str(error))
