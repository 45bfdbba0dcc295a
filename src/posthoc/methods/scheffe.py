"""Scheffé's test, which holds for every possible contrast at once."""

from scipy import special

from posthoc.arrays import Floats
from posthoc.inference.anova import Anova, classical, scheffe_point
from posthoc.inference.options import Options
from posthoc.inference.sources import Source


def _scheffe(anova: Anova, options: Options) -> tuple[Floats, Floats]:
    p = special.fdtrc(anova.k - 1, anova.df, anova.t**2 / (anova.k - 1))
    return p, scheffe_point(anova, options)


SCHEFFE = classical("scheffe", "Scheffé test", _scheffe, (Source("Scheffé", 1953),), "any")
