"""The fitted skew-t model, beside its simpler rivals."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from posthoc.model import frames
from posthoc.stats.skew_t_fit import Fit


@dataclass(frozen=True, repr=False)
class SkewTFit(Fit):
    """The one-way skew-t model as fitted to one outcome."""

    @property
    def models(self) -> pd.DataFrame:
        """The log-likelihood and AIC beside those of the normal, t and skew-normal fits."""
        return frames.rivals(self)

    def as_dict(self) -> dict[str, Any]:
        """Return the public fields, for JSON."""
        return frames.fit_fields(self)

    def __repr__(self) -> str:
        from posthoc.report.printout import fit_document

        return fit_document(self).text()
