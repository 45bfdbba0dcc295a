"""The sheets of a workbook, or the data tables of a Prism file."""

from collections.abc import Callable
from dataclasses import dataclass

from posthoc.errors import listing, not_found
from posthoc.readers.grid import Grid


def _holds_a_table(grid: Grid) -> bool:
    """Return whether a sheet has headings, two further rows and two columns."""
    return len(grid.rows) > 2 and max(map(len, grid.rows)) > 1


@dataclass(frozen=True)
class Sheets:
    """Their names, the visible ones, and the way to each one's cells."""

    names: list[str]
    visible: list[str]
    grid: Callable[[str], Grid]

    def named(self, sheet: str | int) -> str:
        """Return the name of a sheet that is given by its name, or by its position from 1."""
        names = self.names
        text = str(sheet)
        alike = [name for name in names if name.strip().casefold() == text.strip().casefold()]
        if isinstance(sheet, str) and (text in names or len(alike) == 1):
            return text if text in names else alike[0]
        if text.isdecimal() and 1 <= int(text) <= len(names):
            return names[int(text) - 1]
        raise not_found("sheet", sheet, names)

    def one(self, sheet: str | int | None) -> Grid:
        """Return the named sheet, or else the first visible one that holds a table."""
        if sheet is not None:
            return self.grid(self.named(sheet))
        tables = filter(_holds_a_table, map(self.grid, self.visible))
        grid = next(tables, None) or self.grid(self.names[0])
        if len(self.names) > 1:
            grid.guesses.append(f"sheet {grid.sheet!r} of {listing(self.names)} (--sheet)")
        return grid
