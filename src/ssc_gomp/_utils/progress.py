"""A progress bar, for work that takes long."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    total: int, show: bool, title: str = "Choosing neighbours", unit: str = " points"
) -> Iterator[Callable[[int], object] | None]:
    """None, or the update of a bar on standard error."""
    if not show:
        yield None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=title, unit=unit, leave=False) as bar:
        yield bar.update
