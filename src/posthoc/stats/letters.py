"""Compact letters by Piepho's (2004) insert-and-absorb algorithm."""

import string
from collections.abc import Iterator, Sequence
from itertools import chain, combinations

# Insertion can multiply the letters without bound. Past this many, they are grown one by one.
_MOST_COLUMNS = 400


def _alphabet() -> Iterator[str]:
    """Yield one character for each letter, so that two groups' strings can be compared directly."""
    beyond = map(chr, range(0x4E00, 0x9FFF))
    return chain(string.ascii_letters, "αβγδεζηθλμξπστφψω", "бгджзиклмнптфцчшщыэюя", beyond)


def _insert_and_absorb(count: int, apart: Sequence[tuple[int, int]]) -> list[int] | None:
    """Return the letters as bit sets of the groups that carry them, or None if too many.

    One letter starts on all groups. Each pair that differs splits every letter that both carry into
    two, and a letter whose groups all carry another is absorbed by it.
    """
    columns = [(1 << count) - 1]
    for i, j in apart:
        both = 1 << i | 1 << j
        carried_by_both = [column for column in columns if column & both == both]
        columns = [column for column in columns if column not in carried_by_both]
        split = [column & ~(1 << g) for column in carried_by_both for g in (i, j)]
        for new in sorted(split, key=int.bit_count, reverse=True):
            if all(new & ~column for column in columns):
                columns.append(new)
        if len(columns) > _MOST_COLUMNS:
            return None
    return columns


def _has(groups: int, group: int) -> bool:
    """Return whether a bit set of groups holds this one."""
    return bool(groups >> group & 1)


def _grow(count: int, apart: Sequence[tuple[int, int]]) -> list[int]:
    """Give each pair that needs a letter one, shared with every group that can join."""
    barred = [0] * count  # For each group, the bit set of those that it differs from.
    covered = [0] * count  # And of those that it already shares a letter with.
    columns = []
    for i, j in apart:
        barred[i] |= 1 << j
        barred[j] |= 1 << i

    # Each group is also paired with itself, so that one that differs from all others gets a letter.
    pairs = chain(combinations(range(count), 2), ((g, g) for g in range(count)))
    for i, j in pairs:
        if _has(barred[i] | covered[i], j):
            continue
        column = 1 << i | 1 << j
        for g in range(count):
            if not barred[g] & column:
                column |= 1 << g
        for g in range(count):
            if _has(column, g):
                covered[g] |= column
        columns.append(column)
    return columns


def _sharing_a_letter(group: int, columns: Sequence[int]) -> int:
    """Return the bit set of the groups that share one of these letters with a group."""
    joined = 0
    for column in columns:
        if _has(column, group):
            joined |= column
    return joined


def _sweep(count: int, columns: list[int]) -> list[int]:
    """Drop the letters whose every pair is joined by some other letter."""
    for column in sorted(columns, key=int.bit_count):
        others = [other for other in columns if other != column]
        members = [g for g in range(count) if _has(column, g)]
        if all(column & ~_sharing_a_letter(g, others) == 0 for g in members):
            columns = others
    return columns


def compact_letters(count: int, apart: Sequence[tuple[int, int]]) -> list[str]:
    """Return letters that two groups share exactly when they are not `apart`.

    The first group gets "a".
    """
    columns = _sweep(count, _insert_and_absorb(count, apart) or _grow(count, apart))
    columns.sort(key=lambda column: [not column >> g & 1 for g in range(count)])
    named = list(zip(_alphabet(), columns, strict=False))
    return ["".join(letter for letter, column in named if column >> g & 1) for g in range(count)]
