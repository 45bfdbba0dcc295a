"""The families of contrasts that a call asks for, for any number of factors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.design.contrasts import Contrast, Family, by_cell, crossed
from posthoc.design.design import Design, Factor
from posthoc.design.level_order import find_level, locate
from posthoc.design.terms import Levels, Term, Weights
from posthoc.errors import InputError, not_found

Contrasts = str | Sequence[Sequence[Any]] | Mapping[Any, Mapping[Any, float]] | None

_KINDS = ("pairs", "successive", "cells", "trend", "average")


@dataclass(frozen=True)
class ContrastSpec:
    """The arguments of `compare` that choose the contrasts. `together` is across_families."""

    contrasts: Contrasts = None
    control: object = None
    simple: str | None = None
    together: bool = False
    against: float | None = None

    @property
    def kind(self) -> str | None:
        """The name of the set of contrasts, if it has one."""
        return self.contrasts if isinstance(self.contrasts, str) else None


def _levels(design: Design, factor: Factor | None = None) -> Levels:
    """Return a factor's levels, or the design's cells."""
    labels = factor.levels if factor else design.labels
    plain = factor or len(design.factors) == 1
    shown = labels if plain else [f"({label})" for label in labels]
    return Levels(labels, shown, "/" if design.logged else "-")


def _on_cells(design: Design, terms: list[Term]) -> list[Contrast]:
    """Return a contrast for each term whose weights are those of the design's cells."""
    name = ":".join(factor.name for factor in design.factors)
    return [
        Contrast(
            name,
            term.label,
            by_cell(design, term.weights),
            term.sides,
            pair=term.pair,
            cells=term.pair,
            span=(1.0, term.span) if design.repeated else (term.span, 1.0),
        )
        for term in terms
    ]


def _averaged(factor: Factor) -> Weights:
    return tuple((i, 1 / len(factor.levels)) for i in range(len(factor.levels)))


def _effect(design: Design, terms: Mapping[str, list[Term]]) -> list[Contrast]:
    """Return a main effect or an interaction: the products of the named factors' terms."""
    count = math.prod(map(len, terms.values()))
    name = ":".join(terms)
    limits.check(count, limits.CONTRASTS, "contrasts", "Name fewer, or a control.")
    contrasts = []
    for chosen in product(*terms.values()):
        by_factor = dict(zip(terms, chosen, strict=True))
        weights = [
            by_factor[f.name].weights if f.name in by_factor else _averaged(f)
            for f in design.factors
        ]
        involved = [factor for factor in design.factors if factor.name in by_factor]
        between = math.prod(by_factor[f.name].span for f in involved if not f.within)
        within = math.prod(by_factor[f.name].span for f in involved if f.within)
        label = " x ".join(f"({term.label})" for term in chosen)
        contrast = Contrast(
            name, label, crossed(design, weights), span=(between, within), effect=True
        )
        if len(chosen) == 1:
            (term,) = chosen
            contrast = replace(
                contrast, label=term.label, sides=term.sides, pair=term.pair, factor=name
            )
        contrasts.append(contrast)
    return contrasts


def _simple(design: Design, factor: Factor, terms: list[Term]) -> list[Contrast]:
    """Return one factor's terms at each combination of the others."""
    others = [f for f in design.factors if f is not factor]
    name = f"{factor.name} at each {' and '.join(f.name for f in others)}"

    # The cells' numbers, with a row for each combination of the others and a column for each level.
    numbers = np.arange(len(design.labels)).reshape([len(f.levels) for f in design.factors])
    numbers = np.moveaxis(numbers, design.factors.index(factor), -1).reshape(-1, len(factor.levels))

    settings = product(*(range(len(f.levels)) for f in others))
    contrasts = []
    for cells, at in zip(numbers.tolist(), settings, strict=True):
        held = {f.name: ((i, 1.0),) for f, i in zip(others, at, strict=True)}
        where = tuple((f.name, f.levels[i]) for f, i in zip(others, at, strict=True))
        place = ", ".join(level for _, level in where)
        for term in terms:
            weights = [held.get(f.name, term.weights) for f in design.factors]
            contrast = Contrast(
                name,
                f"{term.label} at {place}",
                crossed(design, weights),
                term.sides,
                cells=(cells[term.pair[0]], cells[term.pair[1]]) if term.pair else None,
                factor=factor.name,
                effect=True,
                where=where,
                span=(1.0, term.span) if factor.within else (term.span, 1.0),
            )
            contrasts.append(contrast)
    return contrasts


def ordered_factors(design: Design, spec: ContrastSpec) -> list[Factor]:
    """Return the factors whose order decides the hypotheses."""
    if spec.kind not in ("successive", "trend"):
        return []
    factors = [f for f in design.factors if spec.simple in (None, f.name)]
    if spec.kind == "successive" or len(factors) == 1:
        return factors
    # A trend goes to factors of three levels or more, and first to those that have an order.
    long = [f for f in factors if len(f.levels) > 2]
    return [f for f in long if not f.alphabetical] or long or factors


def _terms(design: Design, factor: Factor, spec: ContrastSpec) -> list[Term]:
    """Return what the named set of contrasts, or the control, means for one factor."""
    levels = _levels(design, factor)
    if spec.control is not None and (base := locate(spec.control, factor.levels)) is not None:
        return levels.control(base)
    if factor in ordered_factors(design, spec):
        return levels.trend(factor.values) if spec.kind == "trend" else levels.successive()
    alone = len(design.factors) == 1 or spec.simple is not None
    if spec.kind == "average" and (alone or len(factor.levels) > 2):
        return levels.average()
    return levels.pairs()


def _listed_terms(design: Design, spec: ContrastSpec) -> tuple[Factor | None, list[Term]]:
    """Return the factor whose levels the user's pairs or weights name, and their terms.

    There is no factor if they name whole cells.
    """
    given = spec.contrasts
    if not hasattr(given, "__iter__"):
        raise InputError("contrasts takes a name, a list of pairs or a mapping of weights.")
    assert given is not None

    entries = list(given.values() if isinstance(given, Mapping) else given)
    labels = [label for entry in entries if hasattr(entry, "__iter__") for label in entry]
    factors = [
        f for f in design.factors if spec.simple in (None, f.name) and len(design.factors) > 1
    ]
    fitting = [f for f in factors if all(locate(label, f.levels) is not None for label in labels)]
    if len(fitting) > 1 and labels:
        raise InputError(
            f"The contrasts fit both {fitting[0].name!r} and {fitting[1].name!r}. Name whole "
            "cells, or give the factors different labels."
        )
    if not fitting and labels and locate(labels[0], design.labels) is None:
        # Some label is mistyped. The first shows which factor's levels the error should offer.
        fitting = [f for f in factors if locate(labels[0], f.levels) is not None]

    factor = fitting[0] if fitting else None
    levels = _levels(design, factor)
    if isinstance(given, Mapping):
        return factor, [levels.named(name, weights) for name, weights in given.items()]
    return factor, levels.listed(entries)


def _factorial(design: Design, spec: ContrastSpec) -> list[list[Contrast]]:
    """Return the simple effects of one factor, or else every main effect and interaction."""
    factors = {f.name: f for f in design.factors}
    control = spec.control
    if spec.simple is not None:
        factor = factors[spec.simple]
        if control is not None and locate(control, factor.levels) is None:
            raise InputError(f"The control {control!r} is not a level of {spec.simple!r}.")
        return [_simple(design, factor, _terms(design, factor, spec))]
    terms = {name: _terms(design, factor, spec) for name, factor in factors.items()}
    effects = (names for size in range(len(terms)) for names in combinations(terms, size + 1))
    return [_effect(design, {name: terms[name] for name in names}) for names in effects]


def _contrasts(design: Design, spec: ContrastSpec) -> list[list[Contrast]]:
    """Return the contrasts that the user asked for, as a list for each family."""
    cells = _levels(design)
    factor = None
    control = spec.control
    every_level = [level for f in design.factors for level in f.levels]
    one_cell = control is not None and locate(control, every_level) is None
    if spec.against is not None:
        terms = cells.against(spec.against)
    elif one_cell:
        if locate(control, design.labels) is None:
            find_level(control, every_level)  # This raises an error that offers the levels.
        terms = cells.control(find_level(control, design.labels))
    elif spec.kind == "cells":
        terms = cells.pairs()
    elif spec.contrasts is not None and spec.kind is None:
        factor, terms = _listed_terms(design, spec)
    elif len(design.factors) == 1:
        terms = _terms(design, design.factors[0], spec)
    else:
        return _factorial(design, spec)

    if factor and spec.simple is not None:
        return [_simple(design, factor, terms)]
    if factor:
        return [_effect(design, {factor.name: terms})]
    if spec.simple is not None:
        raise InputError(
            "simple does not apply to contrasts that name their own cells.", option="simple"
        )
    return [_on_cells(design, terms)]


def build_families(design: Design, spec: ContrastSpec) -> list[Family]:
    """Return the families, each with its own error rate."""
    if sum(x is not None for x in (spec.control, spec.contrasts, spec.against)) > 1:
        raise InputError("Give either control, contrasts or against, not two of them.")
    if spec.kind is not None and spec.kind not in _KINDS:
        raise not_found("set of contrasts", spec.kind, _KINDS)
    names = [factor.name for factor in design.factors]
    if spec.simple is not None and spec.simple not in names:
        raise not_found("factor", spec.simple, names, option="simple")

    families = _contrasts(design, spec)
    if not families[0]:
        raise InputError("contrasts is empty.")
    if spec.together:
        families = [[contrast for family in families for contrast in family]]
    against = spec.against
    if against is not None and design.logged:
        against = math.log(against)
    return [replace(Family.of(family, design), against=against) for family in families]
