"""Which options apply to which method on which design. Nothing given is ignored."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from posthoc.design.cells import varying_within
from posthoc.design.contrasts import Family
from posthoc.design.design import Design, Nuisance
from posthoc.errors import InputError, listing
from posthoc.methods.method import Interface
from posthoc.stats.linear_model import LinearModel

_DESIGNS = {
    "independent": "one factor of independent groups",
    "between": "independent groups",
    "paired": "one factor of repeated measures",
    "one-way": "designs with one factor",
    "repeated": "designs with repeated measures",
}


def accepted_by(method: Interface, design: Design) -> list[str]:
    """Return the keywords that apply to this method on this design."""
    names = ["alpha", "estimator", *method.takes]
    if method.adjustments:
        names.append("adjust")
    if method.intervals:
        names.append("interval")
    if design.repeated:
        names += ["scores", "incomplete"]
    if method.contrasts in ("any", "two"):
        names += ["contrasts", "control"]
    elif method.contrasts == "control":
        names.append("control")
    if "alternative" in method.takes and method.scale == "difference":
        names.append("margin")
        if method.contrasts == "any" and method.designs == "any" and not design.has_nuisance:
            names.append("against")
    if len(design.factors) > 1:
        names += ["simple", "across_families"] if method.intervals else ["simple"]
    return names


def check_design(method: Interface, design: Design) -> None:
    """Refuse a design that the method cannot analyse, and name one that can."""
    one_way = len(design.factors) == 1
    repeated = design.repeated
    fits = {
        "independent": one_way and not repeated,
        "between": not repeated,
        "paired": one_way and repeated,
        "one-way": one_way,
        "repeated": repeated,
    }
    if design.has_nuisance and repeated and not method.keeps_incomplete:
        raise InputError(
            f"Method {method.name!r} cannot adjust repeated measures for blocks or covariates. "
            "Leave it out: the default then uses method 'mixed'.",
            option="method",
        )
    if not fits.get(method.designs, True):
        way = "The default, 'percentile', 'bootstrap-t' and 't' take every design."
        if repeated and method.fits_linear_model and one_way:
            way += " To use this one, name the subjects in blocks and the factor in between."
        elif design.blocks and method.designs == "paired":
            way = "Name the blocks in subject, and the factor in within."
        raise InputError(
            f"Method {method.name!r} is for {_DESIGNS[method.designs]}, not {design.summary}. "
            + way,
            option="method",
        )
    if design.has_nuisance and not method.fits_linear_model:
        raise InputError(
            f"Method {method.name!r} cannot adjust for blocks or covariates. The default, 'max-t', "
            "'tukey' and 'dunnett' can; estimator 'huber' resists outliers.",
            option="method",
        )
    if design.logged and method.ordinal:
        raise InputError(
            f"ratio does not apply to method {method.name!r}, which uses only the values' order.",
            option="ratio",
        )


def check_applies(method: Interface, design: Design, given: Mapping[str, Any]) -> None:
    """Refuse a design or an option that the method has no use for."""
    check_design(method, design)
    accepted = accepted_by(method, design)
    implied_sets = [method.contrasts]
    if len(design.factors) > 1 and method.contrasts == "pairs":
        implied_sets.append("cells")
    for name, value in given.items():
        redundant = name == "contrasts" and isinstance(value, str) and value in implied_sets
        if name not in accepted and not redundant:
            raise InputError(
                f"{name} does not apply to method {method.name!r} on {design.summary}. "
                f"What applies: {', '.join(accepted)}.",
                option=name,
            )
    if method.contrasts == "control" and "control" not in given:
        raise InputError(
            f"Method {method.name!r} needs control, the group to compare against.", option="control"
        )


def check_families(method: Interface, families: list[Family]) -> None:
    """Refuse contrasts that the method cannot test."""
    plain = all(contrast.cells for family in families for contrast in family.contrasts)
    if method.contrasts == "two" and not plain:
        raise InputError(
            f"Method {method.name!r} compares two groups at a time, so it takes no weights, trends "
            "or averages. With several factors, use simple or contrasts 'cells'.",
            option="contrasts",
        )


def _first(nuisance: Nuisance, blocks: int, covariates: int) -> Nuisance:
    return Nuisance(nuisance.blocks[:blocks], nuisance.covariates[:, :covariates])


def check_model(design: Design) -> None:
    """Refuse blocks and covariates that leave nothing to compare."""
    nuisance = design.nuisance
    sizes = [group.shape[-1] for group in design.groups]
    if nuisance is None or not any(sizes):
        return

    # Add the blocks one by one. Each group must stay comparable with the first.
    present = np.eye(len(sizes))[np.flatnonzero(sizes)]
    model = LinearModel.of(sizes, _first(nuisance, 0, 0))
    for count, block in enumerate(design.blocks, 1):
        model = LinearModel.of(sizes, _first(nuisance, count, 0))
        if not model.estimable(present[1:] - present[0]).all():
            group = np.repeat(np.arange(len(sizes)), sizes)
            inside = varying_within(design, nuisance.blocks[count - 1], group)
            rest = f"and {listing(inside)} in --within" if inside else "with --aggregate mean"
            raise InputError(
                f"The block {block.name!r} is confounded with the groups: some groups share no "
                "block, even through others, so their difference is also one between blocks. If "
                f"each level of it had one treatment, name it in --subject {rest}.",
                option="subject",
            )

    # Then add the covariates. Each must raise the rank.
    for count, name in enumerate(design.covariates, 1):
        rank_before = model.rank
        model = LinearModel.of(sizes, _first(nuisance, len(design.blocks), count))
        if np.isinf(model.spreads[0, -1]):
            raise InputError(
                f"The covariate {name!r} is constant, so it can adjust for nothing.",
                option="covariates",
            )
        if model.rank == rank_before:
            raise InputError(
                f"The covariate {name!r} is collinear with the groups, the blocks or another "
                "covariate: it follows from them, so its slope cannot be found. Leave it out.",
                option="covariates",
            )

    if model.df < 1:
        raise InputError(
            f"The groups, blocks and covariates use up all {sum(sizes)} values, which leaves none "
            "to estimate the error. Adjust for less."
        )
