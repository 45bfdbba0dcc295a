"""Tables from the lists of records in stored JSON."""

from typing import Any

import numpy as np

from posthoc.model.tidy import Columns, Texts

COMPARISON_COLUMNS = (
    *("outcome", "family", "contrast", "group1", "group2", "n1", "n2", "estimate", "ci_low"),
    *("ci_high", "se", "statistic", "df", "p_raw", "p_adj", "reject", "effect_size"),
    *("effect_low", "effect_high", "note"),
)
_STAGE_COLUMNS = (
    *("outcome", "stage", "higher", "lower", "difference"),
    *("p_stage", "p_stage_with_logic", "pattern", "exact", "p_adj"),
)
_TEXT = {
    *("outcome", "family", "contrast", "group1", "group2", "note", "group", "letters", "by"),
    *("analysis", "agreement", "higher", "lower", "pattern"),
}
_TYPES = {"n": int, "n1": int, "n2": int, "stage": int, "exact": bool}


def stored_table(content: dict[str, Any], key: str) -> Columns:
    """Return the table under `key`, with the infinite values that its nulls stand for."""
    records = content[key]
    names = _STAGE_COLUMNS if key == "stages" and not records else records[0]
    table: dict[str, Any] = {}
    for name in names:
        values = [record[name] for record in records]
        if name not in _TEXT:
            table[name] = np.array(values, _TYPES.get(name, float))
        elif all(isinstance(value, str | None) for value in values):
            table[name] = Texts.of(values)
        else:
            raise ValueError(f"{name} holds something other than text")

    infinite = content["account"]["infinite"][key] if "account" in content else {}
    for name, (below, above) in infinite.items():
        table[name][below] = -np.inf
        table[name][above] = np.inf
    return table
