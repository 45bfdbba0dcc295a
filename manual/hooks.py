"""The parts of the manual that MkDocs makes from the code and the data, in place of a comment."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import posthoc
from posthoc.methods.catalogue import COMPARISONS
from posthoc.pipeline.auto import RULES
from posthoc.pipeline.keywords import KEYWORDS

DATA = Path(__file__).parent.parent / "docs/data"
SHOWN_ROWS = 8
DESIGNS = {
    "any": "All",
    "repeated": "With repeated measures",
    "between": "Independent groups",
    "one-way": "One factor",
    "independent": "One factor, independent",
    "paired": "One factor, repeated",
}


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def sheet(name: str) -> str:
    """A file's first rows, as a spreadsheet shows them."""
    rows = [*csv.reader((DATA / name).read_text("utf-8").splitlines())]
    shown = rows if len(rows) <= SHOWN_ROWS else rows[:5]
    width = max(map(len, shown))
    head, *body = (row + [""] * (width - len(row)) for row in shown)
    part = f": an excerpt of its {len(rows)} rows" if shown != rows else ""
    return f"[`{name}`](../data/{name}){part}\n\n{table(head, body)}"


def methods() -> str:
    rows = [
        [
            f"{code([name])}: {method.title}",
            code([method.estimator]),
            code(method.adjustments),
            DESIGNS[method.designs] + ", with blocks and covariates" * method.fits_linear_model,
            "Ours, after " * method.ours
            + "; ".join(f"{s.authors} ({s.year})" for s in method.sources),
        ]
        for name, method in COMPARISONS.items()
    ]
    return table(["`method`", "Estimator", "`adjust` (default first)", "Designs", "Source"], rows)


def default() -> str:
    rows = []
    for rule in RULES["auto"]:
        keywords = [
            f"{name}={value!r}" for name, value in rule.keywords.items() if name in KEYWORDS
        ]
        rows.append([rule.when, code([rule.method]), code(keywords)])
    return table(["The data", "Procedure", "With"], rows)


def keywords() -> str:
    parts, groups = [], [*dict.fromkeys(keyword.group for keyword in KEYWORDS.values())]
    ordered = sorted(KEYWORDS.values(), key=lambda keyword: groups.index(keyword.group))
    for group, members in groupby(ordered, lambda keyword: keyword.group):
        rows = [[code([keyword.name]), code([keyword.flag]), keyword.help] for keyword in members]
        parts += [f"## {group}", table(["Keyword", "Flag", "Meaning"], rows)]
    return "\n\n".join(parts)


def paragraph() -> str:
    result = posthoc.compare(posthoc.read(DATA / "enzyme.csv"), value="enzyme", between="treatment")
    return f"> {result.methods_paragraph}"


def on_page_markdown(markdown: str, **_: Any) -> str:
    made = {function.__name__: function for function in (methods, default, keywords, paragraph)}
    markdown = re.sub(r"<!-- sheet: (\S+) -->", lambda found: sheet(found[1]), markdown)
    return re.sub(r"<!-- generated: (\w+) -->", lambda found: made[found[1]](), markdown)
