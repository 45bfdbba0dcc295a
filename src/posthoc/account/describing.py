"""From a method and its options to the phrases and settings that an account keeps."""

from dataclasses import dataclass
from typing import Any

from posthoc.account.words import Effect, Procedure
from posthoc.inference import sources
from posthoc.inference.cautions import Situation
from posthoc.inference.effect_sizes import Limits, effect_name, effect_sources
from posthoc.inference.method import Method, Wording
from posthoc.version import __version__

_ADJUSTMENTS = {
    "": Wording("by the procedure itself"),
    "step-down": Wording("by stepping down on the resampled maximum", (sources.WESTFALL_YOUNG,)),
    "single-step": Wording("in a single step on the resampled maximum", (sources.WESTFALL_YOUNG,)),
    "rom": Wording("by Rom's method", (sources.ROM,)),
    "hochberg": Wording("by Hochberg's method", (sources.HOCHBERG,)),
    "holm": Wording("by Holm's method", (sources.HOLM,)),
    "bonferroni": Wording("by Bonferroni's method", (sources.Source("Dunn", 1961),)),
    "fdr": Wording("by Benjamini and Hochberg's method", (sources.BENJAMINI,)),
    "none": Wording(""),
}


@dataclass(frozen=True)
class Scope:
    """What a call asks for beyond the method's own options."""

    error_rate: str = "outcome"
    effects: bool = False
    across_families: bool = False
    several_outcomes: bool = False
    # The rule that adjusts the raw p-values of several outcomes, strata or quantiles together,
    # and what it runs over.
    pooling: str = ""
    pooled: tuple[str, ...] = ()

    @property
    def joint_maximum(self) -> bool:
        """Whether all outcomes are referred to one resampled maximum."""
        return bool(self.pooled) and not self.pooling


def estimand(method: Method[Any], situation: Situation) -> str:
    """What the estimate of a contrast is."""
    options = situation.options
    if method.estimand:
        return method.estimand(options)
    if options.scores == "differences":
        one_group = situation.design.shape[0] == 1
        which = "differences" if one_group else "scores, within each group"
        return f"the {options.estimator.title} of the subjects' {which}"
    return f"the difference in the {options.estimator.title}"


def _adjustment(method: Method[Any], situation: Situation, scope: Scope) -> Wording:
    options, families = situation.options, situation.families
    rule = method.adjusted.get(options.adjust or "") or _ADJUSTMENTS[options.adjust or ""]
    rule = _ADJUSTMENTS[scope.pooling] if scope.pooling else rule
    if not rule.phrase:
        return rule
    phrases, cited = [rule.phrase], rule.sources
    if options.logic:
        everywhere = all(family.pairs is not None for family in families)
        phrases.append(f"using the logical structure{'' if everywhere else ' of the main effects'}")
        cited += (sources.JOHNSSON,)
    if len(families) > 1:
        phrases.append("within each family")
    elif scope.across_families:
        phrases.append("across all families")
    if scope.pooled:
        phrases.append(f"over all {' and '.join(scope.pooled)}")
    if scope.several_outcomes and "outcomes" not in scope.pooled:
        phrases.append("for each outcome")
    if scope.pooling == "fdr":
        phrases.append("for the false discovery rate")
    return Wording(", ".join(phrases), cited)


def _effect(method: Method[Any], situation: Situation, limits: frozenset[Limits]) -> Effect:
    options, kinds = situation.options, [kind.value for kind in Limits if kind in limits]
    symbol = {"mean": "g", "trimmed": "dR"}.get(situation.estimator, "d")
    intervals = "intervals are " + ", or ".join(kinds or ["pointwise"])
    if limits - {Limits.NONE}:
        intervals = intervals.replace(" are ", " are pointwise, ", 1)
    return Effect(effect_name(method, options), symbol, intervals, effect_sources(method, options))


def describe(
    method: Method[Any], situation: Situation, scope: Scope, limits: frozenset[Limits] = frozenset()
) -> Procedure:
    """A method as it ran."""
    options, conduct = situation.options, situation.conduct
    steps = " and ".join(sorted(conduct.steps))
    details = method.details(situation) if method.details else ()
    adjustment = _adjustment(method, situation, scope)
    source = (
        None if method.estimators == "fixed" else sources.OF_ESTIMATORS.get(situation.estimator)
    )
    adjusted = options.adjust not in ("fdr", "none") and scope.error_rate != "fdr"
    return Procedure(
        method.name,
        ", ".join(filter(None, [method.title, steps, *details])),
        method.sources,
        options.estimator.name,
        options.estimator.title,
        (source,) if source else (),
        estimand(method, situation),
        adjustment.phrase,
        adjustment.sources,
        familywise=method.familywise and adjusted,
        symbol=method.symbol,
        intervals_from=method.intervals_from,
        effect=_effect(method, situation, limits) if scope.effects else None,
        resamples=options.n_resamples,
        seed=options.seed,
        enumerated=conduct.enumerated,
        draws_for_intervals=conduct.draws_for_intervals,
        figures=method.figures,
    )


def settings_of(
    method: Method[Any], situation: Situation, scope: Scope, procedure: Procedure
) -> dict[str, Any]:
    """The options in force, as JSON values."""
    options, design = situation.options, situation.design
    own = ("shape", "df", "scale", "penalty", "centre", "reference", "variance")
    return {
        "version": __version__,
        "method": method.name,
        "chosen_because": procedure.reason or None,
        "estimator": options.estimator.name,
        "estimand": procedure.estimand,
        "scores": options.scores,
        "adjust": options.adjust,
        "logic": options.logic,
        "error_rate": scope.error_rate,
        "alpha": options.alpha,
        "alternative": options.alternative,
        "interval": options.interval,
        "effect_size": procedure.effect.name if procedure.effect else None,
        "n_resamples": options.n_resamples or None,
        "seed": options.seed if options.n_resamples else None,
        "incomplete": "available" if situation.available else "drop",
        **{name: getattr(options, name) for name in own if name in method.takes},
        "factors": [
            {"name": f.name, "levels": list(f.levels), "within": f.within} for f in design.factors
        ],
        "guessed": list(design.guesses),
    }
