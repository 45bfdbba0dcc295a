"""What was done, as data for programs and as sentences for the footer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.batches import batches, usable_subjects
from posthoc.design.contrasts import Contrast, Family
from posthoc.design.layout import Design
from posthoc.design.problem import Problem
from posthoc.design.roles import as_list
from posthoc.errors import counted
from posthoc.inference.effect_sizes import effect_name
from posthoc.inference.options import Method, Options
from posthoc.methods.signflip import resampling_steps, tied_outcomes
from posthoc.version import __version__

if TYPE_CHECKING:
    from posthoc.analysis.planning import Plan

_OUTCOMES_AT_ONCE = 64
_ADJUSTMENTS = {
    "step-down": "by stepping down on the resampled maximum",
    "single-step": "in a single step on the resampled maximum",
    "rom": "by Rom's method",
    "hochberg": "by Hochberg's method",
    "holm": "by Holm's method",
    "bonferroni": "by Bonferroni's method",
    "fdr": "by Benjamini and Hochberg's method",
    "chi-square": "by projection onto the Kruskal-Wallis test",
}
_INTERVALS = {
    "simultaneous": "simultaneous, holding for all rows of a family together",
    "pointwise": "pointwise, each holding on its own",
    "stepwise": "step-wise, each at the level of its own step and not simultaneous",
}
_REFERENCES = {"hotelling": "Hotelling's F", "johansen": "Johansen's F", "paper": "F(df1, ∞)"}


def _literal(value: Any) -> Any:
    """An argument as plain values, unaffected by what the caller does with it later."""
    if isinstance(value, Mapping):
        return {key: _literal(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_literal, value))
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "__iter__") and not isinstance(value, str):
        return [_literal(item) for item in as_list(value)]
    return value


@dataclass(frozen=True)
class Record:
    """An analysis, apart from its results."""

    design: Design
    families: list[Family]
    method: Method[Any]
    options: Options
    available: bool
    error_rate: str
    effects: bool
    function: str
    given: dict[str, Any]
    command: str | None = None  # Set by the command line.

    @classmethod
    def of(
        cls,
        plan: "Plan[Any]",
        function: str,
        given: dict[str, Any],
        error_rate: str = "outcome",
        effects: bool = False,
    ) -> "Record":
        """Record a plan, with the seed that it really used."""
        given = _literal(given) | ({"rng": plan.options.seed} if "rng" in given else {})
        parts = plan.design, plan.families, plan.method, plan.options, plan.available
        return cls(*parts, error_rate, effects, function, given)

    @property
    def call(self) -> str:
        """The command or call that reproduces the result."""
        arguments = "".join(f", {name}={value!r}" for name, value in self.given.items())
        return self.command or f"posthoc.{self.function}(data{arguments})"

    @property
    def title(self) -> str:
        """What is compared with what."""
        design = self.design
        what = (
            design.outcomes[0]
            if len(design.outcomes) == 1
            else f"{len(design.outcomes):,} outcomes"
        )
        by = f" by {design.factors[0].name}" if len(design.factors) == 1 else ""
        return f"{what}{by}: {design.summary}"

    @property
    def ranks(self) -> bool:
        """Whether the method is one of the rank procedures."""
        return self.method.estimators == "fixed" and self.method.estimator == "median"

    @property
    def controls_familywise(self) -> bool:
        """Whether the procedure is meant to hold the familywise error rate."""
        adjusted = self.options.adjust not in ("fdr", "none") and self.error_rate != "fdr"
        return self.method.familywise and adjusted

    def samples(self, outcome: int) -> list[Floats]:
        """Each group's analysed subjects for one outcome: (cells, subjects)."""
        groups = [group[outcome : outcome + 1] for group in self.design.groups]
        return [g[0][:, usable_subjects(g, self.available)[0]] for g in groups]

    @cached_property
    def _resampling(self) -> tuple[set[str], bool]:
        """The steps of `signflip`, and whether it met ties. This takes a pass over the data."""
        steps, any_tied = set(), False
        for batch in batches(self.design, self.available, False, _OUTCOMES_AT_ONCE):
            for family in self.families:
                problem = Problem.of(batch, family, marginal=False)
                tied = tied_outcomes(problem)
                steps |= resampling_steps(problem, self.options, tied)
                any_tied |= bool(tied.any())
        return steps, any_tied

    @property
    def tied(self) -> bool:
        """Whether the method applied its rules for ties to any outcome."""
        return self.method.name == "signflip" and self._resampling[1]

    @property
    def contrasts(self) -> list[Contrast]:
        """Those of all families, in the order of the table."""
        return [contrast for family in self.families for contrast in family.contrasts]

    def dropped(self) -> list[str]:
        """Everything that was set aside."""
        design, items = self.design, list(self.design.dropped)
        usable = np.hstack([usable_subjects(group, self.available) for group in design.groups])
        lost, total = (~usable).sum(1), usable.shape[1]
        if len(design.outcomes) == 1 and lost[0]:
            items.append(f"{lost[0]:,} of {total:,} subjects as incomplete")
        elif lost.any():
            where = counted(int(np.count_nonzero(lost)), "outcome")
            items.append(f"up to {lost.max():,} of {total:,} subjects as incomplete in {where}")
        return items

    def estimand(self) -> str:
        """What the estimate of a contrast is."""
        title = self.options.estimator.title
        if self.ranks:
            return "the Hodges-Lehmann shift (the median of all differences between two groups)"
        if self.options.scores == "differences":
            which = "differences" if self.design.shape[0] == 1 else "scores, within each group"
            return f"the {title} of the subjects' {which}"
        meaning = ""
        if title == "skew-t location":
            common = self.options.scale == "common"
            meaning = " (with a common scale, also that of the centres)"
            meaning = meaning if common else " (with separate scales, not that of the centres)"
        return f"the difference in the {title}{meaning}"

    def procedure(self) -> str:
        """The method, with what it resamples and its source."""
        method, options, detail = self.method, self.options, ""
        if method.name == "signflip":
            detail = ", " + " and ".join(sorted(self._resampling[0]))
        if method.name in ("signflip", "bootstrap-t") and not options.estimator.has_error:
            detail += ", scaled by the standard error of the 20% trimmed mean"
        if method.name == "depth":
            detail = f", centred on the {options.centre.replace('mean', 'bootstrap mean')}"
        if options.reference:
            detail = f", referred to {_REFERENCES[options.reference]}"
        sources = f", after {' and '.join(method.sources)}" if method.sources else ""
        return f"{method.title}{detail}{sources}"

    def adjustment(self) -> str:
        """How the p-values are adjusted, and for what."""
        options = self.options
        how = _ADJUSTMENTS.get(options.adjust or "", "by the procedure itself")
        if self.error_rate == "fdr":
            return f"{_ADJUSTMENTS['fdr']} over all outcomes, for the false discovery rate"
        if options.adjust == "none":
            return "not at all"
        if options.logic:
            everywhere = all(family.pairs is not None for family in self.families)
            how += f", using the logical structure{'' if everywhere else ' of the main effects'}"
        if len(self.families) > 1:
            how += ", within each family"
        elif self.given.get("across_families"):
            how += ", across all families"
        if len(self.design.outcomes) > 1:
            how += (
                ", over all outcomes" if self.error_rate == "familywise" else ", for each outcome"
            )
        return how

    def footer(self, exact: int = 0) -> list[tuple[str, str]]:
        """Headed sentences. `exact` is the number of sign flips, if all of them were used."""
        options, level = self.options, self.options.level
        lines = [("Method", f"{self.method.name}: {self.procedure()}.")]
        if self.function == "omnibus":
            lines.append(("Tested", f"{self.estimand()}."))
        else:
            averaged = len(self.design.factors) == 2 and "simple" not in self.given
            over = "; main effects average over the other factor" * averaged
            sided = f"; one-sided ({options.alternative})" * bool(options.side)
            lines.append(("Estimate", f"{self.estimand()}, first minus second{over}."))
            lines.append(("p-values", f"adjusted {self.adjustment()}{sided}."))
        if options.interval != "none":
            ranks = ", from pairwise ranks" * self.ranks
            lines.append(("Intervals", f"{level}, {_INTERVALS[options.interval]}{ranks}."))
        if self.effects:
            name = effect_name(self.method, options)
            lines.append(("Effect", f"{name}; its {level} bootstrap intervals are pointwise."))
        if options.n_resamples:
            drawn = f"{options.n_resamples:,}, seed {options.seed}."
            lines.append(
                (
                    "Resamples",
                    f"all {exact:,} sign flips (exact); for intervals {drawn}" if exact else drawn,
                )
            )
        if self.design.guesses:
            lines.append(("Guessed", "; ".join(self.design.guesses) + "."))
        kept = ". Incomplete subjects take part where they can" * self.available
        lines.append(("Dropped", f"{'; '.join(self.dropped()) or 'nothing'}{kept}."))
        return lines

    def settings(self) -> dict[str, Any]:
        """The options in force, as JSON values."""
        options, takes = self.options, self.method.takes
        own = ("shape", "df", "scale", "penalty", "centre", "reference")
        return {
            "version": __version__,
            "method": self.method.name,
            "estimator": options.estimator.name,
            "estimand": self.estimand(),
            "scores": options.scores,
            "adjust": options.adjust,
            "logic": options.logic,
            "error_rate": self.error_rate,
            "alpha": options.alpha,
            "alternative": options.alternative,
            "interval": options.interval,
            "effect_size": effect_name(self.method, options) if self.effects else None,
            "n_resamples": options.n_resamples or None,
            "seed": options.seed if options.n_resamples else None,
            "incomplete": "available" if self.available else "drop",
            **{name: getattr(options, name) for name in own if name in takes},
            "factors": [
                {"name": f.name, "levels": list(f.levels), "within": f.within}
                for f in self.design.factors
            ],
            "guessed": list(self.design.guesses),
            "dropped": self.dropped(),
        }
