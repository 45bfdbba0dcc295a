"""What a call asks for, checked against its method and its design. Nothing given is ignored."""

import math
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.design.batches import usable_subjects
from posthoc.design.contrasts import Family
from posthoc.design.design import Design
from posthoc.design.families import ContrastSpec, build_families
from posthoc.design.roles import as_list
from posthoc.design.strata import Designs, without_values
from posthoc.errors import InputError, about, between, not_found, one_of, whole
from posthoc.estimators.choice import SkewTLocation, choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.estimators.trimming import Mean
from posthoc.methods.catalogue import COMPARISONS, OMNIBUS_TESTS, OTHER_NAMES
from posthoc.methods.equivalence import with_margin
from posthoc.methods.method import Interface, Method
from posthoc.pipeline.applicability import check_applies, check_families, check_model
from posthoc.pipeline.auto import DEFAULTS, rule_for_call
from posthoc.pipeline.facts import Facts
from posthoc.pipeline.keywords import KEYWORDS, value_of, without_defaults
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
    """Return the estimator that the user or the method names, or refuse one that does not fit."""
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


@dataclass(frozen=True)
class Request:
    """One stratum and one quantile of a call. Under the default it has no procedure yet."""

    design: Design
    families: list[Family]
    spec: ContrastSpec
    method: Interface
    options: Options
    given: Mapping[str, Any]  # The keywords that the user set.
    omnibus: bool = False
    reason: str = ""  # Why the default is this method, if the call alone decides that.
    stratum: str = ""
    quantile: float | None = None

    @property
    def available(self) -> bool:
        """Whether incomplete subjects take part where they can."""
        return self.method.keeps_incomplete or value_of("incomplete", self.given) == "available"


def methods_for(omnibus: bool) -> Mapping[str, Method[Any]]:
    """Return the procedures of `omnibus`, or of `compare`."""
    return OMNIBUS_TESTS if omnibus else COMPARISONS


def find_method(name: object, omnibus: bool = False) -> Interface:
    """Return the procedure or the default of this name."""
    known: dict[str, Interface] = {**DEFAULTS, **methods_for(omnibus)}
    name = "auto" if name is None else name
    if isinstance(name, str) and name in known:
        return known[name]
    if way := OTHER_NAMES.get(str(name).casefold()):
        raise InputError(f"There is no method {name!r} here. {way}", option="method")
    raise not_found("method", name, known, "method")


def _method(design: Design, given: dict[str, Any], omnibus: bool) -> tuple[Interface, str]:
    """Take the method out of `given`, with the reason if the call alone decides the default."""
    method = find_method(given.pop("method", None), omnibus)
    reason = ""
    if rule := rule_for_call(method, Facts(design, given)):
        method = methods_for(omnibus)[rule.procedure(omnibus)]
        reason = rule.reason(design, method.name)
        for name, value in rule.keywords.items():
            given.setdefault(name, value)
    if "margin" in given and "alternative" in method.takes and method.scale == "difference":
        method = with_margin(method)
    return method, reason


def _check_logic(options: Options, families: list[Family]) -> None:
    if options.side or options.margin or all(family.pairs is None for family in families):
        raise InputError(
            "logic applies only to two-sided tests of all the pairs of a factor.", option="logic"
        )
    if options.scores == "differences" and not isinstance(options.estimator, Mean):
        raise InputError(
            "logic needs transitive differences, which difference scores have only for the mean. "
            "Use method 'bootstrap-t' with scores 'marginal'.",
            option="logic",
        )


def _check_subjects(request: Request) -> None:
    """Refuse repeated measures that leave no subject to analyse."""
    groups = request.design.groups
    available = request.available
    if available and request.options.scores != "differences":
        raise InputError(
            "incomplete 'available' needs difference scores, not marginal ones.",
            option="incomplete",
        )
    measured = request.design.repeated and any(group.size for group in groups)
    if measured and not any(usable_subjects(group, available).any() for group in groups):
        raise InputError(
            "No subject has a value in every cell. If the levels hold different subjects, use "
            "between; to use the cells that each has, set incomplete to 'available'.",
            option="incomplete",
        )


def check_request(design: Design, keywords: Mapping[str, Any], omnibus: bool = False) -> Request:
    """Return the request that these keywords make of this design, which need not have values."""
    given = without_defaults(keywords)
    method, reason = _method(design, given, omnibus)
    check_applies(method, design, given)
    check_model(design)
    options = settle_options(method, design, given)
    against = value_of("against", given)
    if against is not None and design.logged:
        between("against", against, 0)
    spec = ContrastSpec(
        contrasts="successive" if method.contrasts == "successive" else given.get("contrasts"),
        control=given.get("control"),
        simple=given.get("simple"),
        together=value_of("across_families", given),
        against=against,
    )
    culprit = next((name for name in ("control", "contrasts", "simple") if name in given), None)
    with about(culprit):
        families = build_families(design, spec)
    check_families(method, families)
    if options.logic:
        _check_logic(options, families)
    request = Request(design, families, spec, method, options, given, omnibus, reason)
    _check_subjects(request)
    return request


def _quantiles(keywords: dict[str, Any]) -> list[float | None]:
    """Take the quantiles out of the keywords, in order. Without any, there is one None."""
    given = keywords.pop("quantiles", None)
    if given is None:
        return [None]
    if keywords.get("estimator") not in (None, "harrell-davis"):
        raise InputError(
            "quantiles uses the Harrell-Davis estimator, so estimator does not apply.",
            option="estimator",
        )
    with about("quantiles"):
        quantiles = [between("Each of quantiles", q, 0, 1) for q in as_list(given)]
    if not quantiles or len(set(quantiles)) < len(quantiles):
        raise InputError(
            "quantiles needs one or more different numbers, such as [0.25, 0.5, 0.75].",
            option="quantiles",
        )
    return [*sorted(quantiles)]


def _of_stratum(designs: Designs, level: str, given: Mapping[str, Any], omnibus: bool) -> Request:
    """Return a stratum's request. If the contrasts name a level that it lacks, the others stand."""
    with suppress(InputError):
        return check_request(designs.strata[level], given, omnibus)
    assert designs.padded is not None
    design = designs.padded(level)
    try:
        return check_request(design, given, omnibus)
    except InputError as error:
        sizes = np.hstack([(~np.isnan(group[0])).sum(-1) for group in design.groups])
        empty = replace(without_values(designs.whole, str(error)), unanalysed=sizes)
        return check_request(empty, given, omnibus)


def check_requests(designs: Designs, keywords: Mapping[str, Any], omnibus: bool) -> list[Request]:
    """Return a request for each stratum and quantile. What fails in a stratum becomes its note."""
    shared = dict(keywords)
    requests = []
    if "rng" in shared:
        shared["rng"] = choose_seed(shared["rng"])
    quantiles = _quantiles(shared)
    for (level, design), q in product(designs.strata.items(), quantiles):
        given = shared if q is None else shared | {"estimator": HarrellDavis(q)}
        if designs.by:
            request = _of_stratum(designs, level, given, omnibus)
        else:
            request = check_request(design, given, omnibus)
        count = len(quantiles) * max(len(family.contrasts) for family in request.families)
        limits.check(
            count, limits.CONTRASTS, "contrasts over all quantiles", "Name fewer, or a control."
        )
        requests.append(replace(request, stratum=level, quantile=q))
    if not any(group.size for request in requests for group in request.design.groups):
        reason = requests[0].design.unreadable[0]
        raise InputError(f"No level of {designs.by!r} can be analysed. {reason}", option="by")
    return requests
