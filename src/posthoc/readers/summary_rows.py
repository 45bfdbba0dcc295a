"""Find the rows of a table that are no data: means, errors, counts, p-values, repeated headers.

A row is judged by its numbers. Its label, its place and its formulas only add to the evidence.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from posthoc.readers.grid import Grid
from posthoc.readers.numbers import evidence, readings
from posthoc.readers.summary_evidence import Match, Numbers, best_match, last_digit

_WORDS = {
    "sum": "totals?|sum|summe|gesamt",
    "mean": "means?|average|avg",
    "median": "median",
    "standard deviation": r"sd|s\.d|std|st\.? ?dev",
    "standard error": r"sem?|s\.e\.m",
    "count": "n|count",
    "coefficient of variation": "%? ?cv ?%?",
    "minimum": "min",
    "maximum": "max",
}
SUMMARY_WORD = re.compile(
    rf"(?:grand |group )?(?:{'|'.join(f'({word})' for word in _WORDS.values())})[.:]?", re.I
)
# A run of rows is left out if data would look like it by chance less often than the first of
# these. Below the second it is kept, with a warning.
_SURE, _DOUBTFUL = 3e-4, 0.02
# What a label unlike the others, one like them, or a blank row above does to that chance.
_ODD_LABEL, _ORDINARY_LABEL, _SET_APART = 0.01, 30, 0.1
_EVERY_ROW, _CLOSING_ROWS, _MOST_ROWS, _MOST_COLUMNS, _MOST_CANDIDATES = 300, 12, 200_000, 40, 600
_DIGITS = re.compile(r"\d+")


@dataclass
class Body:
    """The rows below a header. Positions are into `rows`."""

    grid: Grid
    rows: list[list[str]]
    numbers: list[int]
    header: list[str]
    numeric: list[int]
    # What each row that is left out is, by position.
    found: dict[int, str] = field(default_factory=dict)
    upper: list[list[str]] = field(default_factory=list)  # The header's earlier rows.

    def gap_above(self, i: int) -> bool:
        """Whether a blank row comes before this one."""
        return 0 < i < len(self.rows) and self.numbers[i] > self.numbers[i - 1] + 1


def _numbers(body: Body) -> Numbers:
    columns = body.numeric[:_MOST_COLUMNS]
    cells = [row[c] for row in body.rows for c in columns]
    votes = evidence(cells[:2000])
    mark = "," if votes[","] > votes["."] else "."
    known = {
        c: (readings(c.removesuffix("%")).get(mark, np.nan), last_digit(c)) for c in set(cells)
    }
    values, units = np.array([known[c] for c in cells]).T.reshape(2, len(body.rows), len(columns))
    return Numbers(values, np.where(~np.isnan(values), units, np.nan))


def _odd_labels(body: Body) -> dict[tuple[int, str], list[int]]:
    """By column and label, the rows with a word for a summary or a label unlike the others."""
    found: dict[tuple[int, str], list[int]] = {}
    count = len(body.rows)
    for c in range(min(len(body.header), 3)):
        cells = [row[c] for row in body.rows]
        uses = Counter(cells)
        rare = [cell for cell, n in uses.items() if 3 * n <= count or not cell]
        odd = {
            cell for cell in rare if cell[:1] > "9" or "%" in cell if SUMMARY_WORD.fullmatch(cell)
        }
        if c not in body.numeric:
            shapes = {cell: _DIGITS.sub("0", cell) for cell in uses}
            common, kinds = Counter(map(shapes.get, cells)), Counter(shapes.values())
            if sum(n for n in common.values() if n > 2) >= count / 3 and 2 * uses[""] <= count:
                most = max(n for shape, n in common.items() if shape)
                odd |= {
                    x
                    for x in rare
                    if not x or (3 * common[shapes[x]] <= most and kinds[shapes[x]] < 3)
                }
        elif c == 0:  # A word in place of an id's number.
            odd |= {cell for cell in rare if cell[:1].isalpha() and len(cell) > 3}
        for i, cell in enumerate(cells) if odd else ():
            if cell in odd:
                found.setdefault((c, cell), []).append(i)
    return found


class _Search:
    """Walks down the rows, knowing which of those above are data."""

    def __init__(self, body: Body, labels: dict[tuple[int, str], list[int]]) -> None:
        self.body, self.numbers, self.data = body, _numbers(body), np.ones(len(body.rows), bool)
        self.odd = {i for rows in labels.values() for i in rows}
        # The statistic that each row's label names, if it names one.
        self.named = {
            i: [*_WORDS][word.lastindex - 1]
            for (_, label), rows in labels.items()
            if (word := SUMMARY_WORD.fullmatch(label)) and word.lastindex
            for i in rows
        }
        once = [
            i for (_, label), rows in labels.items() if len(rows) == 1 or not label for i in rows
        ]
        self.data[[*once, *self.named, *body.found]] = False
        # A small group, or one called N or SD, has several rows, and they sum nothing up.
        for (_, label), rows in labels.items():
            tried = rows[:_CLOSING_ROWS]
            together = label and any(i + 1 in tried for i in tried)
            if len(rows) > 1 and (together or not self._sum_up(tried)):
                self.odd -= set(rows)
        self.named = {i: name for i, name in self.named.items() if i in self.odd}
        self.data[:] = True
        self.data[[*body.found]] = False

    def _sum_up(self, rows: list[int]) -> bool:
        """Whether all these rows equal one statistic, beyond chance."""
        if all(map(self._formula, rows)):
            return True
        matches = [self._match(i, self._sets_above(i), slice(None)) for i in rows]
        found = [match for match in matches if match]
        # Blank labels can stand beside several statistics.
        alike = len({match.name for match in found}) == 1 or not any(
            match.slight for match in found
        )
        wanted = all(
            self.named.get(i, match.name) == match.name
            for i, match in zip(rows, found, strict=False)
        )
        chance = np.prod([min(5 * match.chance, 1) for match in found])
        return len(found) == len(rows) and alike and wanted and bool(chance < _DOUBTFUL / 4)

    def _match(self, i: int, sets: list[list[int]], columns: slice) -> Match | None:
        row = self._at([i], columns)
        found = (best_match(self._at(rows, columns), row, self.named.get(i)) for rows in sets)
        return min(filter(None, found), key=lambda match: match.chance, default=None)

    def _at(self, rows: Sequence[int], columns: slice) -> Numbers:
        return Numbers(self.numbers.values[rows, columns], self.numbers.units[rows, columns])

    def _sets_above(self, i: int) -> list[list[int]]:
        """The data that row i might sum up: all above it, its own block, or one group's rows."""
        above = np.flatnonzero(self.data[:i]).tolist()
        start = len(above) - 1
        while (
            start > 0
            and above[start - 1] == above[start] - 1
            and not self.body.gap_above(above[start])
        ):
            start -= 1
        sets = [above, above[start:]] if start > 0 else [above]
        if i in self.odd:
            for c in (
                c for c in range(min(len(self.body.header), 3)) if c not in self.body.numeric
            ):
                groups: dict[str, list[int]] = {}
                for row in above:
                    groups.setdefault(self.body.rows[row][c], []).append(row)
                sets += groups.values() if 1 < len(groups) <= 12 else []
        return [rows for rows in sets if len(rows) > 1]

    def _formula(self, i: int) -> bool:
        body = self.body
        filled = [c for c in body.numeric if body.rows[i][c]]
        own = sum((body.numbers[i], body.grid.position(c)) in body.grid.aggregates for c in filled)
        return 2 * own >= len(filled) > 0

    def run_from(self, i: int, end: int, columns: slice = slice(None)) -> list[Match]:
        """The consecutive rows from i that each equal another statistic of the data above i."""
        sets, run = self._sets_above(i), list[Match]()
        for at in range(i, min(end, i + _CLOSING_ROWS)):
            match = self._match(at, sets, columns)
            if self._formula(at):
                match = Match(match.name if match else "formula over the rows above", 0.0)
            elif match is None or (match.name in [m.name for m in run] and at not in self.odd):
                break
            elif self.named.get(at) == match.name and match.name not in ("minimum", "maximum"):
                match = Match(match.name, match.chance * _SURE / 2)
            elif at in self.odd:
                match = Match(match.name, match.chance * _ODD_LABEL)
            run.append(match)
        return run

    def chance_of(self, run: list[Match], i: int, end: int) -> float:
        """For the whole run. In the middle of a block, each row had its chance to look like it."""
        after = i + len(run)
        closes = after >= end or self.body.gap_above(after) or after in self.odd
        places = 1 if closes or i in self.odd else 10 * len(self.data)
        apart = _SET_APART if self.body.gap_above(i) else 1
        chance = float(np.prod([min(3 * match.chance, 1) for match in run])) * places * apart
        if i in self.odd or not chance:
            return chance
        if any(
            self.body.rows[i][c]
            for c in range(min(len(self.body.header), 3))
            if c not in self.body.numeric
        ):
            chance *= _ORDINARY_LABEL
        return max(chance, 10 * _SURE) if len(run) == 1 and run[0].slight else chance

    def leave_out(self, i: int, name: str) -> None:
        self.body.found[i], self.data[i] = name, False

    def derived_below(self, i: int, end: int) -> int:
        """Leave out the p-values and the like that follow a run. Return the position after them."""
        stop = next((at for at in range(i + 1, end) if self.body.gap_above(at)), end)
        usual = (
            (self.numbers.values[self.data] == self.numbers.values[self.data]).sum(1).max(initial=0)
        )
        end = min(end, i + _CLOSING_ROWS)
        while (
            i < end and (stop - i <= 3 or i in self.named) and self.body.rows[i] != self.body.header
        ):
            values = self.numbers.values[i][self.numbers.values[i] == self.numbers.values[i]]
            p_like = ((values >= 0) & (values <= 1)).all()
            sparse = len(values) < usual and p_like
            if not (sparse or i in self.named or (i in self.odd and (p_like or end - i <= 3))):
                break
            self.leave_out(i, "p-values or notes" if p_like else "other statistic")
            i += 1
            stop = max(stop, next((at for at in range(i + 1, end) if self.body.gap_above(at)), end))
        return i


def _repeated_headers(body: Body, header: list[str], odd: set[int]) -> None:
    names = [header[c] for c in body.numeric if c < len(header)]
    if len(names) < len(body.numeric):
        return
    if not any(names):
        return
    first, worded = body.numeric[0], not all(map(readings, filter(None, names)))
    for i, row in enumerate(body.rows):
        if row[first] == names[0] and [row[c] for c in body.numeric] == names:
            titled = i and not any(map(readings, body.rows[i - 1]))
            if worded and titled and i - 1 not in body.found:
                continue  # Another table starts here. As text, the row keeps the two from merging.
            if worded or body.gap_above(i) or i in odd or (row == header and len(row) > len(names)):
                body.found[i] = "repeated header"
            elif not any(
                name in (r[c] for r in body.rows if r is not row)
                for c, name in zip(body.numeric, names, strict=True)
            ):
                body.grid.warnings.append(
                    f"The values in {body.grid.span([body.numbers[i]])} equal the header. They are "
                    "kept as data; if they are a second header, remove it or use --cells (cells=)."
                )


def _doubtful(run: list[Match], chance: float) -> bool:
    """A closing mean is the commonest summary, so it is worth a warning on less evidence."""
    return chance < _DOUBTFUL or (run[0].name == "mean" and chance <= 1)


def _warn(body: Body, i: int, run: list[Match], column: str = "") -> None:
    where = body.grid.span(body.numbers[i : i + len(run)]) + (f" of {column!r}" if column else "")
    body.grid.warnings.append(
        f"The values in {where} equal the {' and '.join(match.name for match in run)} of those "
        "above. That may be chance, so they are kept as data. If they are a summary, end the data "
        "before them with --last-row (last_row=)."
    )


def _below_columns(search: _Search) -> None:
    """Columns of unequal length can each end in a summary of their own."""
    body, present = search.body, search.numbers.values == search.numbers.values
    lasts = [np.flatnonzero(own & search.data)[-1:].tolist() for own in present.T]
    for c, last in enumerate(lasts if len({*map(tuple, lasts)}) > 1 else []):
        rows = np.flatnonzero(present[:, c] & search.data)[-4:].tolist()
        for i in rows:
            run = search.run_from(i, rows[-1] + 1, slice(c, c + 1))
            if run and i + len(run) > last[0] and search.chance_of(run, i, last[0]) < _SURE / 10:
                name = body.header[body.numeric[c]]
                for at in range(i, last[0] + 1):
                    body.rows[at][body.numeric[c]] = ""
                what = " and ".join(match.name for match in run)
                where = body.grid.span(body.numbers[i : last[0] + 1])
                body.grid.guesses.append(f"the {what} of {name!r}, left out, in {where}")
                break


def find_summaries(body: Body, closed: bool) -> None:
    """Fill in `body.found`. If the user has `closed` the data, its last rows stay."""
    count = len(body.rows)
    if not body.numeric or count < 3:
        return
    labels = _odd_labels(body) if count <= _MOST_ROWS else {}
    odd = {i for rows in labels.values() for i in rows}
    for header in (*body.upper, body.header):
        _repeated_headers(body, header, odd)
    gaps = (np.flatnonzero(np.diff(body.numbers) > 1) + 1).tolist()
    formulas = {number for number, _ in body.grid.aggregates}
    candidates = odd | {at for gap in gaps for at in range(gap - 4, gap + 1)}
    candidates |= (
        {i for i, number in enumerate(body.numbers) if number in formulas} if formulas else set()
    )
    if count <= _MOST_ROWS // 10 or (count <= _MOST_ROWS and len(body.numeric) == len(body.header)):
        candidates |= set(range(0 if count <= _EVERY_ROW else count - _CLOSING_ROWS, count))
    if not candidates or count > _MOST_ROWS:
        return
    search, done = _Search(body, labels), 2
    odd = search.odd
    ordered = sorted(candidates)
    for i in (
        ordered
        if len(ordered) <= _MOST_CANDIDATES
        else sorted({*search.named, *ordered[-_CLOSING_ROWS:]})
    ):
        if i < done or i in body.found or not (run := search.run_from(i, count)):
            continue
        # A value of data that matches by chance may stand just above the true summary.
        later = search.run_from(i + 1, count) if run[0].chance > _SURE and i not in odd else []
        chance, last = search.chance_of(run, i, count), i + len(run) == count
        if later and search.chance_of(later, i + 1, count) <= chance / max(run[0].chance, 1e-300):
            continue
        if chance < _SURE and not (closed and last):
            for at, match in enumerate(run, i):
                search.leave_out(at, match.name)
            done = search.derived_below(i + len(run), count)
        elif _doubtful(run, chance) and (last or body.gap_above(i + len(run))) and not closed:
            _warn(body, i, run)
            done = i + len(run)
    if not closed and count <= _EVERY_ROW:
        _below_columns(search)
