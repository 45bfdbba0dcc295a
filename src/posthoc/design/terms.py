"""The ways to compare the levels of one factor, or the cells of a design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from posthoc.design.level_order import find_level
from posthoc.errors import InputError, between

Weights = tuple[tuple[int, float], ...]

_DEGREES = ("linear", "quadratic", "cubic", "quartic")


@dataclass(frozen=True)
class Term:
    """Weights on levels. A difference of two has their positions in `pair`."""

    label: str
    weights: Weights
    sides: tuple[str | None, str | None] = (None, None)
    pair: tuple[int, int] | None = None
    span: float = 1.0  # For free weights, the sum of the positive ones.


@dataclass(frozen=True)
class Levels:
    """Labels to make terms from. In a term's label they are `shown` with `sign` between them."""

    labels: Sequence[str]
    shown: Sequence[str]
    sign: str

    def _differences(self, pairs: Sequence[tuple[int, int]]) -> list[Term]:
        return [
            Term(
                f"{self.shown[i]} {self.sign} {self.shown[j]}",
                ((i, 1.0), (j, -1.0)),
                (self.labels[i], self.labels[j]),
                (i, j),
            )
            for i, j in pairs
        ]

    def pairs(self) -> list[Term]:
        """Return each level against each later one."""
        return self._differences(list(combinations(range(len(self.labels)), 2)))

    def successive(self) -> list[Term]:
        """Return each level against the next."""
        return self._differences([(i, i + 1) for i in range(len(self.labels) - 1)])

    def control(self, base: int) -> list[Term]:
        """Return each level against one."""
        return self._differences([(i, base) for i in range(len(self.labels)) if i != base])

    def average(self) -> list[Term]:
        """Return each level against the plain average of all."""
        count = len(self.labels)
        return [
            Term(
                f"{shown} {self.sign} average",
                tuple((j, (j == i) - 1 / count) for j in range(count)),
                (self.labels[i], None),
            )
            for i, shown in enumerate(self.shown)
        ]

    def against(self, constant: float) -> list[Term]:
        """Return each level on its own."""
        return [
            Term(f"{shown} {self.sign} {constant:g}", ((i, 1.0),), (self.labels[i], None))
            for i, shown in enumerate(self.shown)
        ]

    def trend(self, values: Sequence[float] | None) -> list[Term]:
        """Orthogonal polynomials of unit length in the levels' values, or in equal steps."""
        x = np.arange(len(self.labels), dtype=float) if values is None else np.array(values)
        x = (x - x.mean()) / x.std()
        basis = [np.full(len(x), len(x) ** -0.5)]
        terms = []
        # Gram and Schmidt: multiply the last polynomial by x, and take out the earlier ones.
        for degree in range(1, len(x)):
            weights = x * basis[-1]
            for _ in range(2):  # The second pass removes what rounding left of the first.
                weights = weights - np.array(basis).T @ (basis @ weights)
            basis.append(weights / np.linalg.norm(weights))
            kept = tuple((i, w) for i, w in enumerate(basis[-1].tolist()) if abs(w) > 1e-13)
            name = _DEGREES[degree - 1] if degree <= len(_DEGREES) else f"degree {degree}"
            terms.append(Term(name, kept, span=sum(w for _, w in kept if w > 0)))
        return terms

    def listed(self, contrasts: Sequence[Any]) -> list[Term]:
        """Return the pairs that a user lists."""
        pairs = []
        seen = set()
        for pair in contrasts:
            if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
                raise InputError(f"A listed contrast is a pair of group labels, not {pair!r}.")
            i, j = (find_level(label, self.labels) for label in pair)
            if i == j or frozenset((i, j)) in seen:
                raise InputError(f"The pair {tuple(pair)!r} repeats a group or an earlier pair.")
            seen.add(frozenset((i, j)))
            pairs.append((i, j))
        return self._differences(pairs)

    def named(self, name: object, given: Any) -> Term:
        """Return the term for one of a user's own sets of weights."""
        if not isinstance(given, Mapping):
            raise InputError(f"The contrast {name!r} must map group labels to weights.")
        numbers = {
            find_level(label, self.labels): between(f"A weight of {name!r}", weight)
            for label, weight in given.items()
        }
        weights = tuple((i, w) for i, w in sorted(numbers.items()) if w)
        total = sum(w for _, w in weights)
        if not weights or abs(total) > 1e-9 * max(abs(w) for _, w in weights):
            raise InputError(
                f"The weights of {name!r} must add up to zero and not all be zero; their sum is "
                f"{total:g}. Write a third as 1/3, not 0.33."
            )
        return Term(str(name), weights, span=sum(w for _, w in weights if w > 0))
