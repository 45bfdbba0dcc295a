"""Dunnett's test of each group against a control."""

import numpy as np

from posthoc.arrays import Floats
from posthoc.distributions.studentized import (
    normal_dunnett,
    studentized_point,
    studentized_tail,
)
from posthoc.inference.anova import Anova, classical
from posthoc.inference.answers import turned
from posthoc.inference.options import Options
from posthoc.inference.sources import Source


def _dunnett(anova: Anova, options: Options) -> tuple[Floats, Floats]:
    control = anova.pairs[0, 1]
    others = np.delete(anova.sizes, control)
    tail = normal_dunnett(tuple(others / (others + anova.sizes[control])), not options.side)
    p = studentized_tail(tail, turned(anova.t, options.side), anova.df)
    return p, studentized_point(tail, options.alpha, anova.df)


_DUNNETT = Source(
    "Dunnett",
    1955,
    "Dunnett, C. W. (1955). A multiple comparison procedure for comparing several treatments with "
    "a control. Journal of the American Statistical Association, 50, 1096–1121.",
)

DUNNETT = classical("dunnett", "Dunnett test against a control", _dunnett, (_DUNNETT,), "control")
