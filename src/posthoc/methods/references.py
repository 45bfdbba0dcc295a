"""The one bibliography: every work that a result can cite."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    """A work as a sentence cites it, and its entry in the list of references."""

    authors: str
    year: int
    entry: str

    def __str__(self) -> str:
        return f"{self.authors} ({self.year})"


ALGINA_2005 = Citation(
    "Algina, Keselman and Penfield",
    2005,
    "Algina, J., Keselman, H. J., & Penfield, R. D. (2005). An alternative to Cohen's "
    "standardized mean difference effect size: A robust parameter and confidence interval in the "
    "two independent groups case. Psychological Methods, 10, 317–328.",
)
BENJAMINI_1995 = Citation(
    "Benjamini and Hochberg",
    1995,
    "Benjamini, Y., & Hochberg, Y. (1995). Controlling the false discovery rate: A practical and "
    "powerful approach to multiple testing. Journal of the Royal Statistical Society B, 57, "
    "289–300.",
)
BRUNNER_2000 = Citation(
    "Brunner and Munzel",
    2000,
    "Brunner, E., & Munzel, U. (2000). The nonparametric Behrens-Fisher problem: Asymptotic "
    "theory and a small-sample approximation. Biometrical Journal, 42, 17–25.",
)
CELIK_2022 = Citation(
    "Celik",
    2022,
    "Celik, N. (2022). Robust post-hoc multiple comparisons: Skew t distributed error terms. "
    "Revista Colombiana de Estadística, 45(2), 363–372.",
)
CHUNG_2013 = Citation(
    "Chung and Romano",
    2013,
    "Chung, E., & Romano, J. P. (2013). Exact and asymptotically robust permutation tests. Annals"
    " of Statistics, 41, 484–507.",
)
CLIFF_1993 = Citation(
    "Cliff",
    1993,
    "Cliff, N. (1993). Dominance statistics: Ordinal analyses to answer ordinal questions. "
    "Psychological Bulletin, 114(3), 494–509.",
)
CLOPPER_1934 = Citation(
    "Clopper and Pearson",
    1934,
    "Clopper, C. J., & Pearson, E. S. (1934). The use of confidence or fiducial limits "
    "illustrated in the case of the binomial. Biometrika, 26(4), 404–413.",
)
CONOVER_1979 = Citation(
    "Conover and Iman",
    1979,
    "Conover, W. J., & Iman, R. L. (1979). On multiple-comparisons procedures (Technical Report "
    "LA-7677-MS). Los Alamos Scientific Laboratory.",
)
DUNCAN_1955 = Citation(
    "Duncan",
    1955,
    "Duncan, D. B. (1955). Multiple range and multiple F tests. Biometrics, 11(1), 1–42.",
)
DUNN_1961 = Citation(
    "Dunn",
    1961,
    "Dunn, O. J. (1961). Multiple comparisons among means. Journal of the American Statistical "
    "Association, 56(293), 52–64.",
)
DUNN_1964 = Citation(
    "Dunn",
    1964,
    "Dunn, O. J. (1964). Multiple comparisons using rank sums. Technometrics, 6, 241–252.",
)
DUNNETT_1955 = Citation(
    "Dunnett",
    1955,
    "Dunnett, C. W. (1955). A multiple comparison procedure for comparing several treatments with"
    " a control. Journal of the American Statistical Association, 50, 1096–1121.",
)
DWASS_1960 = Citation(
    "Dwass",
    1960,
    "Dwass, M. (1960). Some k-sample rank-order tests. In I. Olkin, S. G. Ghurye, W. Hoeffding, "
    "W. G. Madow, & H. B. Mann (Eds.), Contributions to probability and statistics: Essays in "
    "honor of Harold Hotelling (pp. 198–202). Stanford University Press.",
)
FISHER_1925 = Citation(
    "Fisher",
    1925,
    "Fisher, R. A. (1925). Statistical methods for research workers. Oliver and Boyd.",
)
FISHER_1935 = Citation(
    "Fisher",
    1935,
    "Fisher, R. A. (1935). The design of experiments. Oliver and Boyd.",
)
FRIEDMAN_1937 = Citation(
    "Friedman",
    1937,
    "Friedman, M. (1937). The use of ranks to avoid the assumption of normality implicit in the "
    "analysis of variance. Journal of the American Statistical Association, 32(200), 675–701.",
)
GAMES_1976 = Citation(
    "Games and Howell",
    1976,
    "Games, P. A., & Howell, J. F. (1976). Pairwise multiple comparison procedures with unequal "
    "n's and/or variances: A Monte Carlo study. Journal of Educational Statistics, 1(2), 113–125.",
)
HARRELL_1982 = Citation(
    "Harrell and Davis",
    1982,
    "Harrell, F. E., & Davis, C. E. (1982). A new distribution-free quantile estimator. "
    "Biometrika, 69(3), 635–640.",
)
HASLER_2008 = Citation(
    "Hasler and Hothorn",
    2008,
    "Hasler, M., & Hothorn, L. A. (2008). Multiple contrast tests in the presence of "
    "heteroscedasticity. Biometrical Journal, 50, 793–800.",
)
HEDGES_1981 = Citation(
    "Hedges",
    1981,
    "Hedges, L. V. (1981). Distribution theory for Glass's estimator of effect size and related "
    "estimators. Journal of Educational Statistics, 6(2), 107–128.",
)
HERBERICH_2010 = Citation(
    "Herberich, Sikorski and Hothorn",
    2010,
    "Herberich, E., Sikorski, J., & Hothorn, T. (2010). A robust procedure for comparing multiple"
    " means under heteroscedasticity in unbalanced designs. PLoS ONE, 5(3), e9788.",
)
HOCHBERG_1988 = Citation(
    "Hochberg",
    1988,
    "Hochberg, Y. (1988). A sharper Bonferroni procedure for multiple tests of significance. "
    "Biometrika, 75, 800–802.",
)
HODGES_1963 = Citation(
    "Hodges and Lehmann",
    1963,
    "Hodges, J. L., Jr., & Lehmann, E. L. (1963). Estimates of location based on rank tests. "
    "Annals of Mathematical Statistics, 34(2), 598–611.",
)
HOLM_1979 = Citation(
    "Holm",
    1979,
    "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
    "Journal of Statistics, 6, 65–70.",
)
HOTHORN_2008 = Citation(
    "Hothorn, Bretz and Westfall",
    2008,
    "Hothorn, T., Bretz, F., & Westfall, P. (2008). Simultaneous inference in general parametric "
    "models. Biometrical Journal, 50, 346–363.",
)
HUBER_1973 = Citation(
    "Huber",
    1973,
    "Huber, P. J. (1973). Robust regression: Asymptotics, conjectures and Monte Carlo. Annals of "
    "Statistics, 1(5), 799–821.",
)
JANSSEN_1997 = Citation(
    "Janssen",
    1997,
    "Janssen, A. (1997). Studentized permutation tests for non-i.i.d. hypotheses and the "
    "generalized Behrens-Fisher problem. Statistics & Probability Letters, 36, 9–21.",
)
JOHANSEN_1980 = Citation(
    "Johansen",
    1980,
    "Johansen, S. (1980). The Welch-James approximation to the distribution of the residual sum "
    "of squares in a weighted linear regression. Biometrika, 67(1), 85–92.",
)
JOHNSSON_1986 = Citation(
    "Johnsson",
    1986,
    "Johnsson, T. (1986). Multiple comparison tests based on the bootstrap (Research Report "
    "1986:1). University of Göteborg, Department of Statistics.",
)
KENWARD_1997 = Citation(
    "Kenward and Roger",
    1997,
    "Kenward, M. G., & Roger, J. H. (1997). Small sample inference for fixed effects from "
    "restricted maximum likelihood. Biometrics, 53(3), 983–997.",
)
KEULS_1952 = Citation(
    "Keuls",
    1952,
    'Keuls, M. (1952). The use of the "studentized range" in connection with an analysis of '
    "variance. Euphytica, 1(2), 112–122.",
)
KRAMER_1956 = Citation(
    "Kramer",
    1956,
    "Kramer, C. Y. (1956). Extension of multiple range tests to group means with unequal numbers "
    "of replications. Biometrics, 12, 307–310.",
)
KRUSKAL_1952 = Citation(
    "Kruskal and Wallis",
    1952,
    "Kruskal, W. H., & Wallis, W. A. (1952). Use of ranks in one-criterion variance analysis. "
    "Journal of the American Statistical Association, 47(260), 583–621.",
)
LANCASTER_1961 = Citation(
    "Lancaster",
    1961,
    "Lancaster, H. O. (1961). Significance tests in discrete distributions. Journal of the "
    "American Statistical Association, 56(294), 223–234.",
)
MACKINNON_1985 = Citation(
    "MacKinnon and White",
    1985,
    "MacKinnon, J. G., & White, H. (1985). Some heteroskedasticity-consistent covariance matrix "
    "estimators with improved finite sample properties. Journal of Econometrics, 29(3), 305–325.",
)
MALLINCKRODT_2008 = Citation(
    "Mallinckrodt, Lane, Schnell, Peng and Mancuso",
    2008,
    "Mallinckrodt, C. H., Lane, P. W., Schnell, D., Peng, Y., & Mancuso, J. P. (2008). "
    "Recommendations for the primary analysis of continuous endpoints in longitudinal clinical "
    "trials. Drug Information Journal, 42(4), 303–319.",
)
MATTHEWS_1990 = Citation(
    "Matthews, Altman, Campbell and Royston",
    1990,
    "Matthews, J. N. S., Altman, D. G., Campbell, M. J., & Royston, P. (1990). Analysis of serial "
    "measurements in medical research. BMJ, 300(6719), 230–235.",
)
NEMENYI_1963 = Citation(
    "Nemenyi",
    1963,
    "Nemenyi, P. (1963). Distribution-free multiple comparisons (Doctoral dissertation). "
    "Princeton University.",
)
NEUBERT_2007 = Citation(
    "Neubert and Brunner",
    2007,
    "Neubert, K., & Brunner, E. (2007). A studentized permutation test for the non-parametric "
    "Behrens-Fisher problem. Computational Statistics & Data Analysis, 51(10), 5192–5204.",
)
NEWMAN_1939 = Citation(
    "Newman",
    1939,
    "Newman, D. (1939). The distribution of range in samples from a normal population, expressed "
    "in terms of an independent estimate of standard deviation. Biometrika, 31(1/2), 20–30.",
)
PATTERSON_1971 = Citation(
    "Patterson and Thompson",
    1971,
    "Patterson, H. D., & Thompson, R. (1971). Recovery of inter-block information when block "
    "sizes are unequal. Biometrika, 58(3), 545–554.",
)
PRATT_1959 = Citation(
    "Pratt",
    1959,
    "Pratt, J. W. (1959). Remarks on zeros and ties in the Wilcoxon signed rank procedures. "
    "Journal of the American Statistical Association, 54(287), 655–667.",
)
RITCHIE_2006 = Citation(
    "Ritchie et al.",
    2006,
    "Ritchie, M. E., Diyagama, D., Neilson, J., van Laar, R., Dobrovic, A., Holloway, A., & Smyth, "
    "G. K. (2006). Empirical array quality weights in the analysis of microarray data. BMC "
    "Bioinformatics, 7, 261.",
)
ROM_1990 = Citation(
    "Rom",
    1990,
    "Rom, D. M. (1990). A sequentially rejective test procedure based on a modified Bonferroni "
    "inequality. Biometrika, 77, 663–665.",
)
SATTERTHWAITE_1946 = Citation(
    "Satterthwaite",
    1946,
    "Satterthwaite, F. E. (1946). An approximate distribution of estimates of variance "
    "components. Biometrics Bulletin, 2(6), 110–114.",
)
SCHEFFE_1953 = Citation(
    "Scheffé",
    1953,
    "Scheffé, H. (1953). A method for judging all contrasts in the analysis of variance. "
    "Biometrika, 40(1/2), 87–104.",
)
SCHUIRMANN_1987 = Citation(
    "Schuirmann",
    1987,
    "Schuirmann, D. J. (1987). A comparison of the two one-sided tests procedure and the power "
    "approach for assessing the equivalence of average bioavailability. Journal of "
    "Pharmacokinetics and Biopharmaceutics, 15(6), 657–680.",
)
SMYTH_2004 = Citation(
    "Smyth",
    2004,
    "Smyth, G. K. (2004). Linear models and empirical Bayes methods for assessing differential "
    "expression in microarray experiments. Statistical Applications in Genetics and Molecular "
    "Biology, 3(1), Article 3.",
)
STEEL_1960 = Citation(
    "Steel",
    1960,
    "Steel, R. G. D. (1960). A rank sum test for comparing all pairs of treatments. "
    "Technometrics, 2, 197–207.",
)
SIDAK_1967 = Citation(
    "Šidák",
    1967,
    "Šidák, Z. (1967). Rectangular confidence regions for the means of multivariate normal "
    "distributions. Journal of the American Statistical Association, 62(318), 626–633.",
)
TUKEY_1953 = Citation(
    "Tukey",
    1953,
    "Tukey, J. W. (1953). The problem of multiple comparisons [Unpublished manuscript]. Princeton"
    " University.",
)
TUKEY_1963 = Citation(
    "Tukey and McLaughlin",
    1963,
    "Tukey, J. W., & McLaughlin, D. H. (1963). Less vulnerable confidence and significance "
    "procedures for location based on a single sample: Trimming/Winsorization 1. Sankhyā A, 25, "
    "331–352.",
)
WALLACE_1959 = Citation(
    "Wallace",
    1959,
    "Wallace, D. L. (1959). Bounds on normal approximations to Student's and the chi-square "
    "distributions. Annals of Mathematical Statistics, 30(4), 1121–1130.",
)
WELCH_1947 = Citation(
    "Welch",
    1947,
    "Welch, B. L. (1947). The generalization of 'Student's' problem when several different "
    "population variances are involved. Biometrika, 34(1/2), 28–35.",
)
WESTFALL_1993 = Citation(
    "Westfall and Young",
    1993,
    "Westfall, P. H., & Young, S. S. (1993). Resampling-based multiple testing: Examples and "
    "methods for p-value adjustment. Wiley.",
)
WILCOX_2002 = Citation(
    "Wilcox",
    2002,
    "Wilcox, R. R. (2002). Multiple comparisons among dependent groups based on a modified "
    "one-step M-estimator. Biometrical Journal, 44, 466–477.",
)
WILCOX_2005 = Citation(
    "Wilcox",
    2005,
    "Wilcox, R. R. (2005). Within by within ANOVA based on medians. Journal of Modern Applied "
    "Statistical Methods, 4(1), Article 2.",
)
WILCOX_KESELMAN_2002 = Citation(
    "Wilcox and Keselman",
    2002,
    "Wilcox, R. R., & Keselman, H. J. (2002). Within groups multiple comparisons based on robust "
    "measures of location. Journal of Modern Applied Statistical Methods, 1(2), Article 37.",
)
WILCOXON_1945 = Citation(
    "Wilcoxon",
    1945,
    "Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin, 1(6), "
    "80–83.",
)
YUEN_1974 = Citation(
    "Yuen",
    1974,
    "Yuen, K. K. (1974). The two-sample trimmed t for unequal population variances. Biometrika, "
    "61, 165–170.",
)

# By the name of the estimator, without its parameter.
OF_ESTIMATORS: dict[str, tuple[Citation, ...]] = {
    "trimmed": (TUKEY_1963,),
    "harrell-davis": (HARRELL_1982,),
    "mom": (WILCOX_2002,),
    "huber": (HUBER_1973,),
    "onestep": (HUBER_1973, WILCOX_2002),
    "quantile": (WILCOX_2005,),
    **dict.fromkeys(("wave", "fractional", "skew-t"), (CELIK_2022,)),
}
_ENTRIES = {
    str(work): work.entry for work in globals().copy().values() if isinstance(work, Citation)
}


def entry_of(work: Citation) -> str:
    """Return a work's entry in the list of references, which a result of 0.2 may lack."""
    return _ENTRIES.get(str(work), work.entry)
