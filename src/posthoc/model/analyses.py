"""The four kinds of finished analysis."""

from dataclasses import dataclass
from typing import Any

from posthoc.arrays import Floats, Ints
from posthoc.design.courses import Courses
from posthoc.design.design import PLACEHOLDERS, Factor
from posthoc.estimators.estimator import Estimator
from posthoc.model.procedure import Metadata, Procedure, Question
from posthoc.model.tidy import Columns
from posthoc.stats.skew_t_fit import Fit


@dataclass(frozen=True)
class ContrastLabel:
    """A contrast's labels. The fields are those of `Contrast`."""

    family: str
    label: str
    sides: tuple[str | None, str | None]
    cells: tuple[int, int] | None = None
    factor: str = ""
    where: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Covariate:
    """A covariate's values in each group, and each outcome's common slope on it."""

    name: str
    values: tuple[Floats, ...]
    mean: Floats  # For each outcome, over the rows that it has.
    slope: Floats


@dataclass(frozen=True)
class Part:
    """One family structure over all outcomes: the whole analysis, one stratum or one quantile."""

    factors: tuple[Factor, ...]
    design: str  # In a few words.
    outcomes: tuple[str, ...]
    labels: tuple[str, ...]
    rows: tuple[ContrastLabel, ...]
    procedures: tuple[Procedure, ...]
    chosen: Ints  # Each outcome's procedure.
    # For each group: (outcomes, cells, subjects). None if a stored result does not hold them.
    values: tuple[Floats, ...] | None
    covariates: tuple[Covariate, ...] = ()
    fits: tuple[Fit | None, ...] = ()
    # The ordered categories that the values 1, 2, ... stand for, if they do.
    scale_labels: tuple[str, ...] = ()
    by: str = ""  # The column whose level the stratum is.
    stratum: str = ""
    quantile: float | None = None
    # Where rows were combined: their values as (outcomes, rows), and each row's cell.
    subsamples: tuple[Floats, Ints] | None = None
    courses: Courses | None = None  # Those behind the values, if `curve` made them.
    # A user's own estimator cannot be stored, nor found again by its name.
    own_estimator: Estimator | None = None

    @property
    def heading(self) -> str:
        """Its stratum, such as "tissue = liver"."""
        if not self.by or self.by in PLACEHOLDERS:
            return self.stratum
        return f"{self.by} = {self.stratum}"

    @property
    def name(self) -> str:
        """What sets it apart from the other parts."""
        quantile = "" if self.quantile is None else f"quantile {self.quantile:g}"
        return ", ".join(filter(None, [self.heading, quantile]))


@dataclass(frozen=True)
class SensitivityModel:
    """The same contrasts under several analyses, the default first."""

    metadata: Metadata
    alpha: float
    analyses: dict[str, tuple[Procedure, ...]]
    table: Columns


@dataclass(frozen=True)
class OmnibusModel:
    """One test for each outcome and family. Each procedure comes with whom it was for."""

    metadata: Metadata
    procedures: tuple[tuple[str, Procedure], ...]
    table: Columns


@dataclass(frozen=True)
class ComparisonModel:
    """The tables hold the parts in turn, and within a part each outcome in turn."""

    metadata: Metadata
    question: Question
    parts: tuple[Part, ...]
    comparisons: Columns
    # Beside each comparison: "direction", the sign that the test points to, and "powerless".
    verdicts: Columns
    groups: Columns
    # Beside each group: "bar", "low" and "high" to draw, its "place" in the order of the letters,
    # and the reason for "no_letters".
    marks: Columns
    stages: Columns | None = None
    check: SensitivityModel | None = None
    # For crossed factors: the test of each factor and interaction, or why it could not be made.
    overall: OmnibusModel | None = None
    no_overall: str = ""


@dataclass(frozen=True)
class RatesModel:
    """How methods behaved in simulated data."""

    metadata: Metadata
    rows: tuple[dict[str, Any], ...]
    remarks: tuple[tuple[str, str], ...] = ()


AnyModel = ComparisonModel | OmnibusModel | SensitivityModel | RatesModel
