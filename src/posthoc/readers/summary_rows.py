"""Find the rows of a table that are no data: means, errors, counts, p-values, repeated headers.

A row is left out only on evidence that a person would accept at a glance. Its label or its formula
says what it is, or it stands under a block and repeats that block's means in several columns. A row
with a group or an id like its neighbours' is data, and whatever is doubtful stays, with a warning.
"""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from posthoc.readers.cells import is_text, shape_of
from posthoc.readers.grid import Grid
from posthoc.readers.numbers import readings
from posthoc.readers.summary_values import Match, Numbers
from posthoc.readers.vocabulary import statistic_named

# A longer table is judged by its labels and its formulas alone.
_MOST_ROWS = 20_000
_MOST_COLUMNS = 40
_MOST_CANDIDATES = 600
_LONGEST_RUN = 6
_MOST_NAMED = 24
_ERRORS = ("standard deviation", "standard error")
_KEEP = "--keep-rows (keep_rows=True)"
_STAYS = (
    "That may be chance, so they are kept as data. If they are a summary, label them so, or "
    "end the data before them with --last-row (last_row=)."
)
_MOST_GROUPS = 12  # So many groups are tried as what a row sums up.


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
        """Return whether a blank row comes before this one."""
        return 0 < i < len(self.rows) and self.numbers[i] > self.numbers[i - 1] + 1

    def report(self) -> None:
        """Record which rows are left out, and as what."""
        grid = self.grid
        found = self.found
        # Within a run of rows, the position less the count of rows so far stays the same.
        runs = groupby(enumerate(sorted(found)), lambda pair: (pair[1] - pair[0], found[pair[1]]))
        for (_, name), run in runs:
            grid.summaries.append(f"{grid.span([self.numbers[i] for _, i in run])} ({name})")
        grid.warn_of_hidden([n for i, n in enumerate(self.numbers) if i not in found])
        grid.left_out |= {self.numbers[i]: name for i, name in found.items()}


def _leading_columns(body: Body) -> list[int]:
    """Return the first columns, which may label the rows.

    A word in a note beside the values, such as "p-value", labels only the number next to it.
    """
    sample = body.rows[:_MOST_CANDIDATES]
    sizes = {c: sum(bool(row[c]) for row in sample) for c in body.numeric}
    full = [c for c, size in sizes.items() if 2 * size > len(sample)]
    used = [c for c in range(min(len(body.header), 6)) if any(row[c] for row in body.rows)]

    def is_a_note(c: int) -> bool:
        return bool(full) and c > full[-1] and c + 1 in body.numeric and not body.header[c + 1]

    return [c for c in used[:3] if not is_a_note(c)]


class _Search:
    """Walks down the rows that could be summaries, knowing which of those above are data."""

    def __init__(self, body: Body) -> None:
        self.body = body
        self.count = len(body.rows)
        first = _leading_columns(body)
        self.labelling = [c for c in first if c not in body.numeric]
        self.words: dict[int, tuple[str, bool]] = {}  # By row, as `statistic_named` gives them.
        self.repeats: dict[int, list[int]] = {}  # The rows that have the same such word.
        self.blank: set[int] = set()  # Those that lack a label which most rows have.
        for c in first:
            self._read_labels(c)

    def _read_labels(self, c: int) -> None:
        """Note the rows whose cell in column c names a statistic, and those that lack a label."""
        cells = [row[c] for row in self.body.rows]
        uses = Counter(cells)
        # Letters sort after digits.
        words = {cell for cell in uses if cell[:1] > "9" or "%" in cell}
        if len(words) >= _MOST_ROWS:
            words = {*cells[-_MOST_CANDIDATES:]}

        for word in words:
            if not statistic_named(word)[0]:
                continue
            rows = [i for i, cell in enumerate(cells) if cell == word]
            # A word on more than a third of the rows is a group.
            if 3 * len(rows) <= self.count + 2:
                self.words |= dict.fromkeys(rows, statistic_named(word))
                self.repeats |= dict.fromkeys(rows, rows)
        if c in self.labelling and 0 < 2 * uses[""] <= self.count + 2:
            self.blank |= {i for i, cell in enumerate(cells) if not cell}

    @cached_property
    def numbers(self) -> Numbers:
        return Numbers(self.body.rows, self.body.numeric[:_MOST_COLUMNS])

    def has_label(self, i: int) -> bool:
        return i not in self.blank and any(self.body.rows[i][c] for c in self.labelling)

    def by_formula(self, i: int) -> list[int]:
        """Return the columns whose cell is a formula over the rows above."""
        body = self.body
        grid = self.body.grid
        return [c for c in body.numeric if (body.numbers[i], grid.position(c)) in grid.aggregates]

    def _blocks_above(self, i: int) -> list[list[int]]:
        """Return the data that row i might sum up: its block, all above it, or one group's rows."""
        body = self.body
        others = {*self.body.found, *self.words, *self.blank}
        above = [at for at in range(i) if at not in others]

        # The block reaches up to the nearest gap.
        start = len(above) - 1
        while start > 0 and body.numbers[above[start - 1]] == body.numbers[above[start]] - 1:
            start -= 1
        blocks = [above[start:], above] if start > 0 else [above]

        if i in self.words and self.blank:  # Each group's label may stand only on its first row.
            data = [at for at in range(i) if at not in self.words]
            first = max((at for at in data if at not in self.blank), default=0)
            blocks.append([at for at in data if at >= first])

        if i in self.words or i in self.blank:
            for c in self.labelling:
                groups: dict[str, list[int]] = {}
                for at in above:
                    groups.setdefault(body.rows[at][c], []).append(at)
                if 1 < len(groups) <= _MOST_GROUPS:
                    blocks += groups.values()
        return [rows for rows in blocks if len(rows) > 1]

    def match(self, i: int, top: int | None = None) -> Match | None:
        """Return what row i equals, of the data above it or above the row `top`."""
        if self.count > _MOST_ROWS or i >= self.count:
            return None
        named = self.words.get(i, ("",))[0]
        found = (self.numbers.match(i, rows, named) for rows in self._blocks_above(top or i))
        return next(filter(None, found), None)

    def closes(self, i: int) -> bool:
        """Return whether no data follow this row in its block."""
        after = i + 1
        ends = after == self.count or self.body.gap_above(after)
        return ends or after in self.words or after in self.blank

    def _counts_the_rest(self, i: int) -> bool:
        """Return whether a row above the data says how many values each column has."""
        below = [at for at in range(i + 1, min(self.count, _MOST_ROWS)) if at not in self.words]
        sizes = np.isfinite(self.numbers.values[below]).sum(0)
        return bool((self.numbers.values[i] == sizes).all())

    def by_label(self, i: int) -> bool:
        """Return whether a row's label makes it a summary.

        A word that several rows have may be a group, as "Average" is beside "Low" and "High".
        """
        name, clear = self.words[i]
        rows = self.repeats[i]
        if len(rows) > 1:
            for above, below in pairwise(rows):  # The rows of a group stand together.
                if below == above + 1 and self.body.rows[above][:2] == self.body.rows[below][:2]:
                    return False
            # Each "SD" follows a "Mean", or else each equals that statistic of the rows above it.
            each_follows = all(at - 1 in self.words and at - 1 not in rows for at in rows)
            return (each_follows and i - 1 in self.body.found) or all(map(self.match, rows[:12]))

        if clear or i - 1 in self.body.found or (name == "count" and self._counts_the_rest(i)):
            return True
        last = i > 1 and self.closes(i) and (name == "sum" or self.body.gap_above(i))
        return last or (i > 1 and self.match(i) is not None)

    def _follows_with_label(self, i: int, top: int) -> str:
        """Return the statistic in a row below a summary, if its label is unlike any id or group."""
        body = self.body
        data = (row for at, row in enumerate(body.rows) if at != i and at not in body.found)
        shapes = {tuple(shape_of(row[c]) for c in self.labelling) for row in data}
        if tuple(shape_of(body.rows[i][c]) for c in self.labelling) in shapes or body.gap_above(i):
            return ""
        match = self.match(i, top)
        if match and (match.name == "count" or not match.whole):
            return match.name
        if top > 2 and not any(map(self.has_label, range(min(body.found, default=top)))):
            return "a further summary"  # Only the summaries of this table have labels.
        body.grid.warnings.append(
            f"The label in {body.grid.span([body.numbers[i]])} is unlike the others, and it stands "
            "under a summary. Its values are kept as data. If they are a summary too, end the "
            "data before them with --last-row (last_row=) or --cells (cells=)."
        )
        return ""

    def _is_for_another_group(self, i: int, top: int) -> bool:
        """Return whether a word such as "Mean", written once among the ids, holds for row i too.

        The ids are in the first column, and the groups in the second.
        """
        body = self.body
        if top not in self.words or body.gap_above(i) or not any(map(is_text, body.rows[top][1:2])):
            return False
        ids = [row[0] for at, row in enumerate(body.rows[:top]) if at not in body.found]
        its_id, its_group = body.rows[i][:2]
        return len(ids) > 1 and all(ids) and bool(its_group) and not its_id

    def follows(self, i: int, top: int) -> str:
        """Return what a row is, below a summary that starts at `top`. It is "" for data."""
        if i >= self.count or i in self.words or self.count > _MOST_ROWS:
            return ""
        if self._is_for_another_group(i, top):
            return self.body.found[top]
        if self.has_label(i):
            return self._follows_with_label(i, top)
        match = self.match(i, top)
        if match and (match.name == "count" or not match.whole or i in self.blank):
            return match.name

        values = self.numbers.values[i][np.isfinite(self.numbers.values[i])]
        width = self.numbers.values.shape[1]
        # Below a mean and its error, every column but that of the control may have a p-value.
        most = width - 1 if i > top + 1 else width / 2
        sparse = i in self.blank or len(values) <= most
        p_like = sparse and ((values >= 0) & (values <= 1)).all()
        return "p-values or notes" if p_like and self.closes(i) else ""

    def by_means(self, i: int, match: Match) -> bool:
        """Return whether an unlabelled row of means is beyond doubt."""
        if match.name != "mean" or match.columns < 2:
            return False
        below = None if i + 1 == self.count or self.has_label(i + 1) else self.match(i + 1, i)
        if below and below.name in _ERRORS and not below.whole and below.columns > 1:
            return True

        # Without an error below it, the row must end its block, and stand out in some way.
        apart = i in self.blank or (self.body.gap_above(i) and not match.whole)
        return (self.closes(i) or bool(self.follows(i + 1, i))) and (apart or match.striking)

    def candidates(self) -> list[int]:
        """Return the rows with a telling label or a formula, and those near the end of a block."""
        body = self.body
        formulas = {number for number, _ in self.body.grid.aggregates}
        rows = {i for i, number in enumerate(body.numbers) if number in formulas}
        rows |= set(self.words)
        if self.count <= _MOST_ROWS:
            ends = [*(np.flatnonzero(np.diff(body.numbers) > 1) + 1).tolist(), self.count]
            near = {i for end in ends for i in range(max(end - _LONGEST_RUN, 2), end)}
            unlabelled = sorted(i for i in near | self.blank if not self.has_label(i))
            rows.update(unlabelled[-_MOST_CANDIDATES:])
        return sorted(rows)


def _repeated_headers(body: Body, header: list[str]) -> None:
    """Mark the rows that repeat the header, as at the top of each printed page."""
    names = [header[c] for c in body.numeric if c < len(header)]
    if len(names) < len(body.numeric) or not any(names):
        return
    first = body.numeric[0]
    worded = not all(map(readings, filter(None, names)))
    for i, row in enumerate(body.rows):
        if row[first] != names[0] or [row[c] for c in body.numeric] != names:
            continue
        titled = i and not any(map(readings, body.rows[i - 1]))
        if worded and titled and i - 1 not in body.found:
            continue  # Another table starts here. As text, the row keeps the two from merging.
        if worded or body.gap_above(i) or (row == header and len(row) > len(names)):
            body.found[i] = "repeated header"
            continue

        # Numbers equal the header by chance, if any of them stands elsewhere in its column.
        others = [other for other in body.rows if other is not row]
        if not any(other[c] == row[c] for c in body.numeric for other in others):
            body.grid.warnings.append(
                f"The values in {body.grid.span([body.numbers[i]])} equal the header. They are "
                "kept as data; if they are a second header, remove it or use --cells (cells=)."
            )


def _blank_cells(body: Body, rows: list[int], c: int, what: str) -> None:
    for i in rows:
        body.rows[i] = [*body.rows[i][:c], "", *body.rows[i][c + 1 :]]
    where = body.grid.span([body.numbers[i] for i in rows])
    body.grid.guesses.append(f"{what} of {body.header[c]!r}, left out, in {where} (--keep-rows)")


def _below_columns(search: _Search) -> None:
    """Find the columns of unequal length that each end in a mean and an error of their own."""
    body = search.body
    numbers = search.numbers
    tails = {}
    for at, c in enumerate(body.numeric[:_MOST_COLUMNS]):
        present = np.flatnonzero(np.isfinite(numbers.values[:, at])).tolist()
        rows = [i for i in present if i not in body.found]
        if len(rows) <= 4 or any(map(search.has_label, rows[-2:])):
            continue
        column = slice(at, at + 1)
        mean = numbers.match(rows[-2], rows[:-2], columns=column)
        error = numbers.match(rows[-1], rows[:-2], columns=column)
        if mean and error and mean.name == "mean" and error.name in _ERRORS and not error.whole:
            tails[c] = rows[-2:], f"the mean and {error.name}"

    # One such column may be chance, and is kept with a warning.
    for c, (rows, what) in tails.items():
        if len(tails) > 1:
            _blank_cells(body, rows, c, what)
        body.grid.warnings.append(
            f"The last two values of {body.header[c]!r} equal {what} of those above. "
            + (f"They were left out; {_KEEP} keeps them." if len(tails) > 1 else _STAYS)
        )


def _judge(search: _Search, i: int) -> tuple[str, bool]:
    """Return what the row is, if it is no data, and whether a label or a formula says so."""
    body = search.body
    formulas = search.by_formula(i)
    if formulas and len(formulas) == sum(bool(body.rows[i][c]) for c in body.numeric):
        match = search.match(i)
        return match.name if match else "formula over the rows above", True
    for c in formulas:
        _blank_cells(body, [i], c, "a formula over the values")

    if i in search.words:
        if search.by_label(i):
            return search.words[i][0], True
        if len(search.repeats[i]) == 1 and i > 1 and search.closes(i):
            body.grid.warnings.append(
                f"The label in {body.grid.span([body.numbers[i]])} may mean a summary, but its "
                f"values are not the {search.words[i][0]} of those above. They are kept as data."
            )
    elif not formulas and not search.has_label(i) and (match := search.match(i)):
        if search.by_means(i, match):
            return "mean", False
        # A match that is not beyond doubt only gets a warning.
        means = match.name == "mean" and (match.columns > 1 or not match.whole)
        odd = i in search.blank or body.gap_above(i) or match.striking
        if odd or (means and search.closes(i)):
            body.grid.warnings.append(
                f"The values in {body.grid.span([body.numbers[i]])} equal the {match.name} of "
                f"those above. {_STAYS}"
            )
    return "", False


def find_summaries(body: Body, closed: bool = False) -> None:
    """Fill in `body.found`. If the user has `closed` the data, its last rows stay."""
    if not body.numeric or len(body.rows) < 2:
        return
    for header in (*body.upper, body.header):
        _repeated_headers(body, header)

    search = _Search(body)
    unlabelled = []
    before = len(body.grid.warnings)
    with np.errstate(all="ignore"):
        for top in search.candidates():
            if top in body.found:
                continue
            # A summary starts at `top`, and further statistics may follow it.
            name, labelled = _judge(search, top)
            i = top
            while name:
                body.found[i] = name
                if not (labelled or search.has_label(i)):
                    unlabelled.append(i)
                i += 1
                labelled = False
                if search.by_formula(min(i, search.count - 1)):
                    break  # That row is a candidate of its own.
                name = search.follows(i, top)
        if not closed and search.count <= _MOST_CANDIDATES:
            _below_columns(search)

    if closed:
        del body.grid.warnings[before:]
        i = search.count - 1
        while body.found.pop(i, None):
            i -= 1

    unlabelled = [i for i in unlabelled if i in body.found]
    if unlabelled:
        rows = ", ".join(body.grid.span([body.numbers[i]]) for i in unlabelled[:_MOST_NAMED])
        body.grid.warnings.append(
            f"No label says that these are summaries of the values above: {rows}. "
            f"If they are data, keep them with {_KEEP}."
        )
