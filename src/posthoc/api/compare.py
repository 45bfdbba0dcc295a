"""`compare`: which groups differ, and by how much."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from posthoc.design.families import Contrasts
from posthoc.design.level_order import Order
from posthoc.design.roles import Names, Wide
from posthoc.estimators.choice import EstimatorLike
from posthoc.pipeline.build import build_comparison
from posthoc.pipeline.keywords import given_keywords
from posthoc.pipeline.plan import make_plan
from posthoc.pipeline.run import run_plan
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
    order: Order = None,
    blocks: Names = None,
    covariates: Names = None,
    by: Hashable = None,
    ratio: bool = False,
    against: float | None = None,
    margin: float | None = None,
    quantiles: Sequence[float] | None = None,
    variance: str | None = None,
    mid_p: bool | None = None,
    covariance: str | None = None,
    slopes: str | None = None,
    curve: str | None = None,
    only: Mapping[Any, Any] | None = None,
) -> Comparison:
    """Compare groups or repeated conditions, controlling the error rate over the family.

    Parameters
    ----------
    data : DataFrame, Polars or Arrow table, mapping or list
        Long or wide data. A mapping with no roles, or a list, holds independent samples.
    value, between, within, subject : column names
        Long data: the measurement (a list or pattern for many outcomes), any number of factors,
        and the column that says whose value each row is.
    repeated, groups : list of column names, or mapping of column to levels
        Wide data: a column for each repeated condition, or for each independent group. For several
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
        "auto" chooses among "hodges-lehmann", "max-t", "permutation", "signflip", "binomial",
        "mixed", "moderated-t" and "percentile" from the design, the sizes and the ties, and says
        why. "auto-0.2" chooses as release 0.2 did. The others are "percentile-adjusted",
        "bootstrap-t", "t", "johnsson", "modified-t", "brunner-munzel", "friedman", "tukey",
        "games-howell", "dunnett", "scheffe", "lsd", "newman-keuls", "duncan", "multiple-f",
        "steel-dwass" and "kruskal".
    estimator : str, Estimator or function, optional
        Such as "trimmed:0.1", "mom" or "median". Each method has its own default.
    scores : {"differences", "marginal"}, optional
        The location of each subject's difference, or the difference of the locations.
    contrasts, control : optional
        All pairs unless `control` names a group, or `contrasts` is "successive", "trend",
        "average", "cells", a list of pairs, or a mapping of names to weights by group.
    simple : str, optional
        With several factors, compare this one at each combination of the others.
    adjust : str, optional
        "step-down" or "single-step" for tests on the largest statistic; "rom", "hochberg",
        "holm", "bonferroni", "fdr" or "none" for separate tests.
    across_families : bool
        Adjust over the main effects, the interactions and the strata together.
    error_rate : {"outcome", "familywise", "fdr"}
        With many outcomes or strata: within each, familywise over all, or the FDR over all.
    logic : bool, optional
        Strengthen a step-down test of all pairs by their logical structure.
    alpha : float
        The level of the tests, and one minus that of the intervals.
    alternative : {"two-sided", "less", "greater", "equivalent"}
        About group1 − group2. "equivalent" needs `margin`.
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
    order : list, or mapping of column to list, optional
        The order of a factor's levels, or of the categories of an ordinal outcome.
    blocks, covariates : column names, optional
        Additive nuisance factors, and numeric columns with a common slope, to adjust for.
    by : column names, optional
        Make a separate analysis for each level, or for each combination of levels.
    ratio : bool
        Analyse logarithms, and report group1 / group2.
    against : float, optional
        Test each group against this constant.
    margin : float, optional
        Test equivalence within ±margin or, with a one-sided alternative, non-inferiority.
    quantiles : list of float, optional
        Compare these quantiles, all as one family.
    variance : {"separate", "larger", "pooled", "hc2"}, optional
        Where the standard errors of "max-t" come from. "mixed" and "moderated-t" pool the groups'
        variances unless this is "separate".
    mid_p : bool, optional
        For "permutation": count the rearrangements that tie with the data as one half.
    covariance : {"unstructured", "decaying", "heterogeneous", "compound"}, optional
        For "mixed": that of a subject's measurements. By default the design and its size decide.
    slopes : {"common", "each"}, optional
        For "mixed": a covariate has one slope, or one at each occasion.
    curve : {"auc", "net-auc", "slope", "peak", "change"}, optional
        Reduce each subject's time course to this number, and compare the groups on it.
    only : mapping of column to levels, optional
        Analyse these levels alone. The result says what was left out.

    Returns
    -------
    Comparison
        It prints a summary. Its `table` has a row for each contrast, and `groups` one for each
        group.

    Raises
    ------
    InputError
        If the data cannot be analysed, or an option does not apply.

    See Also
    --------
    omnibus : Whether there is any difference at all.
    sensitivity : The same contrasts under several methods.
    calibrate : The methods' error rates and power on data shaped like yours.

    References
    ----------
    The result cites the works behind the procedure that ran. The five papers are Wilcox (2002),
    Wilcox and Keselman (2002), Wilcox (2005), Celik (2022) and Johnsson (1986).

    Examples
    --------
    >>> import posthoc
    >>> cork = posthoc.datasets.cork()
    >>> result = posthoc.compare(cork, repeated=["north", "east", "south", "west"])
    >>> result.table.query("reject").contrast.tolist()
    ['north - east', 'north - west', 'south - west']
    """
    given = given_keywords(locals())
    with np.errstate(all="ignore"):
        plan = make_plan(data, given)
        model = build_comparison(plan, run_plan(plan, executor))
    return Comparison(model, plan if len(plan.whole.factors) > 1 else None)
