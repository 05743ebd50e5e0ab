"""Which axes of an array count its points."""

import math

import numpy as np

Axes = tuple[int, ...]
_CHANNELS = 4  # an axis no longer than this may be colours or coordinates
_LINES, _LONGEST = 400, 2000  # sampled along an axis


def is_motion(array: np.ndarray) -> bool:
    """Tracks as Hopkins 155 keeps them: homogeneous coordinates x points x frames."""
    is_shaped = array.ndim == 3 and len(array) == 3
    return is_shaped and array[2, 0, 0] != 0 and np.allclose(array[2], array[2, 0, 0])


def fitting(shape: tuple[int, ...], labels: tuple[int, ...]) -> list[Axes]:
    """The axes, or else the pairs of neighbouring axes, that labels of this shape can belong to."""
    pairs = [(a, a + 1) for a in range(len(shape) - 1)] if len(shape) > 2 else []
    if len(labels) == 2:
        return [(a, b) for a, b in pairs if (shape[a], shape[b]) == labels]
    singles: list[Axes] = [(a,) for a, side in enumerate(shape) if side == labels[0]]
    return singles or [(a, b) for a, b in pairs if shape[a] * shape[b] == labels[0]]


def infer(array: np.ndarray, from_matlab: bool) -> tuple[Axes, str] | None:
    """The axes, and the evidence for them, from the sides and from where the values are smooth."""
    shape = array.shape
    real = [axis for axis, side in enumerate(shape) if side > 1]
    long = [axis for axis in real if shape[axis] > _CHANNELS]
    first, last, sides = real[0], real[-1], [shape[axis] for axis in long]
    if len(real) < 3:
        return (first,), "the axes before it are 1 long"
    rough = {axis: _roughness(array, axis) for axis in long}
    spectrum = _spectrum(array, rough) if len(real) == len(long) == 3 else None
    if spectrum is not None:
        return (tuple(real[:2]), "the last axis is like a spectrum") if spectrum == last else None
    if len(long) == 3 and long[0] == first and sides[1] == sides[2] != sides[0]:
        return (first,), "it is a stack of square images"
    if len(long) >= 3:
        *others, roughest = sorted(long, key=rough.__getitem__)
        # Images are smooth, and differ from one another. An axis far the longest needs less proof.
        contrast = 0.7 if shape[roughest] >= 4 * max(shape[axis] for axis in others) else 0.5
        stands_out = max(0.25, rough[others[-1]] / contrast) < rough[roughest]
        if stands_out and rough[others[-1]] < 0.5 and roughest in (first, last):
            return (roughest,), "the values are smooth along the other axes"
    is_stack = rough.get(first, 1) > 0.5 and _is_shaped_as_a_stack([shape[axis] for axis in real])
    return ((first,), "that is NumPy's convention") if is_stack and not from_matlab else None


def _is_shaped_as_a_stack(sides: list[int]) -> bool:
    count, *rest = sides
    if count == rest[0] != rest[-1]:  # square images along the last axis
        return False
    image = [side for side in rest if side > _CHANNELS] if len(rest) > 2 else rest
    is_many = count >= max(rest) and max(image or rest) <= 3 * min(image or rest)
    return is_many or len(set(rest)) < len(rest)


def question(shape: tuple[int, ...]) -> str:
    last = len(shape) - 1
    choices: list[Axes] = [*((axis,) for axis in range(len(shape))), (0, 1), (last - 1, last)]
    counts = {spell(axes): math.prod(shape[axis] for axis in axes) for axes in choices}
    listed = ", ".join(f"{name} for {count} points" for name, count in counts.items() if count > 1)
    doubt = f"the array is {' x '.join(map(str, shape))}, and nothing shows which axes count"
    return f"{doubt} the points; give --points-axis ({listed}). A cube's pixels take two axes"


def spell(axes: Axes) -> str:
    return ",".join(str(axis + 1) for axis in axes)


def _lines(array: np.ndarray, axis: int) -> np.ndarray:
    moved = np.moveaxis(array, axis, -1)[..., :_LONGEST]
    at = np.random.default_rng(0).integers(0, moved.shape[:-1], (_LINES, array.ndim - 1))
    lines = moved[tuple(at.T)].astype(np.float64)
    whole = np.isfinite(lines).all(axis=1)  # holes would make any axis look rough
    lines = lines[whole] if whole.any() else np.nan_to_num(lines, posinf=0, neginf=0)
    return lines / (np.abs(lines).max() or 1)


def _roughness(array: np.ndarray, axis: int) -> float:
    """0 if neighbours along `axis` are equal, and 1 if they are no more alike than any two."""
    lines = _lines(array, axis)
    spread = 2 * lines.var(axis=1, ddof=1).mean()
    return float(np.mean(np.diff(lines) ** 2) / spread) if spread else 1.0


def _spectrum(array: np.ndarray, rough: dict[int, float]) -> int | None:
    """The axis whose smooth mean profile is most of the variation, across a smooth picture."""
    shares = {}
    for axis in rough:
        lines = _lines(array, axis)
        shares[axis] = lines.mean(axis=0).var() / (lines.var() or 1)
    *others, axis = sorted(shares, key=shares.__getitem__)
    is_marked = shares[axis] > max(0.4, 4 * shares[others[-1]])
    return axis if is_marked and rough[axis] < 0.2 and max(rough.values()) < 0.6 else None
