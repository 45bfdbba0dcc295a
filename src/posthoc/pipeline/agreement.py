"""The analyses of a sensitivity check, and whether their conclusions agree."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from posthoc.model.analyses import ComparisonModel, SensitivityModel
from posthoc.model.procedure import Metadata
from posthoc.model.tidy import Texts, rows_at, stacked
from posthoc.pipeline.metadata import attributed

_KEPT = ("estimate", "ci_low", "ci_high", "p_adj", "reject", "note")


def _agreement(models: list[ComparisonModel]) -> Texts:
    """Return for each contrast whether the analyses reach the same conclusion, and which."""
    question = models[0].question
    p = np.array([model.comparisons["p_adj"] for model in models])
    claims = (p <= question.alpha).astype(int)
    if question.margin is None:
        claims *= np.array([model.verdicts["direction"] for model in models])
        verdicts = ("not all tested", "depends", "none differ", "all differ")
    else:
        verdicts = ("not all tested", "depends", "none within", "all within")
    conditions = [np.isnan(p).any(0), (claims != claims[0]).any(0), claims[0] == 0]
    return Texts(verdicts, np.select(conditions, [0, 1, 2], 3))


def side_by_side(models: dict[str, ComparisonModel]) -> SensitivityModel:
    """Return the rows of each analysis in turn for each contrast, with whether they agree."""
    default = models["default"]
    agreement = _agreement([*models.values()])
    rows = len(default.comparisons["p_adj"])
    tables = []
    for analysis, model in models.items():
        table = {name: model.comparisons[name] for name in ("outcome", "family", "contrast")}
        table["analysis"] = Texts((analysis,), np.zeros(rows, int))
        table |= {name: model.comparisons[name] for name in _KEPT}
        table["agreement"] = agreement
        if "by" in model.comparisons:
            table["by"] = model.comparisons["by"]
        tables.append(table)
    by_contrast = np.arange(len(models) * rows).reshape(len(models), rows).T.ravel()

    warnings = tuple(attributed([(name, a.metadata.warnings) for name, a in models.items()]))
    settings = {name: model.metadata.settings for name, model in models.items()}
    return SensitivityModel(
        Metadata(
            "Sensitivity to the method", settings, warnings, warnings, default.metadata.guessed
        ),
        default.question.alpha,
        {name: model.parts[0].procedures for name, model in models.items()},
        rows_at(stacked(tables), by_contrast),
    )


def _classical(settings: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the test that a textbook would use for the same contrasts."""
    factors = settings["factors"]
    is_one_way = len(factors) == 1 and not factors[0]["within"]
    plain = is_one_way and not {"against", "margin"} & set(given)
    if plain and "control" in given:
        return {"method": "dunnett"}
    if plain and "contrasts" not in given and "alternative" not in given:
        return {"method": "tukey"}
    adjusted_anyway = "error_rate" in given or ("by" in given and "across_families" in given)
    return {"method": "t", "estimator": "mean"} | ({} if adjusted_anyway else {"adjust": "holm"})


def rival_analyses(
    default: ComparisonModel, given: Mapping[str, Any], with_trimmed: bool
) -> dict[str, dict[str, Any]]:
    """Return the keywords of the analyses to set beside the default."""
    settings = default.metadata.settings
    seeded = {**given} if settings["seed"] is None else {**given, "rng": settings["seed"]}
    unseeded = {name: value for name, value in given.items() if name not in ("rng", "n_resamples")}

    if "covariance" in settings:  # Only the mixed model takes such a design.
        others = ("unstructured", "heterogeneous", "compound")
        return {
            name: unseeded | {"covariance": name}
            for name in others
            if name != settings["covariance"]
        }
    if settings.get("blocks") or settings.get("covariates"):  # A linear model has no MOM or median.
        return {
            "Huber": unseeded | {"method": "max-t", "estimator": "huber"},
            "classical": unseeded | {"method": "max-t", "variance": "pooled"},
        }

    # Only tests on the largest statistic can hold one error rate over many outcomes.
    joint = given.get("error_rate") == "familywise"
    robust = seeded | {"method": "bootstrap-t" if joint else "percentile"}
    rivals = {"trimmed": seeded | {"estimator": "trimmed"}} if with_trimmed else {}
    rivals["MOM"] = robust | {"estimator": "mom"}
    rivals["median"] = robust | {"estimator": "median"}
    if joint:
        rivals["classical"] = robust | {"estimator": "mean"}
    else:
        rivals["classical"] = unseeded | _classical(settings, given)
    return rivals
