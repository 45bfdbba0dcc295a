"""From a call's keywords to a method, its options and its families. Nothing given is ignored."""

import math
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic

import numpy as np

from posthoc import limits
from posthoc.arrays import Ints
from posthoc.design.batches import Batch, usable_subjects
from posthoc.design.contrasts import Family
from posthoc.design.design import Design
from posthoc.design.families import ContrastSpec, build_families
from posthoc.design.problem import Problem
from posthoc.errors import InputError, between, flag, not_found, one_of, whole
from posthoc.estimators.choice import SkewTLocation, choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.estimators.trimming import Mean
from posthoc.methods.catalogue import OTHER_NAMES
from posthoc.methods.equivalence import with_margin
from posthoc.methods.method import Answer, Method
from posthoc.pipeline.applicability import check_applies, check_families, check_model
from posthoc.stats.options import SIDES, VARIANCES, Options

DEFAULT_RESAMPLES = 9999


@dataclass(frozen=True)
class Plan(Generic[Answer]):
    """Everything about an analysis except its numbers."""

    design: Design
    families: list[Family]
    method: Method[Answer]
    options: Options
    available: bool  # Whether incomplete subjects take part where they can.
    given: Mapping[str, Any]  # The keywords that the user set.
    # If the method was chosen for the user: why, and the options that it has no use for.
    reason: str = ""
    unused: tuple[str, ...] = ()
    # Where its design's outcomes stand among those of the call, if it has only some of them.
    positions: Ints | None = None
    # For each family, how many rows share alpha, if raw p-values are to be adjusted elsewhere.
    shares: tuple[int, ...] = ()
    spec: ContrastSpec = field(default_factory=ContrastSpec)
    # Which part of the call it is.
    stratum: str = ""
    quantile: float | None = None

    def problem(self, batch: Batch, family: Family) -> Problem:
        """One family of the analysis on one batch of data."""
        return Problem.of(batch, family, self.options.scores == "marginal")

    def run(self, problem: Problem, family: int) -> Answer:
        """The method's answer for the family with this number."""
        options = self.options
        if self.shares and options.interval == "simultaneous":  # Bonferroni's intervals.
            alpha = options.alpha / self.shares[family]
            options = replace(options, alpha=alpha, interval="pointwise")
        return self.method.run(problem, options)


def choose_seed(rng: Any) -> int:
    """The seed itself, one drawn from a Generator, or a fresh one for None."""
    if rng is None:
        return secrets.randbits(52)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**52))
    return whole("rng (the seed)", rng, 0)


def _estimator(method: Method[Any], given: Mapping[str, Any]) -> Estimator:
    estimator = choose_estimator(given.get("estimator", method.estimator))
    if method.estimators == "fixed" and estimator != choose_estimator(method.estimator):
        raise InputError(f"Method {method.name!r} takes no estimator but {method.estimator!r}.")
    if isinstance(estimator, SkewTLocation):
        if method.estimator != estimator.name:
            raise InputError("The estimator 'skew-t' applies only to method 'modified-t'.")
    elif method.estimators == "studentised" and not estimator.has_error:
        raise InputError(
            f"Method {method.name!r} needs a standard error, and the {estimator.title} has none. "
            "Use method 'percentile', or an estimator such as 'trimmed' or 'quantile'."
        )
    return estimator


def _choice(
    method: Method[Any], given: Mapping[str, Any], name: str, choices: tuple[str, ...]
) -> Any:
    if not choices:
        return None
    return one_of(
        f"For method {method.name!r}, {name}", given.get(name, choices[0]), dict.fromkeys(choices)
    )


def _model_options(given: Mapping[str, Any]) -> dict[str, Any]:
    if "penalty" in given and "shape" in given:
        raise InputError("penalty does not apply when shape is fixed: it acts on the fitted shape.")
    df = given.get("df")
    return {
        "shape": between("shape", given["shape"], -1e4, 1e4) if "shape" in given else None,
        "df": df if df is None or df == math.inf else between("df", df, 0.2),
        "scale": one_of("scale", given.get("scale", "common"), ("common", "separate")),
        "penalty": flag("penalty", given.get("penalty", True)),
    }


def _margin(design: Design, given: Mapping[str, Any]) -> float | None:
    """On the scale of the analysis."""
    alternative = given.get("alternative", "two-sided")
    if "margin" not in given:
        if alternative == "equivalent":
            raise InputError(
                "alternative 'equivalent' needs margin, the largest unimportant difference."
            )
        return None
    if alternative == "two-sided":
        raise InputError(
            "margin needs alternative 'equivalent', or 'greater' or 'less' for non-inferiority."
        )
    margin = between("margin", given["margin"], 0)
    if design.logged and margin == 1:
        raise InputError("With ratio, the margin is a ratio other than 1, such as 1.25.")
    return abs(math.log(margin)) if design.logged else margin


def _options(method: Method[Any], design: Design, given: Mapping[str, Any]) -> Options:
    estimator = _estimator(method, given)
    resamples = "n_resamples" in method.takes
    logic = flag("logic", given.get("logic", method.logic))
    scores = method.scores
    if isinstance(estimator, HarrellDavis) and "marginal" in scores:
        scores = ("marginal", *scores)  # A quantile of differences answers another question.
    references: tuple[str, ...] = ()
    if "reference" in method.takes:
        references = ("johansen", "paper")
        references = ("hotelling", *references) if design.shape[0] == 1 else references
    total = given.get("n_resamples", DEFAULT_RESAMPLES)
    options = Options(
        estimator,
        scores=_choice(method, given, "scores", scores if design.repeated else ()),
        alpha=between("alpha", given.get("alpha", 0.05), 0, 1),
        alternative=one_of(
            "alternative", given.get("alternative", "two-sided"), [*SIDES, "equivalent"]
        ),
        adjust=_choice(method, given, "adjust", ("step-down",) if logic else method.adjustments),
        logic=logic,
        interval=_choice(method, given, "interval", method.intervals) or "none",
        n_resamples=whole("n_resamples", total, 2, limits.RESAMPLES) if resamples else 0,
        seed=choose_seed(given.get("rng", 0)),
        centre=one_of("centre", given.get("centre", "estimate"), ("estimate", "mean")),
        reference=_choice(method, given, "reference", references),
        variance=one_of("variance", given.get("variance", "separate"), VARIANCES),
        mid_p=flag("mid_p", given.get("mid_p", False)),
        ratio=design.logged,
        margin=_margin(design, given),
        **_model_options(given),
    )
    return method.settle(options, design, given) if method.settle else options


def _check_logic(options: Options, families: list[Family]) -> None:
    if options.side or options.margin or all(family.pairs is None for family in families):
        raise InputError("logic applies only to two-sided tests of all the pairs of a factor.")
    if options.scores == "differences" and not isinstance(options.estimator, Mean):
        raise InputError(
            "logic needs transitive differences, which difference scores have only for the mean. "
            "Use method 'bootstrap-t' with scores 'marginal'."
        )


def find_method(catalogue: Mapping[str, Method[Answer]], name: object) -> Method[Answer]:
    """The method of this name. "auto" takes every option of the default before it, signflip."""
    if name is None or name == "auto":
        return replace(
            catalogue["signflip"],
            name="auto",
            automatic=True,
            sees_ties=True,
            fits_linear_model=True,
            settle=None,
        )
    if isinstance(name, str) and name in catalogue:
        return catalogue[name]
    if way := OTHER_NAMES.get(str(name).casefold()):
        raise InputError(f"There is no method {name!r} here. {way}")
    raise not_found("method", name, ["auto", *catalogue])


def _for_call(
    catalogue: Mapping[str, Method[Any]], design: Design, given: dict[str, Any]
) -> tuple[Method[Any], str]:
    """The method, and the reason if the options alone decide what "auto" is."""
    method, reason = find_method(catalogue, given.pop("method", None)), ""
    quantile = "estimator" in given and isinstance(
        choose_estimator(given["estimator"]), HarrellDavis
    )
    if method.automatic and quantile and not design.has_nuisance:
        method = catalogue.get("percentile") or catalogue["depth"]
        reason = (
            f"A quantile has no reliable standard error, so {method.name} was chosen; it assumes "
            "no particular distribution, but enough values beyond the quantile."
        )
    if "margin" in given and "alternative" in method.takes and method.scale == "difference":
        method = with_margin(method)
    return method, reason


def make_plan(
    catalogue: Mapping[str, Method[Answer]], design: Design, keywords: Mapping[str, Any]
) -> Plan[Answer]:
    """Check the keywords against the method and the design. A default counts as not given."""
    defaults = {
        "rng": 0,
        "alternative": "two-sided",
        "across_families": False,
        "incomplete": "drop",
    }
    given = {
        name: value
        for name, value in keywords.items()
        if not (name in defaults and np.isscalar(value) and value == defaults[name])
        and (value is not None or name == "rng")
    }
    method, reason = _for_call(catalogue, design, given)
    check_applies(method, design, given)
    check_model(design)
    options = _options(method, design, given)
    contrasts = "successive" if method.contrasts == "successive" else given.get("contrasts")
    together = flag("across_families", given.get("across_families", False))
    against = (
        between("against", given["against"], 0 if design.logged else -math.inf)
        if "against" in given
        else None
    )
    spec = ContrastSpec(contrasts, given.get("control"), given.get("simple"), together, against)
    families = build_families(design, spec)
    check_families(method, families)
    if options.logic:
        _check_logic(options, families)
    incomplete = one_of("incomplete", given.get("incomplete", "drop"), ("drop", "available"))
    available = incomplete == "available"
    if available and options.scores != "differences":
        raise InputError("incomplete 'available' needs difference scores, not marginal ones.")
    if (
        design.repeated
        and any(group.size for group in design.groups)
        and not any(usable_subjects(g, available).any() for g in design.groups)
    ):
        raise InputError(
            "No subject has a value in every cell. If the levels hold different subjects, use "
            "between; to use the cells that each has, set incomplete to 'available'."
        )
    return Plan(design, families, method, options, available, given, reason, spec=spec)
