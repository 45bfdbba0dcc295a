"""A comparison laid out for reading: the conclusions first, then the tables."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from posthoc.arrays import Floats
from posthoc.inference.options import Options
from posthoc.presentation.document import (
    Block,
    Document,
    Items,
    Table,
    decimals_for,
    number,
    p_value,
)

if TYPE_CHECKING:
    from posthoc.results.comparison import Comparison

_MOST_ROWS, MOST_OUTCOMES, _MOST_STAGES = 300, 5, 21


def _claims(rows: pd.DataFrame) -> list[str]:
    """The differences found, with all the groups below one group on a single line."""
    below, others = defaultdict(list), []
    for row in rows[rows["reject"].fillna(False)].to_dict("records"):
        first, second, label = row["group1"], row["group2"], row["contrast"]
        if pd.isna(first):
            others.append(f"{label} is {'above' if row['estimate'] > 0 else 'below'} zero")
            continue
        where = label.removeprefix(f"{first} - {second}")
        if where == label:  # Cells of two factors, which the label puts in brackets.
            first, second, where = f"({first})", f"({second})", ""
        high, low = (second, first) if row["estimate"] < 0 else (first, second)
        below[where, high].append(low)
    ranked = sorted(below.items(), key=lambda item: -len(item[1]))
    return [
        f"{high} is higher than {', '.join(low)}{where}" for (where, high), low in ranked
    ] + others


def conclusions(rows: pd.DataFrame, alpha: float) -> Items:
    """One family's decisions in plain words."""
    tested, found = int(rows["reject"].count()), int(rows["reject"].sum())
    untested = f" ({len(rows) - tested} could not be tested)" if tested < len(rows) else ""
    if not tested:
        return Items("No comparison could be tested: see the notes.", [])
    if rows["note"].fillna("").str.contains("With so few subjects", regex=False).sum() == tested:
        return Items(f"There are too few subjects for this test to reach {alpha:g}.", [])
    if not found:
        return Items(
            f"No difference is established at the {alpha:g} level{untested}. That does not show "
            "that there is none: see how much the intervals allow.",
            [],
        )
    share = f"{found:,} of {tested:,} comparisons" if tested > 1 else "the one comparison"
    return Items(
        f"At the {alpha:g} level, a difference is established in {share}{untested}:", _claims(rows)
    )


def _interval(low: float, high: float, decimals: int) -> str:
    return "" if np.isnan(low) else f"[{number(low, decimals)}, {number(high, decimals)}]"


def contrast_decimals(rows: pd.DataFrame) -> int:
    """Decimal places for these rows' estimates and limits."""
    return decimals_for([*rows["estimate"], *(rows["ci_high"] - rows["ci_low"])])


def group_decimals(estimates: Floats) -> int:
    """Decimal places that show the groups' estimates and tell them apart."""
    span = np.fmax.reduce(estimates) - np.fmin.reduce(estimates)
    return max(decimals_for(estimates), decimals_for([span]) - 1)


def contrast_table(
    rows: pd.DataFrame, title: str, options: Options, notes: dict[str, int], sizes: bool
) -> Table:
    """The rows of one family. `notes` numbers each distinct note as it first appears."""
    alpha, decimals = options.alpha, contrast_decimals(rows)
    cells = []
    for row in rows.to_dict("records"):
        note = "" if pd.isna(row["note"]) else f"({notes.setdefault(row['note'], len(notes) + 1)})"
        effect = (
            f"{number(row['effect_size'], 2)} {_interval(row['effect_low'], row['effect_high'], 1)}"
        )
        cells.append(
            [
                row["contrast"],
                "/".join(map(str, dict.fromkeys([row["n1"], row["n2"]]))) * sizes,
                number(row["estimate"], decimals),
                _interval(row["ci_low"], row["ci_high"], decimals),
                p_value(row["p_adj"]) + ("*" if row["p_adj"] <= alpha else " "),
                effect,
                note,
            ]
        )
    header = [
        "contrast",
        "n",
        "estimate",
        f"{options.level} interval",
        "p adj ",
        "effect size",
        "",
    ]
    return Table(title, header, cells, "lrrrrrl")


def group_table(groups: pd.DataFrame, estimator: str) -> Table:
    """Each group's size, estimate and letters."""
    decimals = group_decimals(groups["estimate"].to_numpy())
    rows = [
        [group, str(n), number(estimate, decimals), "" if pd.isna(letters) else letters]
        for _, group, n, estimate, letters in groups.to_numpy()
    ]
    lettered = groups["letters"].notna().any()
    title = "Groups that share a letter were not found to differ." if lettered else ""
    return Table(title, ["group", "n", estimator, "letters"], rows, "lrrl")


def _stage_table(stages: pd.DataFrame) -> Table:
    decimals = decimals_for(stages["difference"])
    rows = [
        [
            f"{s['higher']} > {s['lower']}",
            number(s["difference"], decimals),
            p_value(s["p_stage"]),
            p_value(s["p_stage_with_logic"]),
        ]
        for s in stages.to_dict("records")
    ]
    return Table("Stages", ["claim", "difference", "p", "p with logic"], rows, "lrrr")


def outcome_blocks(
    result: "Comparison", outcome: int, notes: dict[str, int]
) -> tuple[list[Block], list[Block]]:
    """The conclusions and the tables for one outcome."""
    record: Any = result._record
    name, alpha = record.design.outcomes[outcome], record.options.alpha
    table, groups = result.table, result.groups
    families = table[table["outcome"] == name].groupby("family", sort=False)
    verdicts: list[Block] = []
    tables: list[Block] = [
        group_table(groups[groups["outcome"] == name], record.options.estimator.title)
    ]
    for family, rows in families:
        heading = str(family) if len(record.design.factors) > 1 else ""
        found = conclusions(rows, alpha)
        verdicts.append(Items(f"{heading}. {found.lead}" if heading else found.lead, found.items))
        if len(rows) > _MOST_ROWS:
            heading += (
                f" The {_MOST_ROWS} smallest of {len(rows):,} p-values; CSV and JSON hold all."
            )
            rows = rows.sort_values("p_adj", kind="stable").head(_MOST_ROWS)
        tables.append(
            contrast_table(rows, heading.strip(), record.options, notes, record.available)
        )
    if (stages := result.stages) is not None and 0 < len(
        own := stages[stages["outcome"] == name]
    ) <= _MOST_STAGES:
        tables.append(_stage_table(own))
    if fit := result.fits[outcome]:
        tables.append(fit._summary())
    return verdicts, tables


def _many_outcomes(result: "Comparison", notes: dict[str, int]) -> tuple[list[Block], list[Block]]:
    table, alpha = result.table, result._record.options.alpha
    found = table[table["reject"].fillna(False)]
    lead = (
        f"At the {alpha:g} level, a difference is established in {len(found):,} of {len(table):,} "
        f"comparisons, in {found['outcome'].nunique():,} outcomes. "
        f"{int(table['p_adj'].isna().sum()):,} comparisons could not be tested."
    )
    top = table.sort_values(["p_adj", "p_raw"], kind="stable").head(40)
    top = top.assign(contrast=top["outcome"] + ": " + top["contrast"])
    title = f"The {len(top)} smallest p-values; the table, CSV and JSON hold all."
    return [lead], [contrast_table(top, title, result._record.options, notes, False)]


def sections(result: "Comparison") -> list[tuple[str, list[Block], list[Block]]]:
    """A heading, conclusions and tables for each outcome, or for all of many together."""
    outcomes = result._record.design.outcomes
    notes: dict[str, int] = {}
    if len(outcomes) > MOST_OUTCOMES:
        parts = [("", *_many_outcomes(result, notes))]
    else:
        parts = [
            (name * (len(outcomes) > 1), *outcome_blocks(result, i, notes))
            for i, name in enumerate(outcomes)
        ]
    if notes:
        parts[-1][2].append(Items("Notes", [f"({n}) {text}" for text, n in notes.items()]))
    return parts


def summarise(result: "Comparison") -> Document:
    """The document behind ``print(result)``."""
    blocks: list[Block] = []
    for heading, verdicts, tables in sections(result):
        blocks += [f"Outcome: {heading}"] * bool(heading) + verdicts + tables
    unreadable = list(result._record.design.unreadable.values())
    return Document(result._record.title, blocks, result._footer(), result._cautions + unreadable)
