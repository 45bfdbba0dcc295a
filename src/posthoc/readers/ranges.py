"""The separate tables on one sheet."""

from itertools import groupby

from posthoc.readers.grid import Grid, letters
from posthoc.readers.numbers import is_missing, readings

_MOST_CELLS, _MOST_TABLES = 200_000, 40


def _in_band(grid: Grid, band: list[int]) -> list[tuple[int, int, str]]:
    """A table is a row of names and the rows of numbers below it: (top, left, description)."""
    rows = [[row[c] if c < len(row) else "" for c in band] for row in grid.rows]
    own = [(number, row) for number, row in zip(grid.numbers, rows, strict=True) if any(row)]
    tables, above = [], None
    for numeric, run in groupby(own, lambda item: any(map(readings, item[1]))):
        lines = list(run)
        if not numeric:
            names = [line for line in lines if not all(map(is_missing, line[1]))]
            above = names[-1] if names else None
        elif above is not None and len(lines) > 1:
            used = [c for i, c in enumerate(band) if any(row[i] for _, row in [above, *lines])]
            left, right = grid.position(used[0]), grid.position(used[-1])
            named = ", ".join([name[:20] for name in above[1] if name][:3])
            cells = f"{letters(left)}{above[0]}:{letters(right)}{lines[-1][0]}"
            tables.append((above[0], left, f"{cells} ({named})"))
    return tables


def table_ranges(grid: Grid) -> list[str]:
    """Each table's range and first names, if there are several. Blank columns part them."""
    width = max(map(len, grid.rows), default=0)
    if width * len(grid.rows) > _MOST_CELLS:
        return []
    used = {c for row in grid.rows for c, cell in enumerate(row) if cell}
    bands = [list(run) for filled, run in groupby(range(width), used.__contains__) if filled]
    tables = sorted(table for band in bands for table in _in_band(grid, band))
    return [text for *_, text in tables[:_MOST_TABLES]] if len(tables) > 1 else []
