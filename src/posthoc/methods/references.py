"""The works that a methods paragraph can cite. Those of one procedure stand in its own file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """A work as a sentence cites it, and its entry in the list of references if that is known."""

    authors: str
    year: int
    entry: str = ""

    def __str__(self) -> str:
        return f"{self.authors} ({self.year})"


def _work(authors: str, initialled: str, year: int, rest: str) -> Source:
    return Source(authors, year, f"{initialled} ({year}). {rest}")


ALGINA = _work(
    "Algina, Keselman and Penfield",
    "Algina, J., Keselman, H. J., & Penfield, R. D.",
    2005,
    "An alternative to Cohen's standardized mean difference effect size: A robust parameter and "
    "confidence interval in the two independent groups case. Psychological Methods, 10, 317–328.",
)
BENJAMINI = _work(
    "Benjamini and Hochberg",
    "Benjamini, Y., & Hochberg, Y.",
    1995,
    "Controlling the false discovery rate: A practical and powerful approach to multiple testing. "
    "Journal of the Royal Statistical Society B, 57, 289–300.",
)
CELIK = _work(
    "Celik",
    "Celik, N.",
    2022,
    "Robust post-hoc multiple comparisons: Skew t distributed error terms. Revista Colombiana de "
    "Estadística, 45(2), 363–372.",
)
HOCHBERG = _work(
    "Hochberg",
    "Hochberg, Y.",
    1988,
    "A sharper Bonferroni procedure for multiple tests of significance. Biometrika, 75, 800–802.",
)
HOLM = _work(
    "Holm",
    "Holm, S.",
    1979,
    "A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics, "
    "6, 65–70.",
)
HOTHORN = _work(
    "Hothorn, Bretz and Westfall",
    "Hothorn, T., Bretz, F., & Westfall, P.",
    2008,
    "Simultaneous inference in general parametric models. Biometrical Journal, 50, 346–363.",
)
JOHNSSON = _work(
    "Johnsson",
    "Johnsson, T.",
    1986,
    "Multiple comparison tests based on the bootstrap (Research Report 1986:1). University of "
    "Göteborg.",
)
ROM = _work(
    "Rom",
    "Rom, D. M.",
    1990,
    "A sequentially rejective test procedure based on a modified Bonferroni inequality. "
    "Biometrika, 77, 663–666.",
)
TUKEY_MCLAUGHLIN = _work(
    "Tukey and McLaughlin",
    "Tukey, J. W., & McLaughlin, D. H.",
    1963,
    "Less vulnerable confidence and significance procedures for location based on a single "
    "sample: Trimming/Winsorization 1. Sankhyā A, 25, 331–352.",
)
WILCOX_2002 = _work(
    "Wilcox",
    "Wilcox, R. R.",
    2002,
    "Multiple comparisons among dependent groups based on a modified one-step M-estimator. "
    "Biometrical Journal, 44, 466–477.",
)
WILCOX_2005 = _work(
    "Wilcox",
    "Wilcox, R. R.",
    2005,
    "Within by within ANOVA based on medians. Journal of Modern Applied Statistical Methods, "
    "4(1), Article 2.",
)
YUEN = _work(
    "Yuen",
    "Yuen, K. K.",
    1974,
    "The two-sample trimmed t for unequal population variances. Biometrika, 61, 165–170.",
)
WESTFALL_YOUNG = Source("Westfall and Young", 1993)

# By the name of the estimator, without its parameter.
OF_ESTIMATORS = {
    "trimmed": TUKEY_MCLAUGHLIN,
    "harrell-davis": Source("Harrell and Davis", 1982),
    "mom": WILCOX_2002,
    "onestep": WILCOX_2002,
    "quantile": WILCOX_2005,
    **dict.fromkeys(("huber", "wave", "fractional", "skew-t"), CELIK),
}
