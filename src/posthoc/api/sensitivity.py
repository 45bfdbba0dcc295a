"""`sensitivity`: which conclusions depend on the method."""

from typing import Any

import numpy as np

from posthoc.api.compare import compare
from posthoc.errors import InputError
from posthoc.model.analyses import ComparisonModel, SensitivityModel
from posthoc.model.procedure import Metadata
from posthoc.model.tidy import Texts, rows_at, stacked
from posthoc.pipeline.metadata import attributed
from posthoc.results.comparison import Comparison
from posthoc.results.others import Sensitivity
from posthoc.results.result import model_of

METHOD_KEYWORDS = (
    *("method", "estimator", "scores", "adjust", "logic", "interval", "effect_size"),
    *("shape", "df", "scale", "penalty", "variance", "mid_p", "quantiles"),
)
_KEPT = ("estimate", "ci_low", "ci_high", "p_adj", "reject", "note")


def _side_by_side(models: dict[str, ComparisonModel]) -> SensitivityModel:
    default = models["default"]
    p = np.array([model.comparisons["p_adj"] for model in models.values()])
    directions = np.array([model.verdicts["direction"] for model in models.values()])
    claims = np.where(p <= default.question.alpha, directions, 0)
    names = ("not all tested", "depends", "none differ", "all differ")
    if default.question.margin is not None:
        claims, names = p <= default.question.alpha, (*names[:2], "none within", "all within")
    verdicts = np.select(
        [np.isnan(p).any(0), (claims != claims[0]).any(0), claims[0] == 0], [0, 1, 2], 3
    )
    tables = [
        {name: model.comparisons[name] for name in ("outcome", "family", "contrast")}
        | {"analysis": Texts((analysis,), np.zeros(p.shape[1], int))}
        | {name: model.comparisons[name] for name in _KEPT}
        | {"agreement": Texts(names, verdicts)}
        | {name: column for name, column in model.comparisons.items() if name == "by"}
        for analysis, model in models.items()
    ]
    warnings = tuple(attributed([(name, a.metadata.warnings) for name, a in models.items()]))
    settings = {name: model.metadata.settings for name, model in models.items()}
    return SensitivityModel(
        Metadata(
            "Sensitivity to the method", settings, warnings, warnings, default.metadata.guessed
        ),
        default.question.alpha,
        {name: model.parts[0].procedures for name, model in models.items()},
        rows_at(stacked(tables), np.arange(p.size).reshape(p.shape).T.ravel()),
    )


def _adjusted(data: Any, default: Comparison, shared: dict[str, Any]) -> dict[str, ComparisonModel]:
    """A linear model has no MOM and no median: Huber's estimator takes their place."""
    shared = {k: v for k, v in shared.items() if k not in ("rng", "n_resamples")}
    huber = compare(data, method="max-t", estimator="huber", **shared)
    pooled = compare(data, method="max-t", variance="pooled", **shared)
    return {
        "default": model_of(default),
        "Huber": model_of(huber),
        "classical": model_of(pooled),
    }


def sensitivity(data: Any, **keywords: Any) -> Sensitivity:
    """Run the same contrasts under the default, MOM, the median and the classical test.

    This is a check, not a menu: choosing the column with the smallest p-value voids the error
    rate. It takes the arguments of `compare`, except those that choose or tune a method.

    Examples
    --------
    >>> import posthoc
    >>> check = posthoc.sensitivity(posthoc.datasets.asg(), value="asg", between="serum")
    >>> check.table.analysis.unique().tolist()
    ['default', 'MOM', 'median', 'classical']
    """
    if keywords.get("method") == "auto":
        del keywords["method"]
    if chosen := [name for name in METHOD_KEYWORDS if name in keywords]:
        raise InputError(f"{chosen[0]} does not apply: the sensitivity view fixes its own methods.")
    shared = {**keywords, "effect_size": False}
    default = compare(data, **shared)
    if default.settings["seed"] is not None:
        shared["rng"] = default.settings["seed"]
    if default.settings.get("blocks") or default.settings.get("covariates"):
        return Sensitivity(_side_by_side(_adjusted(data, default, shared)))
    # Only tests on the largest statistic can hold one error rate over many outcomes.
    joint = keywords.get("error_rate") == "familywise"
    robust = "bootstrap-t" if joint else "percentile"
    results = {
        "default": default,
        "MOM": compare(data, method=robust, estimator="mom", **shared),
        "median": compare(data, method=robust, estimator="median", **shared),
    }
    classical: dict[str, Any] = {"method": robust if joint else "t", "estimator": "mean"}
    if not joint:
        shared = {k: v for k, v in shared.items() if k not in ("rng", "n_resamples")}
        factors = default.settings["factors"]
        plain = len(factors) == 1 and not factors[0]["within"]
        plain = plain and not {"against", "margin"} & set(default.settings)
        two_sided = default.settings["alternative"] == "two-sided"
        if plain and keywords.get("control") is not None:
            classical = {"method": "dunnett"}
        elif plain and keywords.get("contrasts") is None and two_sided:
            classical = {"method": "tukey"}
        elif default.settings["error_rate"] == "outcome" and not (
            "by" in default.settings and keywords.get("across_families")
        ):
            classical["adjust"] = "holm"
    results["classical"] = compare(data, **classical, **shared)
    return Sensitivity(_side_by_side({name: model_of(r) for name, r in results.items()}))
