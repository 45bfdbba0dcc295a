"""Beside the comparisons of crossed factors, the overall test of each factor and interaction."""

import math
from dataclasses import replace
from typing import Any

from posthoc.errors import InputError
from posthoc.methods.catalogue import OMNIBUS_TESTS
from posthoc.model.analyses import OmnibusModel
from posthoc.pipeline.auto import DEFAULTS
from posthoc.pipeline.omnibus_tests import run_omnibus
from posthoc.pipeline.plan import Plan, plan_for

# More outcomes and strata than this are a screen, and not a figure in a paper.
_MOST_ANALYSES = 24
# An interaction of repeated measures with more contrasts than this is tested by the mixed model.
_MOST_CONTRASTS = 2000
# The keywords that say who takes part and how sure a test must be, and those that tune a method.
_SHARED = ("incomplete", "alpha")
_OF_THE_METHOD = (
    *("method", "estimator", "scores", "n_resamples", "rng"),
    *("variance", "covariance", "slopes", "mid_p"),
)
# The classical procedures share their pooled variance with the analysis of variance.
_POOLED = ("tukey", "dunnett", "newman-keuls", "duncan", "multiple-f", "lsd", "scheffe")


def _keywords(plan: Plan) -> dict[str, Any]:
    """Return the keywords of the overall test that is nearest to the comparisons' own method."""
    request = plan.requests[0]
    given = {**plan.given, "rng": request.options.seed} if "rng" in plan.given else plan.given
    keywords = {name: given[name] for name in _SHARED if name in given}
    method = given.get("method", "auto")
    if method in DEFAULTS or method in OMNIBUS_TESTS:
        keywords |= {name: given[name] for name in _OF_THE_METHOD if name in given}
    elif method in _POOLED:
        keywords["method"] = "f"

    # Resampling so many contrasts would take too long, and the mixed model needs none.
    pairs = math.prod(math.comb(len(factor.levels), 2) for factor in plan.whole.factors)
    uses_all_values = request.available or not any(r.design.has_gaps for r in plan.requests)
    if pairs > _MOST_CONTRASTS and plan.whole.repeated and uses_all_values and method != "mixed":
        return {"method": "mixed", "variance": "separate"}
    return keywords


def overall_tests(plan: Plan) -> tuple[OmnibusModel | None, str]:
    """Return the tests, from the comparisons' own subjects, or the reason why there are none.

    Questions about a margin, a constant or quantiles have neither.
    """
    whole = plan.whole
    is_other_question = {"margin", "against", "quantiles"} & set(plan.given)
    too_many = len(plan.requests) * len(whole.outcomes) > _MOST_ANALYSES
    if len(whole.factors) < 2 or is_other_question or too_many:
        return None, ""
    try:
        model = run_omnibus(plan_for(plan.designs, _keywords(plan), omnibus=True))
    except InputError as error:
        return None, str(error)
    return replace(model, metadata=replace(model.metadata, call="")), ""
