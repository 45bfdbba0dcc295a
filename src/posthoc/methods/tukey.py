"""Tukey's test, and Games and Howell's form of it for unequal spreads."""

import numpy as np

from posthoc.arrays import Floats
from posthoc.distributions.studentized import (
    range_tail,
)
from posthoc.inference.anova import ROOT_TWO, Anova, classical, range_point
from posthoc.inference.options import Options
from posthoc.inference.sources import Source


def _tukey(anova: Anova, options: Options) -> tuple[Floats, Floats]:
    return range_tail(ROOT_TWO * np.abs(anova.t), anova.k, anova.df), range_point(anova, options)


_KRAMER = Source(
    "Kramer",
    1956,
    "Kramer, C. Y. (1956). Extension of multiple range tests to group means with unequal numbers "
    "of replications. Biometrics, 12, 307–310.",
)

TUKEY = classical("tukey", "Tukey-Kramer range test", _tukey, (Source("Tukey", 1953), _KRAMER))
GAMES_HOWELL = classical(
    "games-howell", "Games-Howell test", _tukey, (Source("Games and Howell", 1976),), pooled=False
)
