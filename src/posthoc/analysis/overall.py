"""`omnibus`: whether there is any difference at all."""

from typing import Any

import numpy as np

from posthoc.analysis.planning import Plan, make_plan
from posthoc.analysis.running import over_batches
from posthoc.arrays import Floats
from posthoc.design.batches import Batch
from posthoc.design.roles import Roles, build_design
from posthoc.inference.answers import Note, OverallTest, made
from posthoc.inference.peculiarities import peculiarities
from posthoc.methods.catalogue import OVERALL_TESTS
from posthoc.results.omnibus import Omnibus
from posthoc.results.record import Record


def _test(plan: Plan[OverallTest], batch: Batch) -> Floats:
    """Statistic, df1, df2, p and notes: (5, outcomes, families)."""
    out = np.empty((5, len(batch.outcomes), len(plan.families)))
    for f, family in enumerate(plan.families):
        problem = plan.problem(batch, family)
        test = plan.method.run(problem, plan.options)
        for plane, values in zip(out, (test.statistic, test.df1, test.df2, test.p), strict=False):
            plane[:, f] = np.where(made(test.notes), values, np.nan)
        odd = np.bitwise_or.reduce(peculiarities(problem, plan.options.estimator), axis=-1)
        out[4, :, f] = (test.notes | odd) & ~Note.ZERO_ERROR
    return out


def omnibus(data: Any, **keywords: Any) -> Omnibus:
    """Test each factor, and the interaction, as a whole.

    `compare` does not need this test first: it controls the error rate by itself.

    Parameters
    ----------
    data, value, between, within, subject, repeated, groups, aggregate, nested, missing
        As in `compare`, as are `estimator`, `simple`, `alpha`, `n_resamples` and `rng`.
    method : {"signflip", "depth", "wald"}
        The default's largest statistic, the depth test of Wilcox (2002), or the Wald-type test:
        Welch-Johansen for trimmed means, and methods A ("quantile") and B ("median") of
        Wilcox (2005).
    centre : {"estimate", "mean"}
        For "depth", the centre of the bootstrap cloud.
    reference : {"hotelling", "johansen", "paper"}
        For "wald", the reference distribution. The default is Hotelling's where all factors are
        within subjects, and otherwise Johansen's; "paper" is F(df1, ∞).

    Examples
    --------
    >>> import posthoc
    >>> posthoc.omnibus(posthoc.datasets.asg(), value="asg", between="serum").table.family.tolist()
    ['serum']
    """
    given = dict(keywords)
    design = build_design(data, Roles.take(keywords))
    plan = make_plan(OVERALL_TESTS, design, keywords)
    values = np.empty((5, len(design.outcomes), len(plan.families)))

    def finish(batch: Batch, part: Floats) -> None:
        values[:, batch.outcomes] = part

    over_batches(plan, _test, finish)
    return Omnibus(Record.of(plan, "omnibus", given), values)
