"""The methods by name."""

from posthoc.methods import (
    bootstrap_t,
    brunner_munzel,
    depth,
    dunnett,
    f_test,
    friedman,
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
    brunner_munzel.BRUNNER_MUNZEL,
    friedman.FRIEDMAN,
)
_OVERALL_TESTS = (
    signflip.LARGEST_STATISTIC,
    max_t.LARGEST_T,
    permutation.LARGEST_PERMUTED,
    depth.DEPTH,
    wald.WALD,
    f_test.F_TEST,
    kruskal.KRUSKAL_WALLIS,
    friedman.FRIEDMAN_TEST,
)

COMPARISONS = {method.name: method for method in _COMPARISONS}
OVERALL_TESTS = {method.name: method for method in _OVERALL_TESTS}
OVERALL_TESTS["anova"] = f_test.F_TEST

# What people know under another name, and the way to get it.
OTHER_NAMES = {
    "dunn": "Dunn's test is method 'kruskal' with adjust 'holm' or 'bonferroni'.",
    "nemenyi": "Nemenyi's test is method 'friedman'.",
    "conover": "Conover's test for repeated measures is method 'friedman' with adjust 'holm'.",
    "yuen": "Yuen's test is method 't'.",
    "welch": "Welch's test is method 't' with estimator 'mean'; in omnibus it is method 'wald'.",
    "hsd": "Tukey's HSD is method 'tukey'.",
    "ancova": "Name the covariate in covariates; method 'tukey' then pools the variance.",
    **dict.fromkeys(("anova", "f", "wald", "depth"), "It tests all groups at once: use omnibus."),
    **dict.fromkeys(
        ("wilcoxon", "mann-whitney", "mannwhitney"),
        "Rank tests are methods 'steel-dwass', 'brunner-munzel' and, for paired data, 'friedman'.",
    ),
    **dict.fromkeys(
        ("holm", "bonferroni", "hochberg", "rom", "fdr"),
        "It is an adjustment: give it as adjust, with method 't' or 'percentile'.",
    ),
}
