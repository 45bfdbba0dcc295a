"""The result of `compare`."""

import os
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from posthoc.account.letters import letters_for
from posthoc.arrays import Floats, Ints
from posthoc.errors import InputError, not_found
from posthoc.estimators.choice import SkewTLocation
from posthoc.estimators.resampler import evaluate
from posthoc.inference.answers import Note
from posthoc.results.base import Result
from posthoc.results.cautions import cautions
from posthoc.results.findings import EXPLANATORY, Findings, note_sentences
from posthoc.results.fit import SkewTFit, describe_fit
from posthoc.results.record import Record
from posthoc.results.stages import stage_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from posthoc.presentation.document import Document

_TEXT: Any = pd.Series(["text"]).dtype
_NUMBERS = (
    *(("estimate", "estimate"), ("ci_low", "low"), ("ci_high", "high"), ("se", "se")),
    *(("statistic", "statistic"), ("df", "df"), ("p_raw", "p_raw"), ("p_adj", "p_adj")),
)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """Estimates, intervals and adjusted p-values for one or more families of contrasts."""

    _record: Record
    _findings: list[Findings]

    def _joined(self, field: str) -> Floats:
        """One of the method's arrays for all families: (outcomes, contrasts)."""
        parts = [(getattr(f.inference, field), f.inference.estimate) for f in self._findings]
        return np.concatenate([like * np.nan if part is None else part for part, like in parts], 1)

    @cached_property
    def _notes(self) -> Ints:
        return np.hstack([findings.inference.notes for findings in self._findings])

    def _sentences(self, bits: int) -> list[str]:
        return note_sentences(bits, self._record.method.name, self._record.options)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each comparison, with the same columns for every method."""
        record, notes = self._record, self._notes.ravel().tolist()
        contrasts = record.contrasts
        outcomes, width = record.design.outcomes, len(contrasts)
        words = {bits: " ".join(self._sentences(bits)) or None for bits in set(notes)}
        remarks = [words[bits] for bits in notes]
        for outcome, reason in record.design.unreadable.items():
            remarks[outcome * width : (outcome + 1) * width] = [f"Not tested: {reason}"] * width
        texts: dict[str, list[Any]] = {
            "outcome": [outcome for outcome in outcomes for _ in contrasts],
            "family": [contrast.family for contrast in contrasts] * len(outcomes),
            "contrast": [contrast.label for contrast in contrasts] * len(outcomes),
            "group1": [contrast.sides[0] for contrast in contrasts] * len(outcomes),
            "group2": [contrast.sides[1] for contrast in contrasts] * len(outcomes),
        }
        # One conversion serves all the text: pandas charges by the call.
        joined, rows = pd.array([*chain(*texts.values(), remarks)], _TEXT), len(notes)
        columns: dict[str, Any] = {
            name: joined[i * rows : (i + 1) * rows] for i, name in enumerate(texts)
        }
        columns["n1"], columns["n2"] = np.dstack([f.sizes for f in self._findings]).reshape(2, -1)
        columns |= {name: self._joined(field).ravel() for name, field in _NUMBERS}
        p = columns["p_adj"]
        columns["reject"] = pd.arrays.BooleanArray(p <= record.options.alpha, np.isnan(p))
        effects = np.dstack([findings.effects for findings in self._findings]).reshape(3, -1)
        columns["effect_size"], columns["effect_low"], columns["effect_high"] = effects
        columns["note"] = joined[-rows:]
        return pd.DataFrame(columns, index=pd.RangeIndex(len(p)), copy=False)

    @cached_property
    def _locations(self) -> tuple[Ints, Floats]:
        """Each cell's size and estimate: (outcomes, cells of all groups)."""
        record, estimator = self._record, self._record.options.estimator
        groups = list(record.design.groups)
        if not record.available:
            groups = [np.where(np.isnan(g).any(1, keepdims=True), np.nan, g) for g in groups]
        sizes = np.hstack([(group == group).sum(-1) for group in groups])
        if not isinstance(estimator, SkewTLocation):
            with np.errstate(all="ignore"):
                return sizes, np.hstack([evaluate(estimator, group)[0] for group in groups])
        estimates = np.full(sizes.shape, np.nan)
        for outcome, (row, extras) in self._findings[0].extras.items():
            if fitted := extras.get("fits"):
                estimates[outcome, fitted.groups] = fitted.fits.locations[row]
        return sizes, estimates

    @cached_property
    def _letters(self) -> list[str | None]:
        record, estimates = self._record, self._locations[1]
        pairs, count = record.families[0].pairs, estimates.shape[1]
        if pairs is None or len(record.families) > 1 or pairs.max() + 1 != count:
            return [None] * estimates.size
        outcomes = zip(estimates, self._findings[0].inference.p_adj, strict=True)
        return [*chain(*(letters_for(own, pairs, p, record.options.alpha) for own, p in outcomes))]

    @property
    def groups(self) -> pd.DataFrame:
        """One row for each group or cell. Those that share a letter were not found to differ."""
        design, (sizes, estimates) = self._record.design, self._locations
        return pd.DataFrame(
            {
                "outcome": [outcome for outcome in design.outcomes for _ in range(sizes.shape[1])],
                "group": design.labels * len(design.outcomes),
                "n": sizes.flatten(),
                "estimate": estimates.flatten(),
                "letters": pd.array(self._letters, _TEXT),
            }
        )

    @property
    def stages(self) -> pd.DataFrame | None:
        """For method "johnsson": each stage's p-value without and with the logical structure."""
        if self._record.method.name != "johnsson":
            return None
        return stage_table(self._record, self._findings[0])

    @cached_property
    def fits(self) -> tuple[SkewTFit | None, ...]:
        """For method "modified-t": the skew-t fit for each outcome."""
        extras = self._findings[0].extras
        return tuple(
            describe_fit(self._record, outcome, extras[outcome][0], extras[outcome][1].get("fits"))
            for outcome in range(len(extras))
        )

    @property
    def fit(self) -> SkewTFit | None:
        """For method "modified-t" and one outcome: the skew-t fit."""
        if len(self.fits) > 1 and self._record.method.name == "modified-t":
            raise InputError("There are several outcomes: use fits, which holds one for each.")
        return self.fits[0]

    @property
    def settings(self) -> dict[str, Any]:
        return self._record.settings()

    @cached_property
    def _cautions(self) -> list[str]:
        """The warnings that neither the footer nor a row's note already shows."""
        of_fits = dict.fromkeys(text for fit in self.fits if fit for text in fit.warnings)
        return [*self._record.design.warnings, *cautions(self._record), *of_fits]

    @property
    def warnings(self) -> tuple[str, ...]:
        rows = [
            f"{count:,} of {self._notes.size:,} comparisons: {sentence}"
            for note in Note
            if not note & EXPLANATORY and (count := np.count_nonzero(self._notes & note))
            for sentence in self._sentences(note)
        ]
        dropped = [f"Dropped: {item}." for item in self._record.dropped()]
        return (*self._cautions, *self._record.design.unreadable.values(), *rows, *dropped)

    @property
    def _exact_flips(self) -> int:
        flips = {extras.get("exact", 0) for _, extras in self._findings[0].extras.values()}
        return int(flips.pop()) if len(flips) == 1 else 0

    def _footer(self) -> list[tuple[str, str]]:
        return self._record.footer(self._exact_flips)

    def _outcome(self, outcome: str | None) -> int:
        """The position of the outcome to show."""
        names = self._record.design.outcomes
        if outcome is None and len(names) > 1:
            raise InputError("There are several outcomes: choose one with outcome=.")
        if outcome is not None and outcome not in names:
            raise not_found("outcome", outcome, names)
        return 0 if outcome is None else names.index(outcome)

    def _document(self) -> "Document":
        from posthoc.presentation.summary import summarise

        return summarise(self)

    def _json_tables(self) -> dict[str, Any]:
        tables: dict[str, Any] = {"groups": self.groups, "comparisons": self.table}
        if (stages := self.stages) is not None:
            tables["stages"] = stages
        if any(self.fits):
            tables["fits"] = [fit and fit.as_dict() for fit in self.fits]
        return tables

    def plot(
        self,
        kind: str | None = None,
        ax: "Axes | None" = None,
        outcome: str | None = None,
        contrast: str | None = None,
    ) -> "Axes":
        """Draw the result and return the axes.

        `kind` is "points" (the default for one factor), "forest", "interaction" (the default for
        two), "cloud", "ordering" or "fit". `outcome` chooses among many, and `contrast` names the
        pair for the cloud, which is otherwise the first.
        """
        from posthoc.presentation.plots import draw

        return draw(self, kind, ax, self._outcome(outcome), contrast)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """A self-contained report, also written to `path` if one is given."""
        from posthoc.presentation.files import write_whole
        from posthoc.presentation.report import render

        page = render(self)
        if path is not None:
            write_whole(path, page.encode())
        return page
