"""Refuse work that cannot fit in memory, before it starts."""

from contextlib import suppress
from pathlib import Path

_SMALL = 2**28  # bytes that are taken to fit without a look
_PAIR = 100  # bytes for each pair of points: the coefficients, the graph, and their copies


def free_bytes() -> int:
    import psutil

    limits = [psutil.virtual_memory().available]
    with suppress(OSError, ValueError):  # a container's
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)


def check_room(needed: float, who: str, advice: str) -> None:
    if needed > _SMALL and needed > (free := free_bytes()):
        raise ValueError(
            f"{who} needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB are "
            f"free. {advice}"
        )


def check_pairs(size: int, who: str) -> None:
    """For work that holds a number for each pair of `size` points."""
    check_room(
        _PAIR * size**2,
        f"{who} holds N × N matrices, so for {size:,} points it",
        "GOMPClustering, EnSC, TSC, NSN, KSubspaces, EKSS, KFSC and AutoSubspaceClustering, with "
        "their own affinities, hold none.",
    )
