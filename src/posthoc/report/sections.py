"""A comparison laid out for reading: the conclusions first, then the tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from posthoc.errors import and_list, counted
from posthoc.model.analyses import ComparisonModel
from posthoc.model.tidy import Columns
from posthoc.model.views import ComparisonRow, View, all_views, strongest
from posthoc.report.blocks import Block, Items, TextTable
from posthoc.report.conclusions import conclusions, goal
from posthoc.report.digits import decimals_for, number, p_phrase, p_value, without_noise
from posthoc.report.level_names import family_title, level_name
from posthoc.stats.skew_t_fit import Fit

MOST_OUTCOMES = 5
_MOST_ROWS = 300
_MOST_STAGES = 21
_STRONGEST = 40
# What a terminal shows of each family, with three or more factors.
_BRIEF_ROWS = 6
_BRIEF_CLAIMS = 6
_SEE_ALL = "--format csv (.table) and the report hold all."


@dataclass(frozen=True)
class Section:
    """The conclusions and the tables under one heading, which may be empty."""

    heading: str
    verdicts: list[Block]
    tables: list[Block]


def _interval(low: float, high: float, decimals: int) -> str:
    return "" if math.isnan(low) else f"[{number(low, decimals)}, {number(high, decimals)}]"


def contrast_decimals(lines: Sequence[ComparisonRow]) -> int:
    """Decimal places for these rows' estimates and limits."""
    estimates = [line.estimate for line in lines]
    if lines[0].view.question.scale != "difference":
        return max(2, decimals_for(estimates))
    return decimals_for([*estimates, *(line.ci_high - line.ci_low for line in lines)])


def group_decimals(estimates: Sequence[float]) -> int:
    """Decimal places that show the groups' estimates and tell them apart."""
    span = np.fmax.reduce(estimates) - np.fmin.reduce(estimates)
    return max(decimals_for(estimates), decimals_for([span]) - 1)


def shown_label(line: ComparisonRow) -> str:
    """Return a contrast's label, with the factor's name before each level that is a bare number."""
    row = line.row
    label = row.label.removesuffix(f" at {', '.join(level for _, level in row.where)}")
    first, second = row.sides
    if row.factor and first is not None and second is not None:
        sign = "/" if line.view.question.scale == "ratio" else "-"
        label = f"{level_name(row.factor, first)} {sign} {level_name(row.factor, second)}"
    if row.where:
        label += f" at {', '.join(level_name(name, level) for name, level in row.where)}"
    return label


def _contrast_table(
    lines: Sequence[ComparisonRow], title: str, notes: dict[str, int], named: bool = False
) -> TextTable:
    """Return the table of these comparisons. If `named`, each row says its outcome.

    `notes` numbers each distinct note as it first appears.
    """
    model = lines[0].view.model
    decimals = contrast_decimals(lines)
    rows = []
    for line in lines:
        sizes = "/".join(map(str, dict.fromkeys([line.n1, line.n2])))
        effect_limits = _interval(line.effect_low, line.effect_high, 1)
        rows.append(
            [
                f"{line.view.name}: {shown_label(line)}" if named else shown_label(line),
                sizes if model.metadata.available else "",
                number(line.estimate, decimals),
                _interval(line.ci_low, line.ci_high, decimals),
                p_value(line.p_adj) + ("*" if line.reject else " "),
                f"{number(without_noise(line.effect_size), 2)} {effect_limits}".strip(),
                f"({notes.setdefault(line.note, len(notes) + 1)})" if line.note else "",
            ]
        )

    question = model.question
    estimate = "estimate" if question.scale == "difference" else question.scale
    p = "p adj " if lines[0].view.procedure.adjustment else "p "
    header = ["contrast", "n", estimate, f"{question.level} interval", p, "effect size", ""]
    view = lines[0].view
    subject = f"Comparisons ({view.name})" if view.name and not named else "Comparisons"
    key = f"A star marks p ≤ {question.alpha:g}" if any(line.reject for line in lines) else ""
    return TextTable(title, header, rows, "lrrrrrl", subject, key)


def letters_caption(view: View) -> str:
    """Return what the letters mean, without a full stop."""
    held = [name for name, _ in view.part.rows[0].where]
    start = f"Within each level of {and_list(held)}, groups" if held else "Groups"
    return f"{start} that share a letter were not found to differ"


def _group_table(view: View) -> TextTable:
    """Return each group's size and estimate. With one comparison, letters would add nothing."""
    decimals = group_decimals([cell.estimate for cell in view.cells])
    lettered = len(view.lines) > 1
    rows = []
    for cell in view.cells:
        letters = cell.letters if lettered else None
        rows.append([cell.label, str(cell.n), number(cell.estimate, decimals), letters or ""])

    title = ""
    if lettered and view.no_letters:
        title = view.no_letters
    elif lettered and any(cell.letters for cell in view.cells):
        title = f"{letters_caption(view)}."
    header = ["group", "n", view.procedure.estimator_title, "letters"]
    subject = f"Estimates ({view.name})" if view.name else "Estimates"
    return TextTable(title, header, rows, "lrrl", subject)


def _described(view: View) -> list[Block]:
    """Return a report's table of each group's plain statistics, on the scale of the values."""
    if not (found := view.descriptives):
        return []
    decimals = max(group_decimals(found["mean"].tolist()), decimals_for(found["sd"]) - 1)
    rows = [
        [cell.label, str(cell.n), *(number(column[i], decimals) for column in found.values())]
        for i, cell in enumerate(view.cells)
    ]
    header = ["group", "n", "mean", "SD", "SEM", "median", "Q1", "Q3"]
    subject = f"Descriptive statistics ({view.name})" if view.name else "Descriptive statistics"
    return [TextTable("", header, rows, "lrrrrrrr", subject)]


def _stage_table(stages: Columns, view: View) -> list[Block]:
    """Return the table of a step-down's stages for one view, unless they are too many."""
    positions = [
        i
        for i in range(len(stages["stage"]))
        if stages["outcome"][i] == view.outcome
        and ("by" not in stages or stages["by"][i] == view.part.stratum)
    ]
    decimals = decimals_for(stages["difference"][positions])
    rows = [
        [
            f"{stages['higher'][i]} > {stages['lower'][i]}",
            number(stages["difference"][i], decimals),
            p_value(stages["p_stage"][i]),
            p_value(stages["p_stage_with_logic"][i]),
        ]
        for i in positions
    ]
    header = ["claim", "difference", "p", "p with logic"]
    return [TextTable("Stages", header, rows, "lrrr")] if 0 < len(rows) <= _MOST_STAGES else []


def fit_table(fit: Fit) -> TextTable:
    """Return the fitted parameters, and the rival models."""

    def parameter(name: str, value: float) -> str:
        how = "fitted" if name in fit.estimated else "fixed"
        return f"{name} {value:.4g} ({'at its boundary' if name in fit.boundary else how})"

    if fit.scale is None:
        scale = "scales " + ", ".join(f"{s:.4g}" for s in fit.scales)
    else:
        scale = f"scale {fit.scale:.4g}"
    how = ", penalised" if fit.penalised else ""
    rows = [[r.model, str(r.parameters), number(r.loglik, 2), number(r.aic, 2)] for r in fit.rivals]
    title = f"Skew-t fit{how}: {parameter('shape', fit.shape)}, {parameter('df', fit.df)}, {scale}"
    return TextTable(title, ["model", "parameters", "log-likelihood", "AIC"], rows, "lrrr")


def _overall_tests(view: View) -> list[Block] | None:
    """Return a sentence on the test of each factor and interaction, and then their table."""
    if view.model.overall is None:
        reason = view.model.no_overall
        return [f"The factors could not be tested as a whole. {reason}"] if reason else None
    table = view.model.overall.table
    rows = []
    phrases = []
    for i in range(len(table["p"])):
        is_other_outcome = "outcome" in table and table["outcome"][i] != view.outcome
        if is_other_outcome or ("by" in table and table["by"][i] != view.part.stratum):
            continue
        effect = family_title(table["family"][i], view.part.factors)
        if table["family"][i] not in (factor.name for factor in view.part.factors):
            effect += " interaction"
        p = p_value(table["p"][i])
        degrees = [number(table["df1"][i], 0), number(table["df2"][i], 1)]
        rows.append([effect, number(table["statistic"][i], 2), *degrees, p or "not tested"])
        phrases.append(f"{effect}, {p_phrase(table['p'][i]) if p else 'not tested'}")

    subject = f"Overall tests ({view.name})" if view.name else "Overall tests"
    header = ["effect", "statistic", "df1", "df2", "p"]
    shown = TextTable("Each factor and interaction as a whole", header, rows, "lrrrr", subject)
    return [f"Overall tests: {'; '.join(phrases)}.", shown]


def _family_table(
    lines: list[ComparisonRow], heading: str, notes: dict[str, int], most: int
) -> TextTable:
    """Return a family's table. Of more than `most` rows, it has those with the least p-values."""
    if len(lines) > most:
        rest = _SEE_ALL if len(lines) <= _MOST_ROWS else "--format csv (.table) holds all."
        cut = f"The {most} smallest of {len(lines):,} p-values; {rest}"
        heading = f"{heading}. {cut}" if heading else cut
        lines = sorted(lines, key=lambda line: line.p_adj if line.tested else math.inf)[:most]
    return _contrast_table(lines, heading, notes)


def _section(view: View, notes: dict[str, int], brief: bool) -> Section:
    """Return the conclusions and the tables of one outcome in one stratum."""
    described = [] if brief else _described(view)
    overall = None if brief else _overall_tests(view)
    brief = brief and len(view.part.factors) > 2
    families = [
        (name, [*members]) for name, members in groupby(view.lines, lambda line: line.row.family)
    ]
    verdicts: list[Block] = []
    tables: list[Block] = []
    quiet = []  # Of many families, those without a finding share one sentence.
    for family, lines in families:
        heading = family_title(family, view.part.factors) if len(families) > 1 else ""
        found = conclusions(lines, view.question)
        if brief and len(found.items) > _BRIEF_CLAIMS:
            more = f"and {len(found.items) - _BRIEF_CLAIMS} more"
            found = replace(found, items=[*found.items[:_BRIEF_CLAIMS], more])
        sound = all(line.tested and not line.powerless for line in lines)
        if len(families) > 3 and sound and not any(line.reject for line in lines):
            quiet.append(family)
        else:
            verdicts.append(replace(found, lead=f"{heading}. {found.lead}") if heading else found)
        tables.append(_family_table(lines, heading, notes, _BRIEF_ROWS if brief else _MOST_ROWS))

    # The table of a time course's cells is long, so it follows the comparisons.
    timed = len(view.part.factors) > 1 and view.part.factors[-1].within
    tables.insert(len(tables) if timed else 0, _group_table(view))
    tables += described
    if overall is not None:
        verdicts.append(overall[0])
        tables += overall[1:]
    if quiet:
        lines = [line for name, members in families if name in quiet for line in members]
        titles = [family_title(family, view.part.factors) for family in quiet]
        verdicts.append(f"{and_list(titles)}. {conclusions(lines, view.question).lead}")
    if view.model.stages is not None:
        tables += _stage_table(view.model.stages, view)
    if view.fit and view.fit.converged:
        tables.append(fit_table(view.fit))
    kind = "Outcome: " if view.name and not view.part.name else ""
    return Section(kind + view.name, verdicts, tables)


def _many_outcomes(model: ComparisonModel, notes: dict[str, int]) -> Section:
    """Return a count of the findings among many outcomes, and the strongest of them."""
    table = model.comparisons
    question = model.question
    found = np.flatnonzero(table["p_adj"] <= question.alpha)
    outcomes = {table["outcome"][i] for i in found}
    lead = (
        f"At the {question.alpha:g} level, {goal(question)} is established in {len(found):,} of "
        f"{len(table['p_adj']):,} comparisons, in {counted(len(outcomes), 'outcome')}."
    )
    if untested := int(np.isnan(table["p_adj"]).sum()):
        lead += f" {counted(untested, 'comparison')} could not be tested."
    top = strongest(model, _STRONGEST)
    title = f"The {len(top)} smallest p-values; the table, CSV and JSON hold all."
    return Section("", [lead], [_contrast_table(top, title, notes, named=True)])


def sections(model: ComparisonModel, brief: bool = False) -> list[Section]:
    """Return a section for each outcome of each part, or one for all of many outcomes together."""
    notes: dict[str, int] = {}
    if len(model.parts[0].outcomes) > MOST_OUTCOMES:
        found = [_many_outcomes(model, notes)]
    else:
        found = [_section(view, notes, brief) for view in all_views(model)]
    if notes:
        found[-1].tables.append(Items("Notes", [f"({n}) {text}" for text, n in notes.items()]))
    return found
