"""The methods by name."""

from posthoc.methods import (
    bootstrap_t,
    depth,
    dunnett,
    johnsson,
    kruskal,
    lsd,
    max_t,
    modified_t,
    multiple_f,
    multiple_range,
    percentile,
    permutation,
    scheffe,
    signflip,
    steel_dwass,
    tukey,
    wald,
    yuen,
)

_COMPARISONS = (
    signflip.SIGNFLIP,
    max_t.MAX_T,
    permutation.PERMUTATION,
    percentile.PERCENTILE,
    percentile.PERCENTILE_ADJUSTED,
    bootstrap_t.BOOTSTRAP_T,
    yuen.T,
    johnsson.JOHNSSON,
    modified_t.MODIFIED_T,
    tukey.TUKEY,
    tukey.GAMES_HOWELL,
    multiple_range.NEWMAN_KEULS,
    multiple_range.DUNCAN,
    multiple_f.MULTIPLE_F,
    lsd.LSD,
    scheffe.SCHEFFE,
    dunnett.DUNNETT,
    steel_dwass.STEEL_DWASS,
    kruskal.KRUSKAL,
)
_OVERALL_TESTS = (
    signflip.LARGEST_STATISTIC,
    max_t.LARGEST_T,
    permutation.LARGEST_PERMUTED,
    depth.DEPTH,
    wald.WALD,
)

COMPARISONS = {method.name: method for method in _COMPARISONS}
OVERALL_TESTS = {method.name: method for method in _OVERALL_TESTS}
