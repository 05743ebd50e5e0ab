"""A job of trials follows a recipe, and each of its rows names that, so that it can be replayed.

A recipe has the plan of the data, the methods' entries, the study's seed, and the `work`: a
function from one case and the methods to rows. Its file is named after its content, so a row of
an earlier config still finds its own.
"""

import json
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from . import trial
from .data.catalogue import cases
from .methods import Entry, build
from .runtime import contents
from .runtime.rows import Row, write_json
from .runtime.stamps import RECIPES


def follow(
    data: Sequence[Mapping[str, Any]],
    methods: Sequence[Entry],
    seed: int,
    work: Callable[..., Iterator[Row]] = trial.each,
    options: Mapping[str, Any] | None = None,
    stored: Sequence[str] = (),
    **shortcuts: Any,
) -> Iterator[Row]:
    """`work` gets the `options`, and also the `shortcuts`, which may only spare it time."""
    built, options = [build(entry) for entry in methods], options or {}
    recipe = {"work": [work.__module__, work.__name__], "options": options, "methods": methods}
    with _few_warnings():
        for plan in data:
            name = _keep(recipe | {"data": plan, "seed": seed, "files": file_digests(plan)})
            for case in cases(plan, seed, stored):
                for row in work(case, built, **options, **shortcuts):
                    yield row | {"recipe": name}


def file_digests(data: Mapping[str, Any]) -> dict[str, str | None]:
    sources = data.get("members", {"": data.get("source", {})}).values()
    return {path: contents.of_file(path) for one in sources for path in contents.source_files(one)}


def _keep(recipe: Mapping[str, Any]) -> str:
    name = "r" + contents.of_text(json.dumps(recipe, sort_keys=True))[:11]  # never read as a number
    write_json(RECIPES / f"{name}.json", recipe)
    return name


@contextmanager
def _few_warnings() -> Iterator[None]:
    """Show the first of each kind. A solver may warn once for every point."""
    shown = set()

    def show(message: Any, category: type, *_: Any) -> None:
        if category not in shown:
            shown.add(category)
            print(f"First {category.__name__}: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Graph is not fully connected|compatibility_layout")
        warnings.showwarning = show  # type: ignore[assignment]
        yield
