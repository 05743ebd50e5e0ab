"""Let Snakemake exit at once. The default profile says why its timers are long."""

import threading


def cancel_timers() -> None:
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
