"""From values that each know their group to a long table with roles."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from posthoc import limits
from posthoc.errors import in_words
from posthoc.readers.conversion import to_frame
from posthoc.readers.extent import Layout
from posthoc.readers.grid import letters
from posthoc.readers.layouts.block import Block
from posthoc.readers.layouts.column_kinds import says
from posthoc.readers.layouts.table import Choice, Table
from posthoc.readers.layouts.words import DOSE, are_occasions, is_number, names_an_axis, number
from posthoc.readers.numbers import MissingCodes
from posthoc.readers.source import KEY, Source

# With more measurements than this, they are a screen, under one false discovery rate.
MOST_STRATA = 30
_UNHEADED = re.compile("column [A-Z]{1,3}")
_UNNAMED = re.compile(r"(sheet|data|tabelle|feuil|hoja|foglio|blad) ?\d*", re.I)


class Value(NamedTuple):
    """One cell. `unit` is its animal or sample, and `level` its time, dose or measurement."""

    text: str
    cell: str
    group: str
    unit: str = ""
    level: str = ""
    stratum: str = ""


@dataclass
class Found:
    """What a layout makes of one block, or of several."""

    layout: str
    blocks: list[Block]
    values: list[Value]
    outcome: str = ""
    axis: str = ""  # What the levels are.
    line: str = "row"  # What holds one unit's values.
    # Whether units with one label are the same in every group. None if they cannot be.
    paired: bool | None = None
    choices: list[Choice] = field(default_factory=list)


def cells_of(blocks: Sequence[Block]) -> str:
    """The range from the headings to the last value."""
    positions = [c.position for b in blocks for c in (*b.labels, *b.values) if c.position >= 0]
    top = min(
        block.grid.numbers[min(len(block.titles), len(block.grid.rows) - 1)] for block in blocks
    )
    bottom = max(block.numbers[-1] for block in blocks)
    return f"{letters(min(positions))}{top}:{letters(max(positions))}{bottom}"


def source_of(blocks: Sequence[Block]) -> Source:
    """What was guessed about these blocks, and what was left out."""
    grids = [block.grid for block in blocks]
    source = Source(
        guesses=[text for grid in grids for text in grid.guesses],
        warnings=[text for grid in grids for text in grid.warnings],
        left_out={str(row): what for grid in grids for row, what in grid.left_out.items()},
    )
    source.count_left_out(sum(len(g.left_out) for g in grids), sum(g.excluded for g in grids))
    return source


def explained(block: Block, layout: str, reason: str) -> Table:
    """A table that cannot be analysed. Its data are its cells, as text."""
    columns, title = [*block.labels, *block.values], block.title or block.grid.sheet
    data = pd.DataFrame({letters(max(c.position, 0)): c.cells for c in columns}, block.numbers)
    return Table(title, block.grid.sheet, cells_of([block]), layout, data, {}, reason)


def _factor(labels: Sequence[str]) -> "pd.Categorical[str]":
    return pd.Categorical([*labels], pd.Index([*dict.fromkeys(labels)]))


def _shortened(labels: Sequence[str]) -> Sequence[str]:
    """A time such as 0.714285714 to four digits, where that still tells the levels apart."""
    short = {
        x: f"{number(x):.4g}" if is_number(x) and (len(x) > 9 or x.endswith(".")) else x
        for x in set(labels)
    }
    return [short[x] for x in labels] if len({*short.values()}) == len(short) else labels


def _two_factors(groups: Sequence[str]) -> list[dict[str, str]] | None:
    """Each name's two halves, if names such as "WT_veh" cross every first with every second."""
    for mark in (r"_", r", ?", r" ?/ ?", r" ?- ?", r" ", r" ?\+ ?"):
        for form in (f"(.+){mark}(.+)", f"(.+?){mark}(.+)"):
            parts = {name: found.groups() for name in groups if (found := re.fullmatch(form, name))}
            halves = [{name: own[i] for name, own in parts.items()} for i in (0, 1)]
            a, b = (len({*half.values()}) for half in halves)
            if len(parts) == len(groups) == a * b and min(a, b) > 1:
                return halves
    return None


class _Long:
    """Builds the frame, the roles and the choices together."""

    def __init__(self, found: Found) -> None:
        self.found, self.source, self.choices = found, source_of(found.blocks), [*found.choices]
        block, self.source.by_cell = found.blocks[0], True
        levels = _shortened([value.level for value in found.values])
        every = [
            value._replace(level=level) for value, level in zip(found.values, levels, strict=True)
        ]
        # Labels keep the order of the sheet, wherever its blank cells are.
        self._rank = {
            x: i for i, x in enumerate(dict.fromkeys(x for value in every for x in value[2:]))
        }
        texts, cells, *labels = zip(*(value for value in every if value.text), strict=True)
        self.groups, self.units, self.levels, self.strata = labels
        self.axis = found.axis if found.axis not in ("", "group", "subject") else "level"
        sheet = "" if _UNNAMED.fullmatch(block.grid.sheet) else block.grid.sheet
        outcome = found.outcome or block.title or sheet or "value"
        self.outcome = f"{outcome} value" if outcome in ("group", "subject", self.axis) else outcome
        starred = [i for i, text in enumerate(texts) if text.endswith("*") and is_number(text)]
        columns = {self.outcome: [x.removesuffix("*") if is_number(x) else x for x in texts]}
        if starred:
            without = f"{self.outcome}, unstarred"
            columns[without] = ["" if x.endswith("*") and is_number(x) else x for x in texts]
            where = ", ".join(cells[i] for i in starred[:6]) + ", …" * (len(starred) > 6)
            question = f"Prism stars a value that was excluded. Should {where} be left out?"
            self.choices.append(Choice(question, False, {"value": without}))
        layout = Layout([*columns], [*columns.values()], [0] * len(texts), [])
        grid = block.grid
        self.data = to_frame(layout, grid.separator, grid.decimal, MissingCodes(None), self.source)
        self.data.index = pd.Index(cells, name="cell")
        self.data["group"] = _factor(self.groups)

    def add(self, name: str, *labels: Sequence[str]) -> str:
        """A column that joins these labels. Its name is "" if they are all alike."""
        varied = [own for own in labels if len(set(own)) > 1]
        if not varied:
            return ""
        joined = {x: ", ".join(filter(None, x)) for x in zip(*varied, strict=True)}
        ordered = sorted(joined, key=lambda own: [self._rank.get(x, len(self._rank)) for x in own])
        categories = pd.Index([*dict.fromkeys(map(joined.get, ordered))])
        self.data[name] = pd.Categorical([joined[x] for x in zip(*varied, strict=True)], categories)
        return name

    def repeats(self, *labels: Sequence[str]) -> bool:
        """Whether some unit has several values that these labels do not tell apart."""
        keys = Counter(zip(self.groups, self.units, self.strata, *labels, strict=True))
        return any(self.units) and max(keys.values()) > 1

    def groups_alone(self) -> dict[str, Any]:
        line, by = self.found.line, self.add("part", self.strata)
        apart: dict[str, Any] = {"between": "group", "by": by}
        if self.repeats():
            question = f"Is each {line} one animal or sample, so that its values are averaged?"
            self.choices.append(Choice(question, True, apart))
            subject = self.add("subject", self.strata, self.groups, self.units)
            return apart | {"subject": subject, "aggregate": "mean"}
        if self.found.paired is not None:
            other = "column" if line == "row" else "row"
            subject = self.add("subject", self.strata, self.units)
            paired = {"within": "group", "subject": subject, "by": by}
            question = f"Is each {line} one subject, measured in every {other}?"
            self.choices.append(
                Choice(question, self.found.paired, apart if self.found.paired else paired)
            )
            if self.found.paired:
                return paired
        return apart if by else self.crossed(apart)

    def crossed(self, roles: dict[str, Any]) -> dict[str, Any]:
        halves = _two_factors([*dict.fromkeys(self.groups)])
        if halves is None:
            return roles
        names = []
        for half, name in zip(halves, ("first factor", "second factor"), strict=True):
            names.append(self.add(name, [half[group] for group in self.groups]))
        (few, a), (many, b) = sorted(
            zip(names, ([*dict.fromkeys(half.values())] for half in halves), strict=True),
            key=lambda x: len(x[1]),
        )
        if len(b) > 4 and not are_occasions(b):
            question = (
                f"Are {in_words(b)} separate measurements, each compared between {in_words(a)}?"
            )
            self.choices = [own for own in self.choices if "within" not in own.otherwise]
            self.choices.append(Choice(question, True, roles))
            self.data = self.data.rename(columns={few: "condition", many: "measurement"})
            return {"between": "condition", "by": "measurement"}
        question = f"Do the names cross two factors: {in_words(a)}, with {in_words(b)}?"
        self.choices.append(Choice(question, False, {"between": names}))
        return roles

    def with_levels(self) -> dict[str, Any]:
        line, levels = self.found.line, [*dict.fromkeys(self.levels)]
        ordered = are_occasions(levels) or names_an_axis(self.axis)
        self.axis = self.axis if self.axis != "level" else "time" if ordered else "measurement"
        axis, subject = (
            self.add(self.axis, self.levels),
            self.add("subject", self.strata, self.groups, self.units),
        )
        averaged = {"subject": subject, "aggregate": "mean"} if self.repeats(self.levels) else {}
        by = self.add("part", self.strata)
        count = len({*zip(self.groups, self.units, self.strata, strict=True)})
        full = len(
            {*zip(self.groups, self.units, self.strata, self.levels, strict=True)}
        ) == count * len(levels)
        gaps = not full or self.data[self.outcome].isna().any()
        followed = {"within": axis, "subject": subject, "by": by} | averaged
        followed |= {"incomplete": "available" if gaps else ""}
        question = f"Is each {line} one animal or sample throughout?"
        if len(set(self.groups)) == 1:
            self.choices.append(Choice(question, True, {"between": axis, "by": by}))
            return followed
        followed |= {"between": "group", "simple": "group"}
        each = {
            "between": "group",
            "by": self.add(f"part and {axis}", self.strata, self.levels) if by else axis,
        } | averaged
        if len(set(self.groups)) * len(levels) > limits.GROUPS:
            return each | ({"error_rate": "familywise"} if ordered else {"error_rate": "fdr"})
        if not ordered:
            question = (
                f"Are {in_words(levels)} separate measurements, each with its own error rate?"
            )
            self.choices.append(Choice(question, True, followed))
            return each
        apart = {"between": ["group", axis], "simple": "group", "by": by}
        dosed = says(DOSE, self.axis) or says(DOSE, re.sub(r"\d", " ", levels[-1]))
        self.choices.append(Choice(question, not dosed, followed if dosed else apart))
        return apart if dosed else followed

    def screen(self) -> dict[str, Any]:
        """A row for each sample, and a column for each of many outcomes."""
        self.data["sample"] = [" ".join(x) for x in zip(self.groups, self.units, strict=True)]
        samples = self.data.drop_duplicates("sample").set_index("sample")["group"]
        self.data["name"] = _factor(self.levels)
        wide = self.data.pivot(index="sample", columns="name", values=self.outcome).loc[
            samples.index
        ]
        self.data = wide.set_axis([*map(str, wide.columns)], axis=1).assign(group=samples)
        self.source.by_cell = False
        return {"value": ["*"], "between": "group", "error_rate": "fdr"}


def lengthened(found: Found) -> Table:
    """The table, with the roles that its values imply."""
    block, values = found.blocks[0], [value for value in found.values if value.text]
    groups, levels = {value.group for value in values}, {value.level for value in values}
    if (
        max(
            Counter((value.group, value.level, value.stratum) for value in values).values(),
            default=0,
        )
        < 2
    ):
        return explained(
            block,
            "no replicates",
            "It has one value for each group, and a comparison needs the replicates behind them.",
        )
    long = _Long(found)
    if any(_UNHEADED.fullmatch(group) for group in groups):
        long.choices.append(Choice("Some columns have no heading. Is each of them a group?", True))
    if len(levels) < 2:
        roles = long.groups_alone()
    elif (
        len(levels) > MOST_STRATA
        and len(groups) > 1
        and not (are_occasions([*levels]) or any(long.strata) or long.repeats(long.levels))
    ):
        roles = long.screen()
    else:
        roles = long.with_levels()
    long.source.length = len(long.data)
    long.data.attrs[KEY] = asdict(long.source)
    roles = {name: own for name, own in ({"value": long.outcome} | roles).items() if own}
    title = long.outcome if long.outcome != "value" else "Table"
    where = block.grid.sheet, cells_of(found.blocks)
    if len(groups) < 2 and len(levels) < 2:
        reason = (
            f"It holds one group. To test it against a constant, add --value {long.outcome!r} and "
            "--against."
        )
        return Table(title, *where, "one group", long.data, {}, reason)
    return Table(title, *where, found.layout, long.data, roles, "", tuple(long.choices))
