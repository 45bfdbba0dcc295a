"""Sentences for a paper: the methods paragraph, its references, and APA-style results."""

import math
from typing import Any

import pandas as pd

from posthoc.estimators.trimming import Mean, TrimmedMean
from posthoc.inference.effect_sizes import effect_name
from posthoc.presentation.document import number
from posthoc.presentation.summary import contrast_decimals
from posthoc.results.record import Record
from posthoc.version import __version__

# Each is listed if its key occurs in the paragraph.
_REFERENCES = {
    "Algina": (
        "Algina, J., Keselman, H. J., & Penfield, R. D. (2005). An alternative to Cohen's "
        "standardized mean difference effect size. Psychological Methods, 10, 317–328."
    ),
    "Celik (2022)": (
        "Celik, N. (2022). Robust post-hoc multiple comparisons: Skew t distributed error terms."
    ),
    "Hochberg's method (1988)": (
        "Hochberg, Y. (1988). A sharper Bonferroni procedure for multiple tests of "
        "significance. Biometrika, 75, 800–802."
    ),
    "Johnsson (1986)": (
        "Johnsson, T. (1986). Multiple comparison tests based on the bootstrap (Research Report"
        " 1986:1). University of Göteborg."
    ),
    "Rom's": (
        "Rom, D. M. (1990). A sequentially rejective test procedure based on a modified "
        "Bonferroni inequality. Biometrika, 77, 663–666."
    ),
    "Tukey and McLaughlin": (
        "Tukey, J. W., & McLaughlin, D. H. (1963). Less vulnerable confidence and significance "
        "procedures for location based on a single sample: Trimming/Winsorization 1. Sankhyā A,"
        " 25, 331–352."
    ),
    "Wilcox (2002)": (
        "Wilcox, R. R. (2002). Multiple comparisons among dependent groups based on a modified "
        "one-step M-estimator. Biometrical Journal, 44, 466–477."
    ),
    "Wilcox (2005)": (
        "Wilcox, R. R. (2005). Within by within ANOVA based on medians. Journal of Modern "
        "Applied Statistical Methods, 4(1), Article 2."
    ),
    "Wilcox and Keselman": (
        "Wilcox, R. R., & Keselman, H. J. (2002). Within groups multiple comparisons based on "
        "robust measures of location. Journal of Modern Applied Statistical Methods, 1(2), "
        "Article 37."
    ),
}
_ESTIMATOR_SOURCES = {
    "trimmed": "Tukey and McLaughlin (1963)",
    "mom": "Wilcox (2002)",
    "onestep": "Wilcox (2002)",
    "quantile": "Wilcox (2005)",
    **dict.fromkeys(("huber", "wave", "fractional", "skew-t"), "Celik (2022)"),
}


def methods_paragraph(record: Record, exact: int) -> tuple[str, list[str]]:
    """The paragraph and the works it cites. `exact` counts the sign flips, if all were used."""
    options, level = record.options, record.options.level
    source = _ESTIMATOR_SOURCES.get(options.estimator.name.partition(":")[0])
    cited = f", as in {source}" if source else ""
    sides = f"one-sided ({options.alternative})" if options.side else "two-sided"
    adjustment = (
        record.adjustment()
        .replace("by Hochberg's method", "by Hochberg's method (1988)")
        .replace("Rom's method", "Rom's method (1990)")
    )
    crossed = "crossed" if len(record.design.factors) == 2 else "had"
    sentences = [
        f"The design {crossed} {record.design.summary.replace(') x ', ') with ')}.",
        f"Each comparison estimates {record.estimand()}{cited}.",
        f"We used the {record.procedure()} (method “{record.method.name}”).",
    ]
    if options.n_resamples:
        drawn = f"{options.n_resamples:,} resamples (seed {options.seed})"
        sentences.append(
            f"Tests used all {exact:,} sign flips, and intervals {drawn}."
            if exact
            else f"We drew {drawn}."
        )
    aim = (
        f"for a familywise error rate of {options.alpha:g}"
        if record.controls_familywise
        else f"and held against {options.alpha:g}, which does not control the familywise error rate"
    )
    sentences.append(f"The {sides} p-values were adjusted {adjustment}, {aim}.")
    if options.interval != "none":
        sentences.append(f"Confidence intervals are {level} and {options.interval}.")
    if record.effects:
        name = effect_name(record.method, options).replace("Penfield", "Penfield (2005)")
        sentences.append(f"The effect size is {name}, with pointwise {level} bootstrap intervals.")
    if dropped := record.dropped():
        sentences.append(f"We set aside {'; '.join(dropped)}.")
    paragraph = " ".join([*sentences, f"The analysis used posthoc {__version__}."])
    return paragraph, [entry for key, entry in _REFERENCES.items() if key in paragraph]


def _apa_p(p: float, alpha: float) -> str:
    """Three decimals, or as many as keep the value on its side of alpha."""
    if p < 0.001 <= alpha:
        return "< .001"
    digits = next(
        (d for d in range(3, 12) if (round(p, d) <= alpha) == (p <= alpha) and round(p, d)), 12
    )
    return "= " + f"{p:.{digits}f}".removeprefix("0")


def _signed(value: float, decimals: int) -> str:
    return number(value, decimals).replace("-", "−").replace("inf", "∞")


def _claim(row: dict[Any, Any]) -> str:
    first, second, contrast = row["group1"], row["group2"], row["contrast"]
    where = contrast.removeprefix(f"{first} - {second}")
    if pd.isna(first) or where == contrast:
        verb = "differed" if row["reject"] else "did not differ significantly"
        return f"The contrast {contrast} {verb} from zero"
    if not row["reject"]:
        return f"Values did not differ significantly between {first} and {second}{where}"
    direction = "higher" if row["estimate"] > 0 else "lower"
    return f"Values were {direction} for {first} than for {second}{where}"


def _limits(low: float, high: float, decimals: int) -> str:
    return f"[{_signed(low, decimals)}, {_signed(high, decimals)}]"


def result_sentences(record: Record, rows: pd.DataFrame) -> list[str]:
    """One sentence for each comparison."""
    options, sentences = record.options, []
    decimals = contrast_decimals(rows)
    symbol = {Mean: "g", TrimmedMean: "dR"}.get(type(options.estimator), "d")
    for row in rows.to_dict("records"):
        if math.isnan(row["p_adj"]):
            sentences.append(f"{row['contrast']}. {row['note']}")
            continue
        parts = [_claim(row), f"difference = {_signed(row['estimate'], decimals)}"]
        if not math.isnan(row["ci_low"]):
            parts.append(f"{options.level} CI {_limits(row['ci_low'], row['ci_high'], decimals)}")
        if not math.isnan(row["df"]):
            df = (
                "" if options.n_resamples else f"({round(row['df'], 1):g})"
            )  # Else not referred to t.
            parts.append(f"t{df} = {_signed(row['statistic'], 2)}")
        adjusted = "adjusted " * (options.adjust != "none")
        parts.append(f"{adjusted}p {_apa_p(row['p_adj'], options.alpha)}")
        if not math.isnan(row["effect_size"]):
            limits = _limits(row["effect_low"], row["effect_high"], 2)
            parts.append(f"{symbol} = {_signed(row['effect_size'], 2)} {limits}")
        sentences.append(", ".join(parts) + ".")
    return sentences
