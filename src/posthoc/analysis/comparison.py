"""`compare`: which groups differ, and by how much."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.account.describing import Scope
from posthoc.analysis.assembling import assemble
from posthoc.analysis.over_outcomes import check_pooling
from posthoc.analysis.planning import make_plan
from posthoc.design.contrasts import Contrasts
from posthoc.design.roles import Names, Roles, Wide, build_design
from posthoc.errors import flag, one_of
from posthoc.estimators.choice import EstimatorLike
from posthoc.methods.catalogue import COMPARISONS
from posthoc.results.comparison import Comparison


def compare(
    data: Any,
    *,
    value: Names = None,
    between: Names = None,
    within: Names = None,
    subject: Hashable = None,
    repeated: Wide | None = None,
    groups: Wide | None = None,
    aggregate: str | None = None,
    nested: bool = False,
    missing: Any = None,
    incomplete: str = "drop",
    method: str = "auto",
    estimator: EstimatorLike | None = None,
    scores: str | None = None,
    contrasts: Contrasts = None,
    control: Any = None,
    simple: str | None = None,
    adjust: str | None = None,
    across_families: bool = False,
    error_rate: str = "outcome",
    logic: bool | None = None,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    interval: str | None = None,
    effect_size: bool = True,
    n_resamples: int | None = None,
    rng: int | np.random.Generator | None = 0,
    shape: float | None = None,
    df: float | None = None,
    scale: str | None = None,
    penalty: bool | None = None,
    executor: Any = None,
    variance: str | None = None,
) -> Comparison:
    """Compare groups or repeated conditions, controlling the error rate over the family.

    Parameters
    ----------
    data : DataFrame, Polars or Arrow table, or mapping
        Long or wide data. A mapping with no roles holds independent samples.
    value, between, within, subject : column names
        Long data: the measurement (a list or pattern for many outcomes), one or two factors,
        and the column that says whose value each row is.
    repeated, groups : list of column names, or mapping of column to levels
        Wide data: a column for each repeated condition, or for each independent group. For two
        factors, name them in `within` or `between`; column names then split at "_".
    aggregate : {"mean", "median"}, optional
        Combine a subject's several rows for one cell.
    nested : bool
        Subject numbers restart in each between-subjects group.
    missing : value or list, optional
        Further codes for a missing value, such as 9999.
    incomplete : {"drop", "available"}
        Drop subjects who lack a cell, or use each in the difference scores that it has.
    method : str
        "signflip", "percentile", "percentile-adjusted", "bootstrap-t", "t", "johnsson",
        "modified-t", or a classical procedure such as "tukey".
    estimator : str, Estimator or function, optional
        Such as "trimmed:0.1", "mom" or "median". Each method has its own default.
    scores : {"differences", "marginal"}, optional
        The location of each subject's difference, or the difference of the locations.
    contrasts, control : optional
        All pairs unless `control` names a group, or `contrasts` is "successive", "cells", a list
        of pairs, or a mapping of names to weights by group.
    simple : str, optional
        With two factors, compare this one at each level of the other.
    adjust : str, optional
        "step-down" or "single-step" for tests on the largest statistic; "rom", "hochberg",
        "holm", "bonferroni", "fdr" or "none" for separate tests.
    across_families : bool
        With two factors, adjust over the main effects and the interaction together.
    error_rate : {"outcome", "familywise", "fdr"}
        With many outcomes: within each, over all through the joint maximum, or the FDR over all.
    logic : bool, optional
        Strengthen a step-down test of all pairs by their logical structure.
    alpha : float
        The level of the tests, and one minus that of the intervals.
    alternative : {"two-sided", "less", "greater"}
        About group1 − group2.
    interval : {"simultaneous", "pointwise", "stepwise", "none"}, optional
    effect_size : bool
        Whether to add standardised differences with their intervals.
    n_resamples : int, optional
        9999 unless given.
    rng : int, Generator or None
        The seed. None takes a fresh one, which the result records.
    shape, df, scale, penalty : optional
        For "modified-t": fix the skew-t parameters, fit a "separate" scale for each group, or
        drop the penalty on the shape.
    executor : optional
        A Dask client or a `concurrent.futures` executor, to spread many outcomes over.

    Raises
    ------
    InputError
        If the data cannot be analysed, or an option does not apply.

    Examples
    --------
    >>> import posthoc
    >>> cork = posthoc.datasets.cork()
    >>> result = posthoc.compare(cork, repeated=["north", "east", "south", "west"])
    >>> result.table.query("reject").contrast.tolist()
    ['south - west']
    """
    keywords = dict(locals())
    del keywords["data"], keywords["executor"]
    given = {k: v for k, v in keywords.items() if v is not _DEFAULTS[k]}
    design = build_design(data, Roles.take(keywords))
    one_of("error_rate", keywords.pop("error_rate"), ("outcome", "familywise", "fdr"))
    effects = flag("effect_size", keywords.pop("effect_size"))
    plan = make_plan(COMPARISONS, design, keywords)
    scope = Scope(error_rate, effects, across_families, len(design.outcomes) > 1)
    if error_rate != "outcome":
        check_pooling(plan, f"error_rate {error_rate!r}")
        scope = replace(scope, pooled=("outcomes",), pooling="fdr" if error_rate == "fdr" else "")
    with np.errstate(all="ignore"):
        return Comparison(assemble(design, [plan], scope, given, executor))


_DEFAULTS = compare.__kwdefaults__ or {}
