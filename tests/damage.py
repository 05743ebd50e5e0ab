"""What every reader owes a damaged file."""

import numpy as np

from ssc_gomp.io import InputError, read_points


def check_damaged(original, position, byte):
    """Read a copy with one byte replaced or, if `byte` is None, cut off there."""
    content = bytearray(original.read_bytes())
    position %= len(content)
    content[position : None if byte is None else position + 1] = [] if byte is None else [byte]
    (path := original.with_name(f"damaged-{original.name}")).unlink(missing_ok=True)
    path.write_bytes(content)
    try:
        assert np.isfinite(read_points(path).X.sum())
    except InputError as error:
        assert str(error).startswith(str(path)) and "\n" not in str(error)
