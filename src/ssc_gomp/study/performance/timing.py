"""The time of a call."""

import time
from collections.abc import Callable
from typing import Any

_BUDGET = 8.0  # seconds after which a measurement is not repeated


def best_time(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The shortest of some runs, and the result."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < _BUDGET:
        result = None  # so that two results never count towards the peak together
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result
