"""`omnibus`: whether there is any difference at all."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from posthoc.design.families import Contrasts
from posthoc.design.level_order import Order
from posthoc.design.roles import Names, Wide
from posthoc.errors import InputError
from posthoc.estimators.choice import EstimatorLike
from posthoc.pipeline.keywords import given_keywords
from posthoc.pipeline.omnibus_tests import run_omnibus
from posthoc.pipeline.plan import make_plan
from posthoc.results.others import Omnibus


def omnibus(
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
    order: Order = None,
    blocks: Names = None,
    covariates: Names = None,
    by: Hashable = None,
    ratio: bool = False,
    method: str = "auto",
    estimator: EstimatorLike | None = None,
    scores: str | None = None,
    contrasts: Contrasts = None,
    control: Any = None,
    simple: str | None = None,
    alpha: float = 0.05,
    n_resamples: int | None = None,
    rng: int | np.random.Generator | None = 0,
    centre: str | None = None,
    reference: str | None = None,
    error_rate: str = "outcome",
    curve: str | None = None,
    only: Mapping[Any, Any] | None = None,
    **others: Any,
) -> Omnibus:
    """Test each factor, and each interaction, as a whole.

    `compare` does not need this test first: it controls the error rate by itself.

    Parameters
    ----------
    data, value, between, within, subject, repeated, groups, aggregate, nested, missing, incomplete
        As in `compare`.
    order, blocks, covariates, by, ratio, curve, estimator, scores, contrasts, control, simple
        As in `compare`.
    only, alpha, n_resamples, rng
        As in `compare`.
    method : str
        "auto", "signflip", "max-t" and "permutation" test the largest statistic of that method of
        `compare`. "depth" is the test of Wilcox (2002). "wald" is Welch-Johansen for trimmed
        means, and methods A ("quantile") and B ("median") of Wilcox (2005). "f", "kruskal" and
        "friedman" are the classical tests, and "mixed" and "moderated-t" give their models' F.
    centre : {"estimate", "mean"}, optional
        For "depth", the centre of the bootstrap cloud.
    reference : {"hotelling", "johansen", "paper"}, optional
        For "wald", the reference distribution. The default is Hotelling's where all factors are
        within subjects, and otherwise Johansen's; "paper" is F(df1, ∞).
    error_rate : {"outcome", "familywise", "fdr"}
        The last two add `p_adj`, which holds that rate over all outcomes and strata.
    **others
        The keywords that tune a method of `compare`, such as `variance`.

    Returns
    -------
    Omnibus
        Its `table` has a row for each family, with the statistic and its p-value.

    References
    ----------
    Wilcox (2002), Section 4; Wilcox (2005), equation (6); Johansen (1980).

    Examples
    --------
    >>> import posthoc
    >>> posthoc.omnibus(posthoc.datasets.asg(), value="asg", between="serum").table.family.tolist()
    ['serum']
    """
    given = given_keywords(locals())
    if "quantiles" in given:
        raise InputError(
            "omnibus takes one quantile, as estimator 'harrell-davis:0.25'.", option="estimator"
        )
    with np.errstate(all="ignore"):
        return Omnibus(run_omnibus(make_plan(data, given, omnibus=True)))
