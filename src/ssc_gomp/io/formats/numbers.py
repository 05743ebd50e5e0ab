"""Tell numbers from other text, under either decimal mark."""

import re
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


class Kind(IntEnum):
    NUMBER = 0
    BLANK = 1
    MISSING = 2  # NA, nan, #DIV/0!
    MALFORMED = 3  # meant as a number, but unusable: inf, 12%, an undecided 1,234
    WORD = 4


_OTHER = {".": ",", ",": "."}
_PLAIN = {m: rf"^[+-]?([0-9]+[{m}]?[0-9]*|[{m}][0-9]+)([eE][+-]?[0-9]+)?$" for m in _OTHER}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}([{other}][0-9]{{3}})+([{mark}][0-9]+)?")
    for mark, other in _OTHER.items()
}
_ORDINARY = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_UNDECIDED = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_SPACED = re.compile(r"[+-]?[0-9]{1,3}([ '’\u00a0\u202f\u2009][0-9]{3})+([.,][0-9]+)?")
_FORTRAN = re.compile(r"[+-]?[0-9]*\.[0-9]+[dD][+-][0-9]+")
_DECORATED = re.compile(
    r"[-+(<>~'$€£¥ ]*(inf|infinity|∞|[0-9]*[.,]?[0-9]+(e[+-]?[0-9]+)?"
    r"|[0-9,]+\.[0-9]+|[0-9.]+,[0-9]+)[-)%$€£¥*\s]*"
    r"|[+-]?[0-9]+[.,][0-9]+(\s[^\s0-9]{1,5}|(e[+-]?[0-9]+)?([+-][0-9.e+-]+)?[ij])"
    r"|\([0-9.e+-]+j\)",
    re.IGNORECASE,
)
_MISSING = {"na", "n/a", "nan", "-nan", "<na>", "null", "none", "missing", "?", "-", "--", "."}
_MISSING |= {"–", "—", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
PADDING = " \t\n\u00a0\u202f\u3000\u200b\ufeff"
_SPECIAL = r"(?i)^(na|n/a|nan|null|none|missing|true|false)[^\pL\pN]*$|^inf"
FLAGS = {"false": 0.0, "true": 1.0}
_LONGEST_NUMBER = 100
_STEP = 2**18  # cells converted at a time


def is_whole(values: np.ndarray) -> bool:
    return bool((values == np.round(values)).all())


def _tidy(text: str) -> str:
    text = text.replace("\N{MINUS SIGN}", "-")
    if _SPACED.fullmatch(text):
        return re.sub(r"[^0-9.,+-]", "", text)
    return text.lower().replace("d", "e") if _FORTRAN.fullmatch(text) else text


def _value(text: str, mark: str) -> float | None:
    if text[:1].isalpha():
        return FLAGS.get(text.lower())
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(_OTHER[mark], "")
    return float(text.replace(",", ".")) if re.match(_PLAIN[mark], text) else None


def kind_of(text: str) -> Kind:
    """The kind of one trimmed cell. A number under either decimal mark counts as a number."""
    if not text:
        return Kind.BLANK
    if len(text) > _LONGEST_NUMBER:
        return Kind.WORD
    if _ORDINARY.fullmatch(text):
        return Kind.NUMBER
    if text.lower() in _MISSING:
        return Kind.MISSING
    text = _tidy(text)
    if not text.endswith(",") and any(_value(text, mark) is not None for mark in _OTHER):
        return Kind.NUMBER
    return Kind.MALFORMED if _DECORATED.fullmatch(text) else Kind.WORD


def complaint(text: str, kind: int) -> str:
    """What is wrong with a cell that should hold a finite number."""
    if kind in (Kind.BLANK, Kind.MISSING):
        return "is missing"
    if re.match(_UNDECIDED, text):
        return "is ambiguous: the mark may be decimal or group thousands; give --decimal . or ,"
    if kind == Kind.NUMBER or "inf" in text.lower()[:4]:
        return "is infinite"
    if kind_of(text) == Kind.NUMBER:
        return "has another decimal mark than the table (see --decimal)"
    if text.startswith("="):
        return "is a formula with no saved result; open and save the file in a spreadsheet"
    return "is not a number"


def _matches(cells: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(cells, pattern))


def are_words(cells: pa.ChunkedArray) -> bool:
    cells = pa.chunked_array([cells.unique()])  # a pattern is compiled again for each chunk
    rest = cells.filter(~_words(cells))
    return bool((parse(pc.utf8_trim(rest, PADDING), ".", False)[1] == Kind.WORD).all())


def _words(cells: pa.ChunkedArray) -> np.ndarray:
    """Most of the cells that are words, found without a look at each."""
    initials = pc.ascii_lower(pc.utf8_slice_codeunits(cells, 0, 1))
    words = np.array(pc.utf8_is_alpha(initials))
    doubtful = np.asarray(pc.is_in(initials, pa.array(list("nmitf"))))
    words[doubtful] = ~_matches(cells.filter(doubtful), _SPECIAL)
    return words


def parse(cells: pa.ChunkedArray, decimal: str | None, comma_likely: bool) -> tuple:
    """The value (NaN if none) and `Kind` of each trimmed cell, and the decimal mark if one shows.

    Without `decimal`, the cells that read only one way vote on the mark. A cell such as 1,234 is
    read as thousands only if another cell, such as 1,234.5, shows that the file groups digits.
    """
    plain = {mark: _matches(cells, pattern) for mark, pattern in _PLAIN.items()}
    blank = np.asarray(pc.equal(cells, ""))
    unusual = ~(plain["."] | plain[","] | blank)
    words = _words(cells) if unusual.any() else unusual.copy()
    unusual &= ~words
    coded = cells.filter(unusual).combine_chunks().dictionary_encode()  # NA and True repeat
    odd = [_tidy(t) if len(t) <= _LONGEST_NUMBER else "text" for t in coded.dictionary.to_pylist()]
    undecided = _matches(cells, _UNDECIDED)
    mark = decimal or _vote(plain, undecided, odd, comma_likely)

    values = np.full(len(cells), np.nan)
    kinds = np.where(blank, np.uint8(Kind.BLANK), np.uint8(Kind.MALFORMED))
    kinds[words] = Kind.WORD
    usable = plain[mark] if mark else plain["."] & ~undecided
    for start in range(0, len(cells), _STEP):
        part = slice(start, start + _STEP)
        numbers = cells[part].filter(usable[part])
        if mark == ",":
            numbers = pc.replace_substring(numbers, ",", ".")
        values[part][usable[part]] = np.asarray(numbers.cast(pa.float64()))
    if mark and (decimal or any(map(_GROUPED[mark].fullmatch, odd))):
        grouped = undecided & ~usable
        digits = pc.replace_substring(cells.filter(grouped), _OTHER[mark], "")
        values[grouped] = np.asarray(digits.cast(pa.float64()))
    own, codes = np.array([*map(kind_of, odd)], np.uint8), np.asarray(coded.indices)
    values[unusual] = np.array([_value(text, mark or ".") for text in odd], float)[codes]
    kinds[unusual] = np.where(own == Kind.NUMBER, Kind.MALFORMED, own)[codes]
    kinds[~np.isnan(values)] = Kind.NUMBER
    shows = decimal or (mark and (usable & ~plain[_OTHER[mark]]).any())
    return values, kinds, mark if shows else None


def _vote(plain: dict, undecided: np.ndarray, odd: list[str], comma_likely: bool) -> str | None:
    dots, commas = (
        np.count_nonzero(plain[mark] & ~plain[other] & ~undecided)
        + sum(_value(text, mark) is not None and _value(text, other) is None for text in odd)
        for mark, other in _OTHER.items()
    )
    return "," if commas > dots else None if comma_likely and not dots else "."
