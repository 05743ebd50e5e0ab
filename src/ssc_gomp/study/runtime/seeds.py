"""Seeds that depend on a trial's setting alone, never on the order in which jobs run."""

import hashlib
import json


def seed_for(base: int, **setting: str | float) -> int:
    """A 32-bit seed for `setting`. The numbers 1 and 1.0 are the same setting."""
    named = {k: v if isinstance(v, str) else float(v) for k, v in setting.items()}
    digest = hashlib.sha256(json.dumps([int(base), named], sort_keys=True).encode()).digest()
    return int.from_bytes(digest[:4], "big")
