"""Every keyword, declared once. The checks, the flags, the settings and the page follow from here.

A keyword for one method needs an entry with `tunes`, its name in that method's `takes`, and a
place in the signature of `compare` or `omnibus`. Nothing heavy is imported, so --help stays quick.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from numbers import Real
from typing import Any

from posthoc import limits
from posthoc.errors import between, flag, one_of, whole

# The arguments of `read` that also apply where the tables are found for the user.
WITH_TABLES = (
    "sheet",
    "encoding",
    "separator",
    "decimal",
    "cells",
    "keep_rows",
    "heading_rows",
    "label_columns",
)
_EVERY_CALL = ("compare", "omnibus", "calibrate")
_COMPARING = ("compare", "calibrate")


@dataclass(frozen=True)
class Keyword:
    """`kind` is how it is typed: "text", "label", "several", "levels" (of a column), "flag",
    "number", "whole", or a plural of the last two."""

    name: str
    kind: str
    help: str
    _: KW_ONLY
    # The value in the signature, which counts as not given, and what stands in for a None there.
    default: Any = None
    fallback: Any = None
    # Takes the name and the value. A check that needs the data or the method is made with them.
    check: Callable[[str, Any], Any] | None = None
    group: str = "Method"
    commands: tuple[str, ...] = _COMPARING
    spellings: tuple[str, ...] = ()  # Its flags, if the first is not its name.
    negative: bool = False  # Whether it has a flag that starts with --no.
    # Whether it chooses how to test, which `sensitivity` does by itself.
    chooses: bool = False
    # Whether it belongs to the methods that name it in `takes`, and reaches them as their tuning.
    tunes: bool = False

    @property
    def flag(self) -> str:
        """Its usual flag."""
        return self.spellings[0] if self.spellings else "--" + self.name.replace("_", "-")

    @property
    def mentions(self) -> tuple[str, ...]:
        """The ways in which a message may name it, the longest first."""
        written = f"{self.name}=True" if self.kind == "flag" else f"{self.name}="
        return f"{self.flag} ({written})", self.flag


def _among(*choices: str) -> Callable[[str, Any], str]:
    return partial(one_of, choices=choices)


def _skew_t_df(name: str, value: Any) -> float:
    return math.inf if value == math.inf else between(name, value, 0.2)


_column = partial(Keyword, group="Columns", commands=_EVERY_CALL)
_file = partial(Keyword, group="File", commands=_EVERY_CALL)
_common = partial(Keyword, commands=_EVERY_CALL)
_tuning = partial(Keyword, chooses=True, tunes=True)

_TABLE = (
    _column(
        "value",
        "several",
        "Long data: the measurement. Several names, or a pattern, for many outcomes.",
    ),
    _column("between", "several", "The factors that split the subjects."),
    _column("within", "several", "The factors that every subject is measured under."),
    _column("subject", "text", "The column that says whose value each row is."),
    _column("repeated", "several", "Wide data: a column for each repeated condition."),
    _column("groups", "several", "Wide data: a column for each independent group."),
    _column("blocks", "several", "Blocks, plates or days to adjust for."),
    _column("covariates", "several", "Numeric columns to adjust for, such as a baseline."),
    _column("by", "several", "Make a separate analysis for each level of these columns."),
    _column(
        "order", "several", "The levels in order. List those of several factors one after another."
    ),
    _column("aggregate", "text", "mean or median: combine a subject's rows for one cell."),
    _column(
        "curve",
        "text",
        "Compare one number for each subject's time course: auc, net-auc, slope, peak or change.",
    ),
    _column(
        "only", "levels", "A column, and the levels of it to analyse. Repeat for more columns."
    ),
    _column("nested", "flag", "Subject numbers restart in each group.", default=False),
    _column("missing", "several", "Further codes for a missing value, such as 9999."),
    _column(
        "incomplete",
        "text",
        "drop (default) subjects who lack a cell, or use those available.",
        default="drop",
        check=_among("drop", "available"),
    ),
    Keyword(
        "method",
        "text",
        "auto (default), auto-0.2, hodges-lehmann, max-t, permutation, signflip, mixed, "
        "moderated-t, percentile, "
        "percentile-adjusted, "
        "bootstrap-t, t, johnsson, modified-t, tukey, games-howell, dunnett, newman-keuls, "
        "duncan, multiple-f, lsd, scheffe, steel-dwass, kruskal, brunner-munzel, friedman, "
        "binomial.",
        default="auto",
        commands=("compare",),
        chooses=True,
    ),
    _common(
        "estimator",
        "text",
        "trimmed, trimmed:0.1, mean, median, quantile, harrell-davis:0.25, mom, onestep, huber, "
        "wave or skew-t.",
        chooses=True,
    ),
    _common("scores", "text", "Repeated measures: differences or marginal.", chooses=True),
    _common("simple", "text", "Compare this factor at each combination of the others."),
    _common(
        "ratio",
        "flag",
        "Analyse logarithms, and report fold changes.",
        default=False,
        negative=True,
    ),
    _common(
        "alpha",
        "number",
        "The level (default 0.05).",
        default=0.05,
        check=partial(between, low=0, high=1),
    ),
    _common(
        "n_resamples",
        "whole",
        "How many resamples (default 9999).",
        fallback=9999,
        check=partial(whole, low=2, high=limits.RESAMPLES),
        spellings=("--resamples", "--n-resamples"),
    ),
    _common(
        "rng", "text", "A whole number (default 0), or random.", default=0, spellings=("--seed",)
    ),
    Keyword("contrasts", "text", "pairs (default), successive, trend, average or cells."),
    Keyword("control", "label", "Compare each group with this one."),
    Keyword(
        "adjust",
        "text",
        "step-down, single-step; or rom, hochberg, holm, bonferroni, fdr, none.",
        chooses=True,
    ),
    Keyword(
        "across_families",
        "flag",
        "Adjust over main effects, interactions and strata together.",
        default=False,
        check=flag,
    ),
    Keyword(
        "error_rate",
        "text",
        "Many outcomes or strata: outcome (default), familywise or fdr.",
        default="outcome",
        check=_among("outcome", "familywise", "fdr"),
        commands=("compare", "omnibus"),
    ),
    Keyword(
        "logic",
        "flag",
        "Use the logical structure of all pairs.",
        check=flag,
        negative=True,
        chooses=True,
    ),
    Keyword(
        "alternative",
        "text",
        "two-sided (default), less, greater or equivalent.",
        default="two-sided",
        check=_among("two-sided", "greater", "less", "equivalent"),
    ),
    Keyword(
        "margin",
        "number",
        "The largest unimportant difference, for equivalence or non-inferiority.",
        check=partial(between, low=0),
    ),
    Keyword("against", "number", "Test each group against this constant.", check=between),
    Keyword(
        "quantiles", "numbers", "Compare these quantiles, such as 0.25 0.5 0.75.", chooses=True
    ),
    Keyword(
        "interval", "text", "simultaneous (default), pointwise, stepwise or none.", chooses=True
    ),
    Keyword(
        "effect_size",
        "flag",
        "Add standardised differences (default).",
        default=True,
        check=flag,
        group="Output",
        commands=("compare",),
        negative=True,
        chooses=True,
    ),
    _tuning(
        "shape",
        "number",
        "modified-t: fix the skew-t shape.",
        check=partial(between, low=-1e4, high=1e4),
    ),
    _tuning("df", "number", "modified-t: fix the degrees of freedom.", check=_skew_t_df),
    _tuning(
        "scale",
        "text",
        "modified-t: common (default) or separate.",
        fallback="common",
        check=_among("common", "separate"),
    ),
    _tuning(
        "penalty",
        "flag",
        "modified-t: penalise the shape (default), or plain maximum likelihood.",
        fallback=True,
        check=flag,
        negative=True,
    ),
    _tuning(
        "centre",
        "text",
        "depth: estimate (default) or mean.",
        fallback="estimate",
        check=_among("estimate", "mean"),
        commands=("omnibus",),
    ),
    _tuning("reference", "text", "wald: hotelling, johansen or paper.", commands=("omnibus",)),
    _tuning(
        "variance",
        "text",
        "max-t: separate (default), larger (never below the pooled one), pooled or hc2. mixed and "
        "moderated-t: pooled (default) or separate.",
        fallback="separate",
        check=_among("separate", "larger", "pooled", "hc2"),
    ),
    _tuning(
        "covariance",
        "text",
        "mixed: unstructured, decaying, heterogeneous or compound (default: by the design).",
        check=_among("unstructured", "decaying", "heterogeneous", "compound"),
    ),
    _tuning(
        "slopes",
        "text",
        "mixed: a covariate's slope is common (default) to all occasions, or each has its own.",
        fallback="common",
        check=_among("common", "each"),
    ),
    _tuning(
        "mid_p",
        "flag",
        "permutation: count rearrangements that tie with the data as one half.",
        fallback=False,
        check=flag,
    ),
    _file("sheet", "text", "A sheet's name, or its position from 1."),
    _file("table", "whole", "One of the tables that posthoc tables lists, with its roles."),
    _file("encoding", "text", "Such as utf-8 or cp1252."),
    _file("separator", "text", "One character, tab or whitespace."),
    _file("decimal", "text", "The decimal mark: . or ,"),
    _file("header", "wholes", "The header's row or rows, from 1; 0 for none."),
    _file("cells", "text", "The range that holds the table, such as A7:B23."),
    _file("heading_rows", "whole", "With --table and --cells: how many rows are headings."),
    _file("label_columns", "whole", "With --table and --cells: how many columns are labels."),
    _file("transpose", "flag", "The variables are in rows."),
    _file(
        "fill_down",
        "several",
        "Labels are written once a block: in these columns or, without names, in all.",
    ),
    _file("first_row", "whole", "The first row of data."),
    _file("last_row", "whole", "The last row of data."),
    _file("keep_rows", "flag", "Keep every row, even one that looks like a mean or a note."),
)
KEYWORDS = {keyword.name: keyword for keyword in _TABLE}


def _is_default(name: str, value: Any) -> bool:
    if value is None:
        return name != "rng"  # There, None asks for a fresh seed.
    default = KEYWORDS[name].default if name in KEYWORDS else None
    return default is not None and isinstance(value, str | Real) and value == default


def given_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of a public call that are keywords, and that the caller changed.

    Those that the call gathered under "others" count too.
    """
    named = {name: value for name, value in arguments.items() if name in KEYWORDS}
    return without_defaults(named | arguments.get("others", {}))


def without_defaults(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords that differ from their defaults. The others count as not given."""
    return {name: value for name, value in keywords.items() if not _is_default(name, value)}


def value_of(name: str, given: Mapping[str, Any]) -> Any:
    """Return a keyword's checked value, or what holds when it is not given."""
    keyword = KEYWORDS[name]
    if name not in given:
        return keyword.fallback if keyword.default is None else keyword.default
    return keyword.check(name, given[name]) if keyword.check else given[name]
