"""A label is text, except for formulas such as $\\ell_1$. Every output agrees on which."""

import re
from collections.abc import Callable
from functools import cache

# As in Pandoc: no space just inside the dollars and no digit after them, so $5 or $6 is money.
_FORMULA = re.compile(r"(\$[^\s$](?:[^$\n]*[^\s$])?\$)(?!\d)")


def convert(label: str, text: Callable[[str], str], formula: Callable[[str], str] = str) -> str:
    """`label`, with one function applied to its text and another to each `$formula$`."""
    parts = _FORMULA.split(label)
    return "".join(
        formula(part) if at % 2 and _is_known(part) else text(part) for at, part in enumerate(parts)
    )


@cache
def _is_known(formula: str) -> bool:
    """Matplotlib knows only symbols and their layout, so no command gets through to LaTeX."""
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(formula)
    except ValueError:
        return False
    return not re.search(r"(?<!\\)[%#&]|\^\^", formula)
