"""The depth test of Wilcox (2002), Section 4."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from posthoc.arrays import Ints
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.sample_size import liberal_below
from posthoc.methods.method import Method
from posthoc.methods.references import WILCOX_2002
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import OmnibusTest
from posthoc.stats.options import Options
from posthoc.stats.quadratic_forms import distances, invert
from posthoc.stats.resampled_maximum import borderline
from posthoc.stats.studentising import Replicates, observe


def depth(problem: Problem, options: Options) -> OmnibusTest:
    """Wilcox (2002), Section 4: how deep zero lies in the cloud of bootstrap contrasts."""
    observed, total = observe(problem, options.estimator, studentised=False), options.n_resamples
    cloud = Replicates.bootstrap(problem, options.estimator, options.seed).estimates(total)
    # The paper's F is centred on the estimate, and its T on the bootstrap mean.
    centre = (observed.estimate if options.tuning["centre"] == "estimate" else cloud.mean(-1))[
        ..., None
    ]
    cloud -= centre
    notes: Ints = observed.notes | Note.FAILED * (
        is_tested(observed.notes) & np.isnan(cloud).any(-1)
    )
    df = np.array([group.shape[-1] - 1.0 for group in problem.columns])
    inverse, notes = invert(cloud @ cloud.swapaxes(1, 2) / (total - 1), problem, notes, df)
    statistic = distances(centre, inverse)
    p = (1 + (distances(cloud, inverse) >= statistic * (1 - 1e-7)).sum(-1)) / (total + 1)
    chance = Note.BORDERLINE * borderline(p, total, options.alpha)
    notes |= Note.FEW_RESAMPLES if 1 / (total + 1) > options.alpha else chance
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
