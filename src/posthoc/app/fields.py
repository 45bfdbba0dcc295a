"""Every control of the page's forms for the data. Most are named as the library's keywords are."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from posthoc.pipeline.keywords import KEYWORDS, Keyword

# What a form holds: each control's name, with its values. A blank control has none.
Answers = Mapping[str, list[str]]


@dataclass(frozen=True)
class Field:
    """`kind` is "text", "lines", "number", "numbers", "whole", "wholes", "tick", or for a choice
    "select", "yes-no", "radio", "several" or "levels". An empty key among the `choices`
    is the default.
    """

    name: str
    label: str
    kind: str
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)


def _select(name: str, label: str, choices: Mapping[str, str], hint: str = "") -> Field:
    return Field(name, label, "select", hint, choices)


def _tuning(keyword: Keyword) -> Field:
    """Return the control of a keyword that one method takes."""
    label = keyword.name.replace("_", "-").capitalize()
    hint = keyword.help
    if keyword.kind == "flag":
        return Field(
            keyword.name,
            label,
            "yes-no",
            hint,
            {"": "The method's own", "True": "Yes", "False": "No"},
        )
    return Field(keyword.name, label, keyword.kind, hint)


_GUESS = {"": "Work it out"}

WHERE = (
    Field("sheet", "Sheet", "select"),
    Field("cells", "Range", "text", "Type one, such as A7:B23, or drag over the cells."),
    Field("heading_rows", "Rows of headings in that range", "whole"),
    Field("label_columns", "Columns of labels in that range", "whole"),
    Field("table", "Table", "whole"),  # The list of tables fills it in.
)
READING = (
    Field("header", "Header rows", "wholes", "Such as 3, or 3 4 for two rows, or 0 for none."),
    Field("first_row", "First row of data", "whole"),
    Field("last_row", "Last row of data", "whole"),
    Field("missing", "Codes for a missing value", "lines", "One on each line, such as 9999."),
    Field("as_it_stands", "Take the columns as they stand, and let me name them", "tick"),
    Field("keep_rows", "Keep rows that look like means or notes", "tick"),
    Field("transpose", "The variables are in rows", "tick"),
    Field("fill_down", "A label is written once for the rows below it", "tick"),
    _select("decimal", "Decimal mark", {**_GUESS, ".": "A point: 1.5", ",": "A comma: 1,5"}),
    _select(
        "separator",
        "Separator",
        {**_GUESS, ",": "Comma", ";": "Semicolon", "tab": "Tab", "whitespace": "Spaces"},
    ),
    Field("encoding", "Encoding", "text", "Such as utf-8 or cp1252, if accents look wrong."),
)

ROLES = (
    Field(
        "layout",
        "Where are the measurements?",
        "radio",
        choices={
            "long": "In one column, beside columns that say what each row is",
            "wide": "In a column for each group or condition",
        },
    ),
    Field(
        "value",
        "Which column holds the measurement?",
        "several",
        "If you tick several, each is analysed.",
    ),
    Field("columns", "Which columns do you want to compare?", "several"),
    Field(
        "again",
        "Was each subject measured more than once?",
        "radio",
        "A subject is one animal, person, plant or culture.",
        {"no": "No, the groups hold different subjects", "yes": "Yes, under several conditions"},
    ),
    Field("within", "What changed between one subject's measurements?", "several"),
    Field("between", "Which columns put the subjects into groups?", "several"),
    _select(
        "subject",
        "Which column names the subject?",
        {"": "None"},
        "Needed where a subject has more than one row.",
    ),
    _select(
        "aggregate",
        "Does a subject have several rows for one condition?",
        {"": "No", "mean": "Yes, take their mean", "median": "Yes, take their median"},
        "Technical replicates and trials do.",
    ),
    Field("nested", "The subjects' numbers start again in each group", "tick"),
    Field(
        "factors",
        "Factors that the column names join",
        "lines",
        "For names such as drug_late, name the two factors, one on each line.",
    ),
)
CONTROL = _select("control", "Is one group a control?", {"": "No, compare all pairs"})
ADJUSTING = (
    Field("blocks", "Blocks", "several", "Plates, days, litters or blocks of a field."),
    Field("covariates", "Covariates", "several", "Numbers to adjust for, such as a baseline."),
    Field("by", "A separate analysis for each level of", "several"),
)
CHOOSING = (
    Field("only", "Levels to analyse", "levels", "Untick those that are not part of the question."),
    Field("pairs", "Only these pairs", "several", "Tick none to compare them all."),
)
CURVES = {
    "auc": "The area under the curve",
    "net-auc": "The area above the first value",
    "slope": "The growth rate",
    "peak": "The peak",
    "change": "The change from first to last",
}
OPTIONS = (
    _select("curve", "One number for each time course", {"": "No", **CURVES}),
    Field("ratio", "Report fold changes instead of differences", "tick"),
    _select(
        "contrasts",
        "Comparisons",
        {
            "": "All pairs",
            "successive": "Each level with the next",
            "trend": "Trends over the levels",
            "average": "Each group with the average",
            "cells": "All pairs of combinations of the factors",
        },
    ),
    _select("simple", "Compare one factor at each level of the others", {"": "No"}),
    Field("order", "Order of the levels", "lines", "One on each line."),
    _select(
        "alternative",
        "Question",
        {
            "": "Do they differ, either way?",
            "greater": "Is the first greater?",
            "less": "Is the first less?",
            "equivalent": "Are they equivalent?",
        },
    ),
    Field("margin", "Margin", "number", "The largest difference that would not matter."),
    Field("against", "A constant to test each group against", "number"),
    Field("quantiles", "Quantiles to compare", "numbers", "Such as 0.25 0.5 0.75."),
    _select("method", "Method", {"": "Choose one that suits the data"}),
    _select("estimator", "Estimator", {"": "The method's own"}),
    _select("adjust", "Adjustment", {"": "The method's own"}),
    _select(
        "error_rate",
        "Error rate over the outcomes or separate analyses",
        {"": "Each on its own", "familywise": "Familywise over all", "fdr": "False discovery rate"},
    ),
    _select(
        "incomplete",
        "Subjects who lack a measurement",
        {"": "Leave them out", "available": "Use what they have"},
    ),
    Field("alpha", "Significance level", "number", "0.05 unless given."),
    Field("n_resamples", "Resamples", "whole", "9999 unless given."),
    Field("rng", "Seed", "whole", "0 unless given."),
    *(
        _tuning(keyword)
        for keyword in KEYWORDS.values()
        if keyword.tunes and "compare" in keyword.commands
    ),
)

# These keep their values when the roles of a table change.
OPTIONS_OF_ANY_DESIGN = ("alpha", "alternative", "margin", "n_resamples", "rng")

FIELDS = {
    each.name: each for each in (*WHERE, *READING, *ROLES, CONTROL, *CHOOSING, *ADJUSTING, *OPTIONS)
}
