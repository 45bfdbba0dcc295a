"""The result of `omnibus`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from posthoc.arrays import Floats
from posthoc.presentation.document import Document, Table, number, p_value
from posthoc.results.base import Result
from posthoc.results.cautions import cautions
from posthoc.results.findings import note_sentences
from posthoc.results.record import Record


@dataclass(frozen=True, repr=False, eq=False)
class Omnibus(Result):
    """One test for each factor, and one for their interaction."""

    _record: Record
    _values: Floats  # Statistic, df1, df2, p and notes: (5, outcomes, families).

    @property
    def table(self) -> pd.DataFrame:
        """One row for each family, after an `outcome` column if there are several."""
        outcomes, names = self._record.design.outcomes, [f.name for f in self._record.families]
        table = pd.DataFrame(
            self._values[:4].reshape(4, -1).T.copy(), columns=["statistic", "df1", "df2", "p"]
        )
        table.insert(0, "family", names * len(outcomes))
        if len(outcomes) > 1:
            table.insert(0, "outcome", np.repeat(outcomes, len(names)))
        return table

    @property
    def settings(self) -> dict[str, Any]:
        return self._record.settings()

    def _cautions(self) -> list[str]:
        record = self._record
        texts = [*record.design.warnings, *record.design.unreadable.values(), *cautions(record)]
        for (outcome, f), bits in np.ndenumerate(self._values[4]):
            where = [record.design.outcomes[outcome]] * (len(record.design.outcomes) > 1)
            sentences = note_sentences(int(bits), record.method.name, record.options)
            texts += [f"{', '.join([*where, record.families[f].name])}: {s}" for s in sentences]
        return texts

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._cautions(), *(f"Dropped: {item}." for item in self._record.dropped()))

    def _document(self) -> Document:
        table = self.table
        rows = [
            [*labels, number(statistic, 3), number(df1, 0), number(df2, 1), p_value(p)]
            for *labels, statistic, df1, df2, p in table.to_numpy()
        ]
        shown = Table("", list(table.columns), rows, "l" * (table.shape[1] - 4) + "rrrr")
        return Document(self._record.title, [shown], self._record.footer(), self._cautions())

    def _json_tables(self) -> dict[str, Any]:
        return {"tests": self.table}
