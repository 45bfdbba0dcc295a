"""The result of `sensitivity`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from posthoc.presentation.document import Document, Table, p_value
from posthoc.results.base import Result
from posthoc.results.comparison import Comparison

_CAVEAT = (
    "This is a check, not a menu. Report the analysis that you planned: picking the column with "
    "the smallest p-value voids the error rate."
)


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Result):
    """The same contrasts under several methods."""

    _results: dict[str, Comparison]

    def _verdicts(self) -> list[str]:
        tables = [result.table for result in self._results.values()]
        alpha = self._results["default"].settings["alpha"]
        p = np.array([table["p_adj"] for table in tables])
        claims = np.sign([table["estimate"] for table in tables]) * (p <= alpha)
        agreed = np.where(claims[0] == 0, "none differ", "all differ")
        verdicts = np.where((claims == claims[0]).all(0), agreed, "depends")
        return list(np.where(np.isnan(p).any(0), "not all tested", verdicts).tolist())

    @property
    def table(self) -> pd.DataFrame:
        """One row for each contrast and analysis, with whether the analyses agree."""
        kept = [
            "outcome",
            "family",
            "contrast",
            "estimate",
            "ci_low",
            "ci_high",
            "p_adj",
            "reject",
            "note",
        ]
        verdicts = self._verdicts()
        parts = [
            r.table[kept].assign(analysis=a, agreement=verdicts) for a, r in self._results.items()
        ]
        joined = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
        return joined[[*kept[:3], "analysis", *kept[3:], "agreement"]]

    @property
    def settings(self) -> dict[str, Any]:
        return {name: result.settings for name, result in self._results.items()}

    @property
    def warnings(self) -> tuple[str, ...]:
        shared = set.intersection(*(set(result.warnings) for result in self._results.values()))
        texts = (
            text if text in shared else f"{name}: {text}"
            for name, result in self._results.items()
            for text in result.warnings
        )
        return tuple(dict.fromkeys(texts))

    def _document(self) -> Document:
        record = self._results["default"]._record
        tables = [result.table for result in self._results.values()]
        labels = tables[0]["contrast"]
        if len(record.design.outcomes) > 1:
            labels = tables[0]["outcome"] + ": " + labels
        marked = [
            [p_value(p) + ("*" if p <= record.options.alpha else " ") for p in table["p_adj"]]
            for table in tables
        ]
        rows = [list(row) for row in zip(labels, *marked, self._verdicts(), strict=True)]
        title = f"Adjusted p-values (* at most {record.options.alpha:g})"
        table = Table(title, ["contrast", *self._results, "conclusion"], rows, "lrrrrl")
        records = {name: result._record for name, result in self._results.items()}
        footer = [
            (name, f"{r.method.name}, on {r.estimand()}; adjusted {r.adjustment()}.")
            for name, r in records.items()
        ]
        footer += [line for line in record.footer() if line[0] in ("Resamples", "Guessed")]
        return Document("Sensitivity to the method", [_CAVEAT, table], footer, self.warnings)

    def _json_tables(self) -> dict[str, Any]:
        return {"sensitivity": self.table}
