"""Fisher's protected least significant difference."""

from scipy import special

from posthoc.arrays import Floats
from posthoc.inference.anova import Anova, classical, scheffe_point
from posthoc.inference.options import Options
from posthoc.inference.sources import Source


def _protected(anova: Anova, options: Options) -> tuple[Floats, Floats]:
    """Fisher: no t test counts unless the overall F test rejects."""
    grand = anova.means @ anova.sizes / anova.sizes.sum()
    between = ((anova.means - grand[:, None]) ** 2 @ anova.sizes)[:, None]
    p = special.fdtrc(anova.k - 1, anova.df, between / (anova.k - 1) / anova.variance)
    return p, scheffe_point(anova, options)


LSD = classical(
    "lsd",
    "protected least significant difference",
    _protected,
    (Source("Fisher", 1935),),
    contrasts="any",
    familywise=False,
)
