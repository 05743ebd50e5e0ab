"""Fetching data, on request only."""

import hashlib
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pooch

from ssc_gomp._utils.atomic import atomic_path
from ssc_gomp.datasets.faces import usable_images

TERMS = """\
The Extended Yale Face Database B is for research use only. Do not redistribute it. Credit:
  Georghiades, Belhumeur and Kriegman, IEEE Trans. PAMI, 2001
  Lee, Ho and Kriegman, IEEE Trans. PAMI, 2005"""


def images_digest(path: Path) -> str:
    """SHA-256 of the usable images in byte order of their paths. Repacking does not change it."""
    total = hashlib.sha256()
    for _, content in usable_images(path):
        total.update(content)
    return total.hexdigest()


def fetch(url: str, target: Path, check: Callable[[Path, str], None]) -> bool:
    """Whether `target` had to be fetched. What is there is checked too, and never replaced."""
    if target.exists():
        check(target, str(target))
        return False
    with atomic_path(target) as scratch:
        try:
            pooch.HTTPDownloader(timeout=60, chunk_size=2**16)(url, str(scratch), None)
        except OSError as error:  # which those of requests are
            raise ValueError(
                f"Could not fetch {url}: {error}. Save the file as {target} yourself, or name "
                "another address in the config."
            ) from error
        check(scratch, url)
    return True


def download_yaleb(url: str, sha256: str, target: str | Path) -> None:
    print(TERMS, file=sys.stderr)
    is_new = fetch(url, Path(target), partial(_check, sha256))
    print(f"Saved {target}." if is_new else f"{target} is there, and intact.", file=sys.stderr)


def _check(expected: str, path: Path, origin: str) -> None:
    try:
        found = images_digest(path)
    except ValueError as error:
        raise ValueError(f"{origin} is not a whole zip archive.") from error
    if found != expected:
        raise ValueError(f"The images of {origin} have SHA-256 {found}, not {expected}.")
