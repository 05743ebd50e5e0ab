"""When the names of two tables' columns mean the same features."""

import re
import unicodedata
from collections.abc import Iterable

_MADE_UP = re.compile(r"(?i)(?:v|var|col|column)?[ _]?([0-9]{1,9})")


def canonical(text: str) -> str:
    """One spelling for texts that look the same: accents composed, and plain single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def spelling(name: object) -> str:
    """The same for names, among which 400 and 400.0 are one wavelength."""
    text = canonical(str(name))
    return text.rstrip("0").rstrip(".") if re.fullmatch(r"-?[0-9]*\.[0-9]*", text) else text


def made_up_number(name: str) -> int | None:
    """The 3 of a name that a program gives to an unnamed column, such as 3, V3 or Column3."""
    return int(found[1]) if (found := _MADE_UP.fullmatch(name)) else None


def are_positions(names: Iterable[str]) -> bool:
    """Whether the names merely count the columns, as pandas' 0, 1, 2 and R's V1, V2, V3 do."""
    numbers = map(made_up_number, names)
    start = next(numbers, None)
    return start in (0, 1) and all(n == at for at, n in enumerate(numbers, int(start or 0) + 1))
