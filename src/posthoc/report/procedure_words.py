"""From a method and its options to the phrases and settings that a model keeps."""

import math
from itertools import groupby
from operator import itemgetter
from typing import Any

from posthoc.diagnostics.analysis import Analysis
from posthoc.estimators.trimming import Mean
from posthoc.methods.method import Method, Wording
from posthoc.methods.own_rules import OWN_RULES
from posthoc.methods.references import (
    ALGINA_2005,
    BENJAMINI_1995,
    DUNN_1961,
    HEDGES_1981,
    HOCHBERG_1988,
    HOLM_1979,
    JOHNSSON_1986,
    OF_ESTIMATORS,
    ROM_1990,
    WESTFALL_1993,
    Citation,
)
from posthoc.model.procedure import Effect, Procedure
from posthoc.model.scope import Scope
from posthoc.stats.effect_sizes import effect_estimators
from posthoc.stats.inference import EffectLimits
from posthoc.stats.options import Options
from posthoc.version import __version__

_ADJUSTMENTS = {
    "": Wording("by the procedure itself"),
    "step-down": Wording("by stepping down on the resampled maximum", (WESTFALL_1993,)),
    "single-step": Wording("in a single step on the resampled maximum", (WESTFALL_1993,)),
    "rom": Wording("by Rom's method", (ROM_1990,)),
    "hochberg": Wording("by Hochberg's method", (HOCHBERG_1988,)),
    "holm": Wording("by Holm's method", (HOLM_1979,)),
    "bonferroni": Wording("by Bonferroni's method", (DUNN_1961,)),
    "fdr": Wording("by Benjamini and Hochberg's method", (BENJAMINI_1995,)),
    "none": Wording(""),
}


def pooled_in_words(scope: Scope) -> str:
    """Return what one adjustment runs over, such as "outcomes and levels of tissue"."""
    names = {
        "outcomes": scope.over_outcomes,
        f"levels of {scope.by}": scope.over_strata,
        "quantiles": scope.over_quantiles,
    }
    return " and ".join(name for name, is_pooled in names.items() if is_pooled)


def estimand(method: Method[Any], analysis: Analysis) -> str:
    """Return what the estimate of a contrast is."""
    options = analysis.options
    design = analysis.design
    first = analysis.families[0] if analysis.families else None
    if method.estimand:
        return method.estimand(analysis)
    title = location_title(method, analysis)
    if first and first.against is not None:
        constant = math.exp(first.against) if design.logged else first.against
        return f"each group's {title} {'over' if design.logged else 'minus'} {constant:g}"

    # A score that is one cell alone, as in a comparison of groups at one time, is no difference.
    single = all(((family.scores != 0).sum(-1) == 1).all() for family in analysis.families)
    if options.scores == "differences" and not (single and first):
        which = "ratios" if design.logged else "differences"
        if design.shape[0] > 1:
            which = "scores, within each group"
        return f"the {title} of the subjects' {which}"
    if design.logged:
        return f"the ratio of {title}s" if title.endswith("mean") else f"the ratio in the {title}"
    return f"the difference in the {title}"


def estimand_name(procedure: Procedure) -> str:
    """Return the estimand without its article and its explanation, as an axis shows it."""
    return procedure.estimand.removeprefix("the ").partition(", which")[0]


def location_title(method: Method[Any], analysis: Analysis) -> str:
    """Return what each group's estimate is."""
    design = analysis.design
    title = method.locations or analysis.options.estimator.title
    if design.logged and title != "median":
        if title.endswith("mean"):
            title = title.replace("mean", "geometric mean")
        else:
            title = f"{title} (on the log scale)"
    if design.has_nuisance:
        return f"adjusted {title}"
    return f"model's {title}" if method.modelled else title


def _adjustment(method: Method[Any], analysis: Analysis, scope: Scope) -> Wording:
    """Return the phrase that follows "adjusted", which is empty if the p-values were not."""
    options = analysis.options
    families = analysis.families
    adjust = options.adjust or ""
    rule = method.adjustment_wording.get(adjust) or _ADJUSTMENTS[adjust]
    if scope.pooling:
        rule = _ADJUSTMENTS[scope.pooling]
    if not rule.phrase or (analysis.single_tests and not scope.is_pooled):
        return Wording("")

    phrases = [rule.phrase]
    cited = rule.sources
    if options.logic:
        everywhere = all(family.pairs is not None for family in families)
        phrases.append(f"using the logical structure{'' if everywhere else ' of the main effects'}")
        cited += (JOHNSSON_1986,)
    if len(families) > 1:
        phrases.append("within each family")
    elif scope.across_families and len(analysis.design.factors) > 1:
        phrases.append("across all families")
    if scope.is_pooled:
        phrases.append(f"over all {pooled_in_words(scope)}")
    if scope.several_outcomes and not scope.over_outcomes:
        phrases.append("for each outcome")
    if scope.pooling == "fdr":
        phrases.append("for the false discovery rate")
    return Wording(", ".join(phrases), cited)


def how_adjusted(procedure: Procedure) -> str:
    """Return how the p-values were adjusted, or that they were not."""
    return f"adjusted {procedure.adjustment}" if procedure.adjustment else "not adjusted"


def _effect_name(method: Method[Any], options: Options, adjusted: bool) -> str:
    """Return what the effect size is, for the footer."""
    if adjusted and isinstance(options.estimator, Mean):
        return "Hedges' g, in residual standard deviations of the model"
    if adjusted:
        return "the estimate in the rescaled median size of the model's residuals"
    location, spread = effect_estimators(options.estimator, method.estimators == "fixed")
    samples = "the subjects' scores" if options.scores == "differences" else "the groups compared"
    samples += ", on the log scale" if options.ratio else ""
    if isinstance(location, Mean):
        return f"Hedges' g, in standard deviations of {samples}"
    scale = f"rescaled {100 * spread.proportion:g}% Winsorized standard deviations of {samples}"
    if location == spread:
        return f"the robust standardised difference of Algina, Keselman and Penfield, in {scale}"
    return f"the estimate in {scale}"


def _effect_sources(method: Method[Any], options: Options) -> tuple[Citation, ...]:
    """Whose effect size it is."""
    mean = isinstance(effect_estimators(options.estimator, method.estimators == "fixed")[0], Mean)
    return (HEDGES_1981,) if mean else (ALGINA_2005,)


def _effect(method: Method[Any], analysis: Analysis) -> Effect:
    """Return the effect size's name, its symbol, and how its intervals were found."""
    limits = analysis.trace.effect_limits
    options = analysis.options
    kinds = [kind.value for kind in EffectLimits if kind in limits]
    symbol = {"mean": "g", "trimmed": "dR"}.get(analysis.estimator, "d")
    how = ", or ".join(kinds or ["pointwise"])
    if limits - {EffectLimits.NONE}:
        how = f"pointwise, {how}"
    intervals = f"intervals are {how}"
    if method.effect:
        name, symbol, cited = method.effect(analysis)
        return Effect(name, symbol, intervals, cited)
    adjusted = analysis.design.has_nuisance
    cited = () if adjusted and symbol != "g" else _effect_sources(method, options)
    return Effect(_effect_name(method, options, adjusted), symbol, intervals, cited)


def _estimator_sources(method: Method[Any], analysis: Analysis) -> tuple[Citation, ...]:
    if method.estimators == "fixed":
        return method.estimand_sources
    return OF_ESTIMATORS.get(analysis.estimator, ())


def describe(method: Method[Any], analysis: Analysis, scope: Scope) -> Procedure:
    """Return a method as it ran."""
    options = analysis.options
    trace = analysis.trace
    title = method.title_for(analysis) if method.title_for and analysis.families else method.title
    steps = " and ".join(sorted(trace.steps))
    details = method.details(analysis) if method.details else ()
    adjustment = _adjustment(method, analysis, scope)
    adjusted = options.adjust not in ("fdr", "none") and scope.error_rate != "fdr"
    alone = analysis.single_tests and not scope.is_pooled
    return Procedure(
        method=method.name,
        description=", ".join(filter(None, [title, steps, *details])),
        sources=(*method.sources, *(method.more_sources(analysis) if method.more_sources else ())),
        estimator=options.estimator.name,
        estimator_title=location_title(method, analysis),
        estimator_sources=_estimator_sources(method, analysis),
        estimand=estimand(method, analysis),
        adjustment=adjustment.phrase,
        adjustment_sources=adjustment.sources,
        familywise=alone or (method.familywise and adjusted),
        symbol=method.symbol,
        intervals_from=method.intervals_from,
        effect=_effect(method, analysis) if scope.effects and not method.locations else None,
        resamples=options.n_resamples if trace.random else 0,
        seed=options.seed,
        enumerated=trace.enumerated,
        draws_for_intervals=trace.draws_for_intervals,
        figures=method.figures,
        bars=options.estimator.title if method.locations else "",
        ours=method.ours,
        own_rules=tuple(name for name in OWN_RULES if name in trace.own_rules),
    )


def settings_of(
    method: Method[Any], analysis: Analysis, scope: Scope, procedure: Procedure
) -> dict[str, Any]:
    """Return the options in force, as JSON values."""
    options = analysis.options
    design = analysis.design
    settings: dict[str, Any] = {
        "version": __version__,
        "method": method.name,
        "chosen_because": procedure.reason or None,
        "estimator": options.estimator.name,
        "estimand": procedure.estimand,
        "scores": options.scores,
        "adjust": "holm" if scope.pooling == "holm" else options.adjust,
        "logic": options.logic,
        "error_rate": scope.error_rate,
        "alpha": options.alpha,
        "alternative": options.alternative,
        "interval": options.interval,
        "effect_size": procedure.effect.name if procedure.effect else None,
        "n_resamples": procedure.resamples or None,
        "seed": options.seed if procedure.resamples else None,
        "incomplete": "available" if analysis.available else "drop",
        **options.tuning,
    }
    # What the method chose itself, which may differ between outcomes.
    for name, choices in groupby(sorted(analysis.trace.settings), key=itemgetter(0)):
        settings[name] = ", ".join(choice for _, choice in choices)
    settings["factors"] = [
        {"name": factor.name, "levels": list(factor.levels), "within": factor.within}
        for factor in design.factors
    ]
    if design.blocks:
        settings["blocks"] = [block.name for block in design.blocks]
    if design.covariates:
        settings["covariates"] = list(design.covariates)
    if design.logged:
        settings["ratio"] = True
    settings["guessed"] = list(design.guesses)
    return settings
