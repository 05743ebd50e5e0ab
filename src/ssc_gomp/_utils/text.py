"""The encoding of a text file."""

from charset_normalizer import from_bytes

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
WINDOWS = "cp1252"


def encoding_of(raw: bytes) -> str:
    """One of the UTFs, or `WINDOWS`. With every encoding to choose from, µg/L would be Chinese."""
    possible = from_bytes(raw, cp_isolation=[*_ENCODINGS, WINDOWS], threshold=100)
    if not possible:
        raise UnicodeError(f"the encoding is none of UTF-8, UTF-16, UTF-32 and {WINDOWS}")
    # They are ranked by likeness to prose, which can put a UTF-8 table's ± behind cp1252's Â±.
    return min(possible, key=lambda one: one.encoding != "utf_8" or b"\0" in raw).encoding
