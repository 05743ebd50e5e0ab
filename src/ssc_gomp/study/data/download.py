"""Fetch the faces, on request only."""

import hashlib
import http.client
import sys
import urllib.request
from pathlib import Path

from ssc_gomp._utils.atomic import atomic_path
from ssc_gomp.datasets.faces import usable_images

TERMS = """\
The Extended Yale Face Database B is for research use only. Do not redistribute it. Credit:
  Georghiades, Belhumeur and Kriegman, IEEE Trans. PAMI, 2001
  Lee, Ho and Kriegman, IEEE Trans. PAMI, 2005"""

_MAX_BYTES = 2**28  # the original has 58 MB


def images_digest(path: Path) -> str:
    """SHA-256 of the usable images in byte order of their paths. Repacking does not change it."""
    total = hashlib.sha256()
    for _, content in usable_images(path):
        total.update(content)
    return total.hexdigest()


def download_yaleb(url: str, sha256: str, target: str | Path) -> None:
    """Show the terms, then put a checked copy at `target`. What is there is never replaced."""
    target = Path(target)
    print(TERMS, file=sys.stderr)
    if target.exists():
        _check(target, sha256, str(target))
        print(f"{target} is already there, and is intact.", file=sys.stderr)
        return
    with atomic_path(target) as scratch:
        try:
            with urllib.request.urlopen(url, timeout=60) as reply, scratch.open("wb") as file:
                while chunk := reply.read(2**20):
                    file.write(chunk)
                    if file.tell() > _MAX_BYTES:
                        raise ValueError(f"{url} sends more than {_MAX_BYTES:,} bytes.")
        except (OSError, http.client.HTTPException) as error:
            raise ValueError(
                f"Could not fetch {url}: {error}. Set yaleb.url to another copy, or save "
                f"CroppedYale.zip as {target} yourself."
            ) from error
        _check(scratch, sha256, url)
    print(f"Saved {target}.", file=sys.stderr)


def _check(path: Path, expected: str, origin: str) -> None:
    try:
        found = images_digest(path)
    except ValueError as error:
        raise ValueError(f"{origin} is not a whole zip archive.") from error
    if found != expected:
        raise ValueError(f"The images of {origin} have SHA-256 {found}, not {expected}.")
