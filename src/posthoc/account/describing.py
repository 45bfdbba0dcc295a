"""From a method and its options to the phrases and settings that an account keeps."""

from dataclasses import dataclass
from typing import Any

from posthoc.account.words import Effect, Procedure
from posthoc.inference import sources
from posthoc.inference.cautions import Situation
from posthoc.inference.effect_sizes import effect_name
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
    if scope.error_rate == "fdr":
        rule = _ADJUSTMENTS["fdr"]
        return Wording(
            f"{rule.phrase} over all outcomes, for the false discovery rate", rule.sources
        )
    rule = method.adjusted.get(options.adjust or "") or _ADJUSTMENTS[options.adjust or ""]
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
    if scope.several_outcomes:
        together = scope.error_rate == "familywise"
        phrases.append("over all outcomes" if together else "for each outcome")
    return Wording(", ".join(phrases), cited)


def _effect(method: Method[Any], situation: Situation) -> Effect:
    name = effect_name(method, situation.options)
    symbol = {"mean": "g", "trimmed": "dR"}.get(situation.estimator, "d")
    cited = (sources.ALGINA,) if "Algina" in name else ()
    return Effect(name, symbol, "bootstrap intervals are pointwise", cited)


def describe(method: Method[Any], situation: Situation, scope: Scope) -> Procedure:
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
        effect=_effect(method, situation) if scope.effects else None,
        resamples=options.n_resamples,
        seed=options.seed,
        enumerated=conduct.enumerated,
        figures=method.figures,
    )


def settings_of(
    method: Method[Any], situation: Situation, scope: Scope, procedure: Procedure
) -> dict[str, Any]:
    """The options in force, as JSON values."""
    options, design = situation.options, situation.design
    own = ("shape", "df", "scale", "penalty", "centre", "reference")
    return {
        "version": __version__,
        "method": method.name,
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
