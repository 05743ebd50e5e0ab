"""HTML as a tree, so that no text is ever taken for markup."""

import base64
import io
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from PIL import Image

from ..console import printable

_LONGEST = 120  # characters of a name
_SIDE = 64  # pixels of a picture


def tag(name: str, /, *children: Element | str, **attributes: Any) -> Element:
    """`class_` gives the attribute class, and `aria_label` aria-label."""
    element = Element(name, {k.strip("_").replace("_", "-"): str(v) for k, v in attributes.items()})
    for child in children:
        if not isinstance(child, str):
            element.append(child)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + printable(child)
        else:
            element.text = (element.text or "") + printable(child)
    return element


def short(name: str) -> str:
    return name if len(name) <= _LONGEST else f"{name[: _LONGEST // 2]}…{name[-_LONGEST // 2 :]}"


def named(name: object) -> Element:
    """A user's text, whose direction of writing does not spill over."""
    return tag("bdi", short(str(name)))


def table(titles: Iterable[str], rows: Iterable[Iterable[Element | str]]) -> Element:
    head = tag("thead", tag("tr", *(tag("th", title) for title in titles)))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("table", head, tag("tbody", *body))


def picture(values: np.ndarray, shape: tuple[int, int], name: str) -> Element:
    grey = values.reshape(shape) / (np.abs(values).max() or 1)
    image = Image.fromarray((255 * (grey - grey.min()) / (np.ptp(grey) or 1)).astype(np.uint8))
    image.thumbnail((_SIDE, _SIDE))
    image.save(data := io.BytesIO(), "png", compress_level=1)
    name, source = printable(short(name)), base64.b64encode(data.getvalue()).decode()
    return tag("img", src=f"data:image/png;base64,{source}", alt=name, title=name)
