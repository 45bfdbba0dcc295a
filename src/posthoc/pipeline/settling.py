"""From the keywords that were given to the options that a method receives."""

import math
import secrets
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from posthoc.design.design import Design
from posthoc.errors import InputError, about, one_of, whole
from posthoc.estimators.choice import SkewTLocation, choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.methods.method import Interface
from posthoc.pipeline.keywords import KEYWORDS, value_of
from posthoc.stats.options import Options


def choose_seed(rng: Any) -> int:
    """Return the seed itself, one drawn from a Generator, or a fresh one for None."""
    if rng is None:
        return secrets.randbits(52)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**52))
    with about("rng"):
        return whole("rng (the seed)", rng, 0)


def _estimator(method: Interface, design: Design, given: Mapping[str, Any]) -> Estimator:
    estimator = choose_estimator(given.get("estimator", method.estimator))
    if method.estimators == "fixed" and estimator != choose_estimator(method.estimator):
        raise InputError(f"Method {method.name!r} takes no estimator but {method.estimator!r}.")
    if isinstance(estimator, SkewTLocation):
        if method.estimator != estimator.name:
            raise InputError("The estimator 'skew-t' applies only to method 'modified-t'.")
    elif method.estimators == "studentised" and not (estimator.has_error or design.has_nuisance):
        raise InputError(
            f"Method {method.name!r} needs a standard error, and the {estimator.title} has none. "
            "Use method 'percentile', or an estimator such as 'trimmed' or 'quantile'."
        )
    return estimator


def _choice(method: Interface, given: Mapping[str, Any], name: str, choices: Sequence[str]) -> Any:
    if not choices:
        return None
    with about(name):
        return one_of(f"For method {method.name!r}, {name}", given.get(name, choices[0]), choices)


def _margin(design: Design, given: Mapping[str, Any]) -> float | None:
    """Return the margin on the scale of the analysis, if there is one."""
    alternative = value_of("alternative", given)
    if "margin" not in given:
        if alternative == "equivalent":
            raise InputError(
                "alternative 'equivalent' needs margin, the largest unimportant difference.",
                option="margin",
            )
        return None
    if alternative == "two-sided":
        raise InputError(
            "margin needs alternative 'equivalent', or 'greater' or 'less' for non-inferiority.",
            option="alternative",
        )
    margin: float = value_of("margin", given)
    if design.logged and margin == 1:
        raise InputError(
            "With ratio, the margin is a ratio other than 1, such as 1.25.", option="margin"
        )
    return abs(math.log(margin)) if design.logged else margin


def settle_options(method: Interface, design: Design, given: Mapping[str, Any]) -> Options:
    """Check each value, and fill in the method's own defaults."""
    with about("estimator"):
        estimator = _estimator(method, design, given)
    logic = value_of("logic", given) if "logic" in given else method.logic
    scores = method.scores
    if isinstance(estimator, HarrellDavis) and "marginal" in scores:
        scores = ("marginal", "differences")  # A quantile of differences answers another question.
        scores = tuple(kind for kind in scores if kind in method.scores)
    tuning = [name for name, keyword in KEYWORDS.items() if keyword.tunes and name in method.takes]
    options = Options(
        estimator,
        scores=_choice(method, given, "scores", scores if design.repeated else ()),
        alpha=value_of("alpha", given),
        alternative=value_of("alternative", given),
        adjust=_choice(method, given, "adjust", ("step-down",) if logic else method.adjustments),
        logic=logic,
        interval=_choice(method, given, "interval", method.intervals) or "none",
        n_resamples=value_of("n_resamples", given) if "n_resamples" in method.takes else 0,
        seed=choose_seed(value_of("rng", given)),
        ratio=design.logged,
        margin=_margin(design, given),
        tuning={name: value_of(name, given) for name in tuning},
    )
    return method.settle(options, design, given) if method.settle else options
