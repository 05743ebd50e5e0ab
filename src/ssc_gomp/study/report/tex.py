"""The main tables for LaTeX: each a bare `tabular` that needs the package booktabs."""

import unicodedata
from collections.abc import Sequence

from ssc_gomp._utils.atomic import atomic_path

from ..analysis.labels import convert
from ..analysis.listings import Best

_MATHS = {"−": "-", "×": r"\times", "≤": r"\leq", "≥": r"\geq", "±": r"\pm", "²": "^2"}
_MATHS |= {"⌈": r"\lceil", "⌉": r"\rceil", "<": "<", ">": ">", "|": "|"}
_MATHS |= {"†": r"\dagger", "⁹": "^9"}
_ESCAPES = {character: f"\\{character}" for character in "&%$#_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {"`": r"\`{}", '"': "''"}
_ESCAPES |= {character: f"${maths}$" for character, maths in _MATHS.items()}
_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"  # the others look Latin, and have no command
for _letter in "αβγδεζηθικλμνξπρστυφχψω" + _CAPITALS:
    _name = unicodedata.name(_letter).split()[-1].lower().replace("lamda", "lambda")
    _ESCAPES[_letter] = f"$\\{_name.title() if _letter in _CAPITALS else _name}$"
_LONG = 45  # characters, beyond which a column is set as a paragraph


def escape(text: str) -> str:
    table = str.maketrans(_ESCAPES)
    return convert(" ".join(text.split()), lambda part: part.translate(table).replace("--", "-{}-"))


def _cell(text: str) -> str:
    return rf"\textbf{{{escape(text)}}}" if isinstance(text, Best) else escape(text)


def write(path: str, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    columns = "".join(
        r"p{0.5\linewidth}" if max(map(len, column)) > _LONG else "l"
        for column in zip(header, *rows, strict=True)
    )
    first, *body = (" & ".join(map(_cell, row)) + r" \\" for row in (header, *rows))
    body = ["{}" * row.startswith(("[", "*")) + row for row in body]  # or \\ would take them
    lines = [f"% {escape(title)}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule", first]
    lines += [r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""]
    with atomic_path(path) as scratch:
        scratch.write_text("\n".join(lines), encoding="utf-8")
