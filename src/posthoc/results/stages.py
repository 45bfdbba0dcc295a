"""Johnsson's stage table."""

import pandas as pd

from posthoc.arrays import Ints
from posthoc.multiplicity.step_down import stage_order
from posthoc.results.findings import Findings
from posthoc.results.record import Record

_COLUMNS = (
    *("outcome", "stage", "higher", "lower", "difference"),
    *("p_stage", "p_stage_with_logic", "pattern", "exact", "p_adj"),
)


def _pattern(blocks: Ints, labels: list[str]) -> str | None:
    """Such as "a = b | c": the groups of a block are equal, and blocks differ."""
    if not blocks.any():
        return None
    members = (
        [label for g, label in enumerate(labels) if b >> g & 1] for b in dict.fromkeys(blocks)
    )
    return " | ".join(" = ".join(block) for block in members)


def stage_table(record: Record, findings: Findings) -> pd.DataFrame:
    """The stages in the order tested, from the largest difference down."""
    rows, labels, inference = [], record.design.labels, findings.inference
    for outcome, name in enumerate(record.design.outcomes):
        row, extras = findings.extras[outcome]
        stages = extras["stages"]
        for stage, c in enumerate(stage_order(stages.threshold[row]), start=1):
            estimate = inference.estimate[outcome, c]
            higher, lower = record.families[0].contrasts[c].sides[:: -1 if estimate < 0 else 1]
            own = stages.preliminary[row, c], stages.logical[row, c]
            found = _pattern(stages.patterns[row, c], labels), bool(stages.exact[row, c])
            rows.append(
                (
                    name,
                    stage,
                    higher,
                    lower,
                    abs(estimate),
                    *own,
                    *found,
                    inference.p_adj[outcome, c],
                )
            )
    return pd.DataFrame(rows, columns=list(_COLUMNS))
