"""From a study file to its scenarios."""

import codecs
import json
import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.arrays import Floats
from posthoc.design.design import Design, Factor
from posthoc.errors import InputError, between, flag, not_found, one_of, whole
from posthoc.pipeline.request import Request, check_request
from posthoc.simulation.population import Group, Matrix, Population, as_matrix
from posthoc.simulation.shapes import Shape
from posthoc.simulation.trials import CHUNK, Scenario

FORMAT = 1

_KEYS = ("format", "title", "seed", "replications", "alpha", "methods", "grid")
# Each axis of a grid, with its default. None: it must be given, or follows from another.
_AXES: dict[str, Any] = {
    "design": "independent",
    "levels": None,
    "sizes": None,
    "spreads": 1,
    "correlation": 0,
    "distribution": "normal",
    "shifts": 0,
    "latent": 0,
    "blocks": 0,
    "slope": 0,
    "imbalance": 0,
}
# Whether each factor is within subjects.
_DESIGNS = {
    "independent": (False,),
    "repeated": (True,),
    "between-between": (False, False),
    "mixed": (False, True),
    "within-within": (True, True),
    "between-between-between": (False, False, False),
    "between-between-within": (False, False, True),
    "between-within-within": (False, True, True),
    "within-within-within": (True, True, True),
}
_MOST_CHUNKS = 1_000_000


@dataclass(frozen=True)
class Study:
    """Scenarios, and the settings that decide their results."""

    title: str
    seed: int
    scenarios: list[Scenario]
    settings: dict[str, Any]

    def with_default(self, default: str) -> list[Scenario]:
        """Return the scenarios, with this method wherever the study leaves it to the default."""
        methods = {
            name: {**keywords, "method": default}
            if keywords.get("method") in (None, "auto")
            else keywords
            for name, keywords in self.settings["methods"].items()
        }
        return load_study({**self.settings, "methods": methods}).scenarios

    def canonical(self) -> str:
        """Return the study as text that changes exactly when its results could."""
        try:
            return json.dumps([list(self.settings["methods"]), self.settings], sort_keys=True)
        except TypeError:
            raise InputError(
                "Progress can be saved only for a study made of text and numbers."
            ) from None


def _check_keys(table: Any, known: tuple[str, ...], where: str) -> None:
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of settings.")
    for key in table:
        if key not in known:
            raise not_found(f"setting of {where.lower()} called", key, known)


def _values(name: str, given: Any, count: int) -> Floats:
    """Return one number for all, a list, a ramp {from, to}, or {first} with zero for the rest."""
    try:
        if isinstance(given, Mapping) and set(given) == {"from", "to"}:
            values = np.linspace(given["from"], given["to"], count)
            values = values.round() if name == "sizes" else values
        elif isinstance(given, Mapping) and set(given) == {"first"}:
            values = given["first"] * np.eye(count)[0]
        else:
            values = np.array(given if isinstance(given, list | tuple) else [given] * count, float)
        if values.shape == (count,) and np.isfinite(values).all():
            return np.asarray(values)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} = {given!r} must be a number, {count} numbers, or {{from, to}}.")


def _correlation(given: Any, cells: int) -> Matrix:
    """Return the correlation matrix, from the whole matrix or from one number for all pairs."""
    if cells == 1 and given != 0:
        raise InputError("correlation applies only to designs with repeated measures.")
    try:
        matrix = np.array(given, float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if not matrix.ndim:
        matrix = np.where(np.eye(cells), 1, matrix)
    square = matrix.shape == (cells, cells) and (matrix == matrix.T).all()
    if not (square and (np.diag(matrix) == 1).all() and np.linalg.eigvalsh(matrix)[0] > -1e-12):
        raise InputError(f"correlation = {given!r} is no correlation matrix for {cells} cells.")
    return as_matrix(matrix)


def _design(point: Mapping[str, Any]) -> Design:
    """Return the factors, the blocks and the covariate of one point of a grid."""
    within = _DESIGNS[one_of("design", point["design"], _DESIGNS)]
    levels = point["levels"]
    if levels is None and within == (False,) and isinstance(point["sizes"], list):
        levels = len(point["sizes"])
    levels = levels if isinstance(levels, list) else [levels]
    if len(levels) != len(within):
        raise InputError(
            f"levels needs {len(within)} numbers in each entry for {point['design']!r}."
        )
    counts = [whole("levels", count, 2, limits.GROUPS) for count in levels]
    limits.check(int(np.prod(counts)), limits.GROUPS, "cells", "Use fewer levels.")
    names = [tuple(str(i + 1) for i in range(count)) for count in counts]

    blocks = whole("blocks", point["blocks"], 0, limits.BLOCKS)
    slope = between("slope", point["slope"])
    if (blocks or slope) and within[-1]:
        raise InputError("blocks and slope apply only to designs without repeated measures.")
    if between("imbalance", point["imbalance"]) and not slope:
        raise InputError("imbalance applies only with a slope.")
    return Design(
        tuple(map(Factor, "ABC", names, within)),
        blocks=(Factor("block", tuple(map(str, range(blocks))), False),) if blocks else (),
        covariates=("covariate",) if slope else (),
    )


def _request(name: str, keywords: Any, design: Design, shape: Shape, alpha: Any) -> Request:
    """Return what one of the study's methods does in this design."""
    if not isinstance(keywords, Mapping):
        raise InputError(f"The method {name!r} must be a table of compare's options.")
    options = {"alpha": alpha, **keywords}
    omnibus = bool(options.pop("omnibus", False))
    try:
        if flag("known", options.pop("known", False)):
            if shape.name != "skew-t" or {"shape", "df"} & set(options):
                raise InputError("known takes shape and df from a skew-t distribution.")
            options["shape"], options["df"] = shape.parameters
        if unused := {"rng", "incomplete"} & set(options):
            raise InputError(f"{min(unused)} does not apply in a study.")
        return check_request(design, options, omnibus)
    except InputError as error:
        raise InputError(f"In the study's method {name!r}: {error}") from None


def _shown(values: Any) -> str:
    """Return numbers as a label. If they are all equal, one stands for them."""
    flat = np.ravel(values)
    if (flat == flat[0]).all():
        flat = flat[:1]
    return " ".join(f"{value:.4g}" for value in flat)


def _scenario(
    point: Mapping[str, Any], methods: Mapping[str, Any], alpha: Any, runs: int, axes_used: set[str]
) -> Scenario:
    """Return the population and the methods of one point of a grid."""
    design = _design(point)
    groups, cells = design.shape
    one_in_each_block = point["sizes"] is None and design.blocks
    sizes = _values("sizes", point["blocks" if one_in_each_block else "sizes"], groups)
    spreads, shifts, latent = (
        _values(k, point[k], groups * cells).reshape(groups, cells)
        for k in ("spreads", "shifts", "latent")
    )
    if (sizes < 2).any() or (sizes % 1).any() or (spreads <= 0).any():
        raise InputError("sizes must be whole numbers of at least 2, and spreads positive.")
    limits.check(
        int(sizes.sum()) * cells,
        limits.CELLS // CHUNK,
        "values in a data set",
        "Use smaller sizes.",
    )

    shape = Shape.parse(point["distribution"])
    correlation = _correlation(point["correlation"], cells)
    members = [
        Group(tuple(replace(shape, spread=s, latent=at) for s, at in margins), correlation)
        for margins in np.dstack([spreads, latent]).tolist()
    ]

    # The labels are the columns that describe this scenario in the table of results.
    above_the_diagonal = np.array(correlation)[np.triu_indices(cells, 1)]
    labels = {
        "design": point["design"],
        "levels": "x".join(str(len(factor.levels)) for factor in design.factors),
        "sizes": " ".join(f"{n:.0f}" for n in (sizes if np.ptp(sizes) else sizes[:1])),
        "spreads": _shown(spreads),
        "correlation": _shown(above_the_diagonal) if cells > 1 else "",
        "distribution": point["distribution"],
        "shifts": _shown(shifts),
    }
    later = {"latent": latent, **{name: point[name] for name in ("blocks", "slope", "imbalance")}}
    labels |= {name: _shown(value) for name, value in later.items() if name in axes_used}

    population = Population(
        tuple(members),
        tuple(map(int, sizes)),
        as_matrix(shifts),
        shape.stepped,
        bool(latent.any()),
        point["blocks"],
        point["slope"],
        point["imbalance"],
    )
    requests = {
        name: _request(name, keywords, design, shape, alpha) for name, keywords in methods.items()
    }
    return Scenario(labels, population, requests, runs)


def _expand(grid: Any, settings: Mapping[str, Any], axes_used: set[str]) -> Iterator[Scenario]:
    """Yield a scenario for each combination of a grid's values."""
    _check_keys(grid, (*_AXES, "methods", "replications"), "A grid")
    methods = settings["methods"]
    chosen = grid.get("methods", list(methods))
    if not isinstance(chosen, list) or not chosen:
        raise InputError("A grid's methods must be a list of the study's method names.")
    if unknown := [name for name in chosen if not isinstance(name, str) or name not in methods]:
        raise not_found("method in the study called", unknown[0], methods)
    runs = whole("replications", grid.get("replications", settings["replications"]), 1)

    axes = {axis: grid.get(axis, default) for axis, default in _AXES.items()}
    choices = [value if isinstance(value, list) else [value] for value in axes.values()]
    if not all(choices):
        raise InputError("A grid has an empty list, and so no scenarios.")
    chunks = math.prod(map(len, choices)) * math.ceil(runs / CHUNK)
    limits.check(chunks * CHUNK, _MOST_CHUNKS * CHUNK, "data sets in a grid", "Split the study.")
    for values in product(*choices):
        point = dict(zip(axes, values, strict=True))
        selected = {name: methods[name] for name in chosen}
        yield _scenario(point, selected, settings["alpha"], runs, axes_used)


def load_study(study: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Check a TOML file, or the same settings as a mapping, and expand its grids."""
    if not isinstance(study, Mapping):
        try:
            content = Path(study).expanduser().read_bytes()
            wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            study = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"Cannot read the study: {error}") from None

    if isinstance(study.get("format"), int) and study["format"] > FORMAT:
        raise InputError(f"The study has format {study['format']}, which needs a newer posthoc.")
    _check_keys(study, _KEYS, "The study")
    whole("format", study.get("format", FORMAT), 1, FORMAT)
    settings = {"seed": 0, "replications": 1000, "alpha": 0.05, **study}
    title = str(settings.pop("title", "Simulation"))
    settings.pop("format", None)

    grids = settings.get("grid")
    grids = [grids] if isinstance(grids, Mapping) else grids
    if not (isinstance(settings.get("methods"), Mapping) and isinstance(grids, list) and grids):
        raise InputError("A study needs at least one [methods.NAME] table and one [[grid]] table.")
    used = {axis for grid in grids if isinstance(grid, Mapping) for axis in grid}
    scenarios = [scenario for grid in grids for scenario in _expand(grid, settings, used)]
    return Study(title, whole("seed", settings["seed"], 0), scenarios, settings)
