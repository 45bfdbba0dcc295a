"""The plans of one call: one for each stratum and each quantile."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from posthoc.design.building import Designs, build_designs, without_values
from posthoc.design.roles import Roles, as_list
from posthoc.errors import InputError, between
from posthoc.estimators.harrell_davis import HarrellDavis
from posthoc.methods.method import Answer, Method
from posthoc.pipeline.request import Plan, choose_seed, find_method, make_plan


def read_designs(
    data: Any, catalogue: Mapping[str, Method[Any]], keywords: dict[str, Any]
) -> Designs:
    """Take the data arguments out of `keywords`, and arrange the data for the method."""
    ordinal = find_method(catalogue, keywords.get("method")).ordinal
    return build_designs(data, Roles.take(keywords), keywords.get("against") is not None, ordinal)


def _quantiles(keywords: dict[str, Any]) -> list[float | None]:
    given = keywords.pop("quantiles", None)
    if given is None:
        return [None]
    if keywords.get("estimator") not in (None, "harrell-davis"):
        raise InputError("quantiles uses the Harrell-Davis estimator, so estimator does not apply.")
    quantiles = [between("Each of quantiles", q, 0, 1) for q in as_list(given)]
    if not quantiles or len(set(quantiles)) < len(quantiles):
        raise InputError(
            "quantiles needs one or more different numbers, such as [0.25, 0.5, 0.75]."
        )
    return [*sorted(quantiles)]


def plan_parts(
    catalogue: Mapping[str, Method[Answer]], designs: Designs, keywords: Mapping[str, Any]
) -> list[Plan[Answer]]:
    """What suits the whole but not one stratum becomes that stratum's note."""
    shared, plans = dict(keywords), []
    if "rng" in shared:
        shared["rng"] = choose_seed(shared["rng"])
    quantiles = _quantiles(shared)
    for level, design in designs.strata.items():
        for q in quantiles:
            own = shared if q is None else shared | {"estimator": HarrellDavis(q)}
            try:
                plan = make_plan(catalogue, design, own)
            except InputError as error:
                if not designs.by:
                    raise
                plan = make_plan(catalogue, without_values(designs.whole, str(error)), own)
            plans.append(replace(plan, stratum=level, quantile=q))
    if not any(group.size for plan in plans for group in plan.design.groups):
        raise InputError(
            f"No level of {designs.by!r} can be analysed. {plans[0].design.unreadable[0]}"
        )
    return plans
