"""`sensitivity`: which conclusions depend on the method."""

from typing import Any

from posthoc.analysis.comparison import compare
from posthoc.errors import InputError
from posthoc.results.sensitivity import Sensitivity

METHOD_KEYWORDS = (
    *("method", "estimator", "scores", "adjust", "logic", "interval", "effect_size"),
    *("shape", "df", "scale", "penalty"),
)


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
    if chosen := [name for name in METHOD_KEYWORDS if name in keywords]:
        raise InputError(f"{chosen[0]} does not apply: the sensitivity view fixes its own methods.")
    shared = {**keywords, "effect_size": False}
    default = compare(data, **shared)
    shared["rng"] = default.settings["seed"]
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
        record = default._record
        plain = len(record.design.factors) == 1 and not record.design.repeated
        if plain and keywords.get("control") is not None:
            classical = {"method": "dunnett"}
        elif plain and keywords.get("contrasts") is None and not record.options.side:
            classical = {"method": "tukey"}
        elif record.error_rate == "outcome":
            classical["adjust"] = "holm"
    return Sensitivity({**results, "classical": compare(data, **classical, **shared)})
