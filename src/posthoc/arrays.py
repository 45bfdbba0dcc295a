"""The array types that the stages hand to each other, and sorting that spares long samples."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Key = TypeVar("Key", bound=Hashable)

LONG = 1024


def ascending(x: Floats) -> Floats:
    """Sorted along the last axis. A long sample that is in order already is returned itself."""
    if x.shape[-1] >= LONG and (x[..., 1:] >= x[..., :-1]).all():
        return x
    return np.sort(x)


def positions_of(keys: Iterable[Key]) -> dict[Key, list[int]]:
    """Return where each distinct key stands."""
    positions: dict[Key, list[int]] = {}
    for position, key in enumerate(keys):
        positions.setdefault(key, []).append(position)
    return positions
