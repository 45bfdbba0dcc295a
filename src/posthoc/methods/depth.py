"""The depth test of Wilcox (2002), Section 4: how deep zero lies in the bootstrap's cloud.

1. Estimate the contrasts Ψ of successive groups in the data, and Ψ*_b in each of B resamples.
2. Take the cloud's covariance about its centre. That is V about Ψ̂ for the paper's F, and S about
   the bootstrap mean for its T.
3. F or T is the squared Mahalanobis distance from the centre to zero, and H_b or G_b that to Ψ*_b.
4. The p-value is the share of the resamples that lie at least as far out as zero.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.sample_size import liberal_below
from posthoc.methods.method import Method
from posthoc.methods.references import WILCOX_2002
from posthoc.stats.contrast_estimates import Replicates, observe
from posthoc.stats.flags import Note, with_note
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import Options
from posthoc.stats.quadratic_forms import distances, invert
from posthoc.stats.resampled_maximum import borderline

_ROUNDING = 1e-7  # Distances that differ by this share count as equal.


def depth(problem: Problem, options: Options) -> OmnibusTest:
    """Test that all the contrasts are zero."""
    total = options.n_resamples

    # Step 1. The cloud has the shape (outcomes, contrasts, resamples).
    observed = observe(problem, options.estimator, studentised=False)
    cloud = Replicates.bootstrap(problem, options.estimator, options.seed).estimates(total)
    notes = with_note(observed.notes, Note.FAILED, np.isnan(cloud).any(-1))

    # Step 2.
    if options.tuning["centre"] == "estimate":
        centre = observed.estimate[..., None]
    else:
        centre = cloud.mean(-1, keepdims=True)
    cloud -= centre
    covariance = cloud @ cloud.swapaxes(1, 2) / (total - 1)
    df = np.array([group.shape[-1] - 1.0 for group in problem.columns])
    inverse, notes = invert(covariance, problem, notes, df)

    # Steps 3 and 4. The data count as one more resample.
    statistic = distances(centre, inverse)
    as_far_out = distances(cloud, inverse) >= statistic * (1 - _ROUNDING)
    p = (1 + as_far_out.sum(-1)) / (total + 1)

    if 1 / (total + 1) > options.alpha:
        notes |= Note.FEW_RESAMPLES
    else:
        notes |= Note.BORDERLINE * borderline(p, total, options.alpha)
    return OmnibusTest(statistic[:, 0], p, notes)


def _details(analysis: Analysis) -> Iterator[str]:
    centre = "estimate" if analysis.options.tuning["centre"] == "estimate" else "bootstrap mean"
    yield f"centred on the {centre}"


DEPTH = Method(
    "depth",
    "depth of zero in the bootstrap cloud",
    depth,
    takes=("n_resamples", "rng", "centre"),
    estimator="mom",
    scores=("marginal",),
    intervals=(),
    contrasts="successive",
    sources=(WILCOX_2002,),
    details=_details,
    notes={Note.TIED_MEDIAN: ""},
    diagnostics=(partial(liberal_below, independent=5, repeated=11),),
)
