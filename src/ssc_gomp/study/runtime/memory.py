"""The memory that this process has used."""

import math
import sys
from pathlib import Path


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    # On Linux ru_maxrss would start from the parent's size.
    if status.exists() and (rest := status.read_text().partition("VmHWM:")[2]):
        return int(rest.split()[0]) * 1024 / 1e6
    if sys.platform != "darwin":
        return math.nan
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
