"""The tables of a sheet: find the blocks, unfold each table, and propose its roles."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import takewhile
from typing import Any

import pandas as pd

from posthoc.readers.cells import has_numbers, is_number
from posthoc.readers.grid import Grid
from posthoc.readers.numbers import cell_text
from posthoc.readers.provenance import KEY, Provenance
from posthoc.readers.tables import frames, release_0_3
from posthoc.readers.tables.block import (
    NO_MARGINS,
    Block,
    Margins,
    block_of,
    range_of,
)
from posthoc.readers.tables.block_checks import check_block
from posthoc.readers.tables.keywords import MOST_STRATA, keywords_for
from posthoc.readers.tables.proposal import STEPS
from posthoc.readers.tables.reading import NoComparison, Reading, Role, Roles
from posthoc.readers.tables.reading_checks import check_reading
from posthoc.readers.tables.regions import part_of, regions_in, with_counts_in_full
from posthoc.readers.tables.series import groups_at_the_start
from posthoc.readers.tables.shape import is_long_table, mark_what_is_no_sample, time_course_apart
from posthoc.readers.tables.side_columns import (
    mark_descriptors,
)
from posthoc.readers.tables.table import DESIGN, Findings, OpenQuestion, Table, findings_of
from posthoc.readers.tables.unfold import unfold

# A block with fewer numbers than this is a stray number, or an instrument's setting.
_LEAST_NUMBERS = 3


def _blocks_in(grid: Grid, margins: Margins) -> list[Block]:
    """Return a sheet's blocks in the order of the cuts, which keeps neighbours together."""
    whole = part_of(grid)
    if grid.declared:
        margins = Margins(1, None if grid.declared == "long" else grid.labels)
        if not any(map(has_numbers, whole.rows[1:])):
            return []
    else:
        whole = with_counts_in_full(whole)
    regions = regions_in(whole) if margins == NO_MARGINS else [whole]
    blocks = [block_of(region, margins) for region in regions if any(map(has_numbers, region.rows))]
    return [block for block in blocks if block.values]


def _read(
    blocks: Sequence[Block], names: Sequence[str], is_long: bool, refusal: NoComparison | None
) -> tuple[Reading, NoComparison | None]:
    reading = Reading(unfold(blocks, names, is_long))
    try:
        for step in STEPS:
            step(reading)
        if not refusal:
            check_reading(reading)
    except NoComparison as error:
        refusal = refusal or error
    return reading, refusal


def _readings(grid: Grid, margins: Margins) -> Iterator[tuple[Reading, NoComparison | None]]:
    blocks = _blocks_in(grid, margins)
    refusals: dict[Block, NoComparison] = {}
    long_blocks = set()
    for block in blocks:
        try:
            check_block(block)
        except NoComparison as refusal:
            refusals[block] = refusal
        if is_long_table(block):
            long_blocks.add(block)
        if not grid.declared:
            if block in long_blocks:
                mark_descriptors(block.columns)
            elif block not in refusals:
                mark_what_is_no_sample(block)

    while blocks:
        # Neighbouring blocks that each hold one group make one table.
        plain = [*takewhile(lambda block: block not in refusals, blocks)]
        if joined := groups_at_the_start(plain):
            yield _read([*joined.values()], [*joined], False, None)
            del blocks[: len(joined)]
            continue

        block = blocks.pop(0)
        numbers = sum(sum(map(is_number, column.cells[:50])) for column in block.values[:50])
        is_fixed = grid.declared or block in refusals
        if numbers < _LEAST_NUMBERS and not is_fixed and margins == NO_MARGINS:
            continue  # A stray number or two make no table.
        for part in [block] if is_fixed else time_course_apart(block):
            is_long = block in long_blocks and is_long_table(part)
            yield _read([part], (), is_long, refusals.get(block))


def readings_in(
    grid: Grid, margins: Margins = NO_MARGINS
) -> list[tuple[Reading, NoComparison | None]]:
    """Return the reading of each table of a sheet, and why it is no comparison if it is none.

    They come from the top down, and then from left to right.
    """

    def corner(entry: tuple[Reading, NoComparison | None]) -> tuple[int, int]:
        region = entry[0].matrix.blocks[0].grid
        return region.numbers[0], region.position(0)

    return sorted(_readings(grid, margins), key=corner)


def _is_screen(reading: Reading) -> bool:
    """Return whether very many outcomes lie one way, and the whole design the other."""
    outcomes = reading.having(Role.OUTCOMES)
    if len(outcomes) != 1 or len(outcomes[0].levels) <= MOST_STRATA:
        return False
    design = reading.having(Role.GROUPS, Role.REPEATED, Role.SUBJECT)
    return {dimension.of_rows for dimension in design} == {not outcomes[0].of_rows}


def _frame_of(reading: Reading, source: Provenance, typed: pd.DataFrame | None) -> frames.Frame:
    """Return a table's data: as they stand, as a screen, or with a row for each value."""
    matrix = reading.matrix
    used = reading.having(*(role for role in Role if role is not Role.IGNORED))
    has_parts = any(dimension.whole for dimension in used)
    # A file with types keeps its columns, wherever each row is one subject.
    is_typed_and_plain = typed is not None and reading.unit is not None and reading.unit.of_rows
    if (matrix.is_long or is_typed_and_plain) and not has_parts:
        return frames.with_times_in_order(frames.as_it_stands(matrix, source, typed), reading)

    outcome = frames.outcome_name(reading)
    old_names = release_0_3.names_of_values(reading, frames.corner_of_values(reading))
    frames.name_dimensions(reading, outcome, reserved=old_names)
    if _is_screen(reading):
        (outcomes,) = reading.having(Role.OUTCOMES)
        design = reading.having(Role.GROUPS, Role.REPEATED, Role.SUBJECT)
        return frames.as_screen(matrix, outcomes, design, source)
    frame = frames.unfolded(matrix, outcome, source)
    release_0_3.add_old_columns(frame.data, reading)
    for name in old_names:
        frame.data[name] = frame.data[outcome]
    return frame


def _other_answer(roles: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that must be given to turn one reading into another."""
    return {
        name: value for name, value in other.items() if name in DESIGN or value != roles.get(name)
    }


def _roles_of_columns(reading: Reading, frame: frames.Frame) -> dict[str, str]:
    """Return the role of each column of labels in a table's data."""
    roles = {
        dimension.name: reading.roles.get(dimension, Role.IGNORED).value
        for dimension in reading.matrix.dimensions
        if dimension.name in frame.data
    }
    if frame.is_wide:
        return roles
    # The columns that are kept under their old names belong to no dimension.
    labels = frame.data.select_dtypes("category").columns
    return {name: roles.get(name, Role.IGNORED.value) for name in labels}


def _title(reading: Reading, frame: frames.Frame) -> str:
    block = reading.matrix.blocks[0]
    if reading.matrix.is_long and block.title:
        return block.title
    if len(frame.values) == 1 and frame.values[0] not in ("value", "*"):
        return frame.values[0]
    return block.title or block.grid.sheet or "Table"


def _keywords(reading: Reading, frame: frames.Frame, roles: Roles) -> dict[str, Any]:
    if frame.values == ["*"]:
        keywords = keywords_for(reading, roles, frame.values, is_wide=False)
        keywords.pop("by", None)  # The outcomes are the columns of the data.
        return keywords | {"value": ["*"], "error_rate": "fdr"}
    return keywords_for(reading, roles, frame.values, frame.is_wide)


def _questions(reading: Reading, frame: frames.Frame) -> Iterator[OpenQuestion]:
    """Yield what the file cannot decide, each with the keywords of the other answer."""
    outcome = frame.values[0]
    unstarred = f"{outcome}, unstarred"
    if unstarred in frame.data:
        starred = frame.data.index[frame.data[unstarred].isna() & frame.data[outcome].notna()]
        cells = ", ".join(starred[:6])
        question = f"Prism stars a value that was excluded. Should {cells} be left out?"
        yield OpenQuestion(question, False, {"value": unstarred})
    roles = _keywords(reading, frame, reading.roles)
    for alternative in reading.alternatives:
        if outcome == "*" and not all(d.name in frame.data for d in alternative.changes):
            continue  # A screen's data have no column for its outcomes.
        other = _keywords(reading, frame, {**reading.roles, **alternative.changes})
        otherwise = _other_answer(roles, other) if alternative.changes else {}
        yield OpenQuestion(alternative.question, alternative.assumed, otherwise)


def _findings(
    reading: Reading, frame: frames.Frame, refusal: NoComparison | None = None
) -> Findings:
    findings = Findings(reading, tuple(frame.values), frame.is_wide)
    if refusal:
        rivals = {when: _keywords(reading, frame, roles) for when, roles in refusal.rivals.items()}
        return replace(findings, rivals=rivals)
    if _keywords(reading, frame, reading.roles).get("error_rate") == "familywise":
        whole = keywords_for(reading, reading.roles, frame.values, frame.is_wide, math.inf)
        findings = replace(findings, over_time=whole)
    return replace(findings, questions=tuple(_questions(reading, frame)))


def _table(
    reading: Reading, refusal: NoComparison | None, typed: pd.DataFrame | None = None
) -> Table:
    """Return a reading as the user gets it. A file with types has its own frame, `typed`."""
    blocks = reading.matrix.blocks
    source = frames.source_of(blocks) if typed is None else Provenance.of(typed.attrs)
    frame = _frame_of(reading, source, typed)
    if frame.data is not typed:
        source.length = len(frame.data)
        frame.data.attrs[KEY] = asdict(source)

    findings = _findings(reading, frame, refusal)
    return Table(
        title=_title(reading, frame),
        sheet=blocks[0].grid.sheet,
        cells=range_of(blocks, reading.matrix.is_long),
        layout=refusal.kind if refusal else release_0_3.layout_of(reading),
        data=frame.data,
        roles={} if refusal else _keywords(reading, frame, reading.roles),
        description=str(refusal or ""),
        dimensions=_roles_of_columns(reading, frame),
        _findings=findings,
    )


def with_roles(table: Table, chosen: Mapping[int, Role]) -> Table:
    """Return the table with these roles for its dimensions, which are known by their positions."""
    findings = findings_of(table)
    matrix = findings.reading.matrix
    roles = {
        **findings.reading.roles,
        **{matrix.dimensions[at]: role for at, role in chosen.items()},
    }
    reading = replace(findings.reading, roles=roles, alternatives=[])
    # The subjects are those that the user named, or else the lines across the repeated measures.
    units = [*reading.having(Role.SUBJECT), *reading.having(Role.REPLICATES)]
    repeated = reading.having(Role.REPEATED)
    if units or repeated:
        reading.unit = units[0] if units else matrix.position(not repeated[0].of_rows)
    if repeated and reading.unit:
        roles[reading.unit] = Role.SUBJECT

    frame = frames.Frame(table.data, [*findings.values], findings.is_wide)
    compared = reading.having(Role.GROUPS, Role.REPEATED)
    return replace(
        table,
        roles=_keywords(reading, frame, roles) if compared else {},
        description="" if compared else "Choose which labels are the groups to compare.",
        dimensions=_roles_of_columns(reading, frame),
        _findings=_findings(reading, frame),
    )


def tables_in(grid: Grid, margins: Margins = NO_MARGINS) -> Iterator[Table]:
    """Yield the tables of one sheet, in reading order."""
    for reading, refusal in readings_in(grid, margins):
        yield _table(reading, refusal)


def table_of_frame(
    frame: pd.DataFrame, sheet: str = "", as_it_stands: bool = False, rows_are_cases: bool = False
) -> Table | None:
    """Read a DataFrame as if its cells were those of a sheet, if it has any numbers."""
    columns = [
        ["" if pd.isna(x) else cell_text(x) for x in column.tolist()] for _, column in frame.items()
    ]
    rows = [[*map(str, frame.columns)], *map(list, zip(*columns, strict=True))]
    grid = Grid(rows, [*range(1, len(rows) + 1)], sheet=sheet, keep_rows=True, decimal=".")
    grid.declared = "long" if as_it_stands else ""
    grid.rows_are_cases = rows_are_cases
    for reading, refusal in readings_in(grid, Margins(heading_rows=1)):
        return _table(reading, refusal, frame)
    return None
