"""What a form can offer once the columns have their roles."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from posthoc.design.design import Design, Factor
from posthoc.design.roles import Roles
from posthoc.design.strata import build_designs
from posthoc.errors import InputError
from posthoc.estimators.choice import choose_estimator
from posthoc.methods.catalogue import COMPARISONS
from posthoc.methods.method import Interface
from posthoc.pipeline.applicability import accepted_by, check_design
from posthoc.pipeline.auto import DEFAULTS
from posthoc.pipeline.request import find_method

_ESTIMATORS = ("mean", "trimmed", "median", "huber", "mom")


@dataclass(frozen=True)
class FormChoices:
    """The keywords of `compare` that apply, and the choices for some of them."""

    keywords: frozenset[str]
    methods: dict[str, str]  # Titles by name, as for the estimators.
    estimators: dict[str, str]
    adjustments: tuple[str, ...] = ()
    factors: tuple[Factor, ...] = ()


def _methods(design: Design) -> dict[str, str]:
    found = {}
    for name, method in COMPARISONS.items():
        with suppress(InputError):
            check_design(method, design)
            found[name] = method.title
    return found


def _estimators(method: Interface, design: Design) -> dict[str, str]:
    """Return the name and the title of each estimator that this method takes on this design."""
    if method.estimators == "fixed":
        return {}
    names = ("mean", "huber") if design.has_nuisance else _ESTIMATORS
    estimators = {name: choose_estimator(name) for name in names}
    unrestricted = method.estimators == "any"
    return {
        name: estimator.title
        for name, estimator in estimators.items()
        if unrestricted or estimator.has_error
    }


def offer(data: Any, keywords: Mapping[str, Any]) -> FormChoices:
    """Return what suits the roles and the method in `keywords`. Unfit roles leave little."""
    method = find_method(keywords.get("method"))
    try:
        with np.errstate(all="ignore"):
            designs = build_designs(data, Roles.take(dict(keywords)), True, method.ordinal)
    except InputError:
        titles = {name: known.title for name, known in COMPARISONS.items()}
        return FormChoices(frozenset(["method", "order"]), titles, {})
    design = designs.whole
    estimators = _estimators(method, designs.whole)
    names = {*accepted_by(method, design), "method", "order"}
    takes_quantiles = method.name in DEFAULTS or method.estimator == "mom"
    conditions = {
        "estimator": bool(estimators),
        "ratio": not method.ordinal,
        "curve": any(factor.within and factor.values for factor in design.factors),
        "error_rate": bool(designs.by) or len(design.outcomes) > 1,
        "quantiles": takes_quantiles and not design.has_nuisance,
    }
    names = {name for name in (*names, *conditions) if conditions.get(name, True)}
    return FormChoices(
        frozenset(names), _methods(design), estimators, method.adjustments, design.factors
    )
