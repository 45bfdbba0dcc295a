"""The methods by name."""

from posthoc.methods.binomial import BINOMIAL
from posthoc.methods.bootstrap_t import BOOTSTRAP_T
from posthoc.methods.brunner_munzel import BRUNNER_MUNZEL
from posthoc.methods.classical.dunnett import DUNNETT
from posthoc.methods.classical.f_test import F_TEST
from posthoc.methods.classical.kruskal import KRUSKAL, KRUSKAL_WALLIS
from posthoc.methods.classical.lsd import LSD
from posthoc.methods.classical.multiple_f import MULTIPLE_F
from posthoc.methods.classical.multiple_range import DUNCAN, NEWMAN_KEULS
from posthoc.methods.classical.scheffe import SCHEFFE
from posthoc.methods.classical.steel_dwass import STEEL_DWASS
from posthoc.methods.classical.tukey import GAMES_HOWELL, TUKEY
from posthoc.methods.depth import DEPTH
from posthoc.methods.friedman import FRIEDMAN, FRIEDMAN_TEST
from posthoc.methods.hodges_lehmann.rank_tests import HODGES_LEHMANN, SMALLEST_RANK_P
from posthoc.methods.johnsson import JOHNSSON
from posthoc.methods.max_t import LARGEST_T, MAX_T
from posthoc.methods.mixed.repeated_measures import MIXED, MIXED_F
from posthoc.methods.moderated_t import MODERATED_F, MODERATED_T
from posthoc.methods.modified_t import MODIFIED_T
from posthoc.methods.percentile import PERCENTILE, PERCENTILE_ADJUSTED
from posthoc.methods.permutation.studentised_permutation import LARGEST_PERMUTED, PERMUTATION
from posthoc.methods.signflip.resampled_step_down import LARGEST_STATISTIC, SIGNFLIP
from posthoc.methods.t_tests import T_TESTS
from posthoc.methods.wald import WALD

_COMPARISONS = (
    HODGES_LEHMANN,
    SIGNFLIP,
    MAX_T,
    PERMUTATION,
    PERCENTILE,
    PERCENTILE_ADJUSTED,
    BOOTSTRAP_T,
    T_TESTS,
    JOHNSSON,
    MODIFIED_T,
    TUKEY,
    GAMES_HOWELL,
    NEWMAN_KEULS,
    DUNCAN,
    MULTIPLE_F,
    LSD,
    SCHEFFE,
    DUNNETT,
    STEEL_DWASS,
    KRUSKAL,
    BRUNNER_MUNZEL,
    FRIEDMAN,
    MIXED,
    MODERATED_T,
    BINOMIAL,
)
_OMNIBUS_TESTS = (
    SMALLEST_RANK_P,
    LARGEST_STATISTIC,
    LARGEST_T,
    LARGEST_PERMUTED,
    DEPTH,
    WALD,
    F_TEST,
    KRUSKAL_WALLIS,
    FRIEDMAN_TEST,
    MIXED_F,
    MODERATED_F,
)

COMPARISONS = {method.name: method for method in _COMPARISONS}
OMNIBUS_TESTS = {method.name: method for method in _OMNIBUS_TESTS}
OMNIBUS_TESTS["anova"] = F_TEST

# What people know under another name, and the way to get it.
OTHER_NAMES = {
    "dunn": "Dunn's test is method 'kruskal' with adjust 'holm' or 'bonferroni'.",
    "nemenyi": "Nemenyi's test is method 'friedman'.",
    "conover": "Conover's test for repeated measures is method 'friedman' with adjust 'holm'.",
    **dict.fromkeys(("mmrm", "lmer", "reml"), "The mixed model is method 'mixed'."),
    "limma": "Its test is method 'moderated-t'.",
    "yuen": "Yuen's test is method 't'.",
    "welch": "Welch's test is method 't' with estimator 'mean'; in omnibus it is method 'wald'.",
    "hsd": "Tukey's HSD is method 'tukey'.",
    "ancova": "Name the covariate in covariates; method 'tukey' then pools the variance.",
    **dict.fromkeys(("anova", "f", "wald", "depth"), "It tests all groups at once: use omnibus."),
    **dict.fromkeys(
        ("wilcoxon", "mann-whitney", "mannwhitney"),
        "Method 'hodges-lehmann' has the signed-rank test, and a rank test of independent groups.",
    ),
    **dict.fromkeys(
        ("holm", "bonferroni", "hochberg", "rom", "fdr"),
        "It is an adjustment: give it as adjust, with method 't' or 'percentile'.",
    ),
}
