"""What a diagnostic, or the description of a method, can ask about an analysis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.batches import usable_subjects
from posthoc.design.contrasts import Family
from posthoc.design.design import Design
from posthoc.stats.inference import Trace
from posthoc.stats.linear_model import LinearModel
from posthoc.stats.options import Options


@dataclass(frozen=True)
class Analysis:
    """An analysis that has run, as its method sees it when it describes what it did."""

    method: str
    design: Design
    families: list[Family]
    options: Options
    available: bool
    trace: Trace

    @property
    def estimator(self) -> str:
        """The estimator's name, without its parameter."""
        return self.options.estimator.name.partition(":")[0]

    @cached_property
    def smallest(self) -> int:
        """The smallest group that can be tested, in a typical outcome. Zero if none can."""
        counts = [np.sort(usable_subjects(g, self.available).sum(1)) for g in self.design.groups]
        sizes = [int(ordered[(len(ordered) - 1) // 2]) for ordered in counts]
        return min((n for n in sizes if n >= self.options.estimator.minimum), default=0)

    @cached_property
    def cells(self) -> dict[str, Floats]:
        """The complete subjects' values in each cell with two or more, if there is one outcome."""
        if len(self.design.outcomes) > 1:
            return {}
        if self.model:  # Each value less its block's and its covariates' part.
            model, y = self.model
            fitted = model.least_squares(y, "pooled")
            adjusted = fitted.residuals[0] + fitted.locations[0].repeat(model.sizes)
            every = np.split(adjusted, model.sizes.cumsum()[:-1])
        else:
            complete = (g[0][:, usable_subjects(g, False)[0]] for g in self.design.groups)
            every = [cell[~np.isnan(cell)] for group in complete for cell in group]
        values = zip(self.design.labels, every, strict=True)
        return {label: cell for label, cell in values if len(cell) > 1}

    @cached_property
    def every_cell(self) -> dict[str, Floats]:
        """As `cells`, with the values of incomplete subjects too."""
        every = (cell[~np.isnan(cell)] for group in self.design.groups for cell in group[0])
        values = zip(self.design.labels, every, strict=True)
        return {label: x for label, x in values if len(x) > 1 and len(self.design.outcomes) == 1}

    @cached_property
    def model(self) -> tuple[LinearModel, Floats] | None:
        """The linear model and its values, if there are blocks or covariates and one outcome."""
        design = self.design
        if design.nuisance is None or design.repeated or len(design.outcomes) > 1:
            return None
        sizes = [group.shape[-1] for group in design.groups]
        return LinearModel.of(sizes, design.nuisance), np.hstack([g[:, 0] for g in design.groups])

    @property
    def between_groups(self) -> bool:
        """Whether some contrast sets independent groups against each other."""
        return any(((family.weight != 0).sum(-1) > 1).any() for family in self.families)

    @property
    def single_tests(self) -> bool:
        """Whether each family is one contrast, so that none has anything to adjust."""
        return {len(family.contrasts) for family in self.families} == {1}
