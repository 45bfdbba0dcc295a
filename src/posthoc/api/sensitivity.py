"""`sensitivity`: which conclusions depend on the method."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from posthoc.api.compare import compare
from posthoc.design.families import Contrasts
from posthoc.design.level_order import Order
from posthoc.design.roles import Names, Wide
from posthoc.errors import InputError
from posthoc.model.analyses import ComparisonModel
from posthoc.pipeline.agreement import rival_analyses, side_by_side
from posthoc.pipeline.auto import DEFAULTS
from posthoc.pipeline.keywords import KEYWORDS, given_keywords
from posthoc.results.others import Sensitivity
from posthoc.results.result import model_of


def sensitivity(
    data: Any,
    *,
    value: Names = None,
    between: Names = None,
    within: Names = None,
    subject: Hashable = None,
    repeated: Wide | None = None,
    groups: Wide | None = None,
    aggregate: str | None = None,
    nested: bool = False,
    missing: Any = None,
    incomplete: str = "drop",
    order: Order = None,
    blocks: Names = None,
    covariates: Names = None,
    by: Hashable = None,
    ratio: bool = False,
    contrasts: Contrasts = None,
    control: Any = None,
    simple: str | None = None,
    across_families: bool = False,
    error_rate: str = "outcome",
    alpha: float = 0.05,
    alternative: str = "two-sided",
    against: float | None = None,
    margin: float | None = None,
    n_resamples: int | None = None,
    rng: int | np.random.Generator | None = 0,
    executor: Any = None,
    curve: str | None = None,
    only: Mapping[Any, Any] | None = None,
    **others: Any,
) -> Sensitivity:
    """Run the same contrasts under the default, three robust estimators and the classical test.

    This is a check, not a menu: choosing the column with the smallest p-value voids the error rate.

    Parameters
    ----------
    curve, only
        As in `compare`.
    data, value, between, within, subject, repeated, groups, aggregate, nested, missing, incomplete
        As in `compare`.
    order, blocks, covariates, by, ratio, contrasts, control, simple, across_families, error_rate
        As in `compare`.
    alpha, alternative, against, margin, n_resamples, rng, executor
        As in `compare`.
    **others
        `method` may be "auto" or "auto-0.2". The other keywords that choose or tune a method are
        refused.

    Returns
    -------
    Sensitivity
        Its `table` has a row for each contrast and `analysis`, with their `agreement`.

    Examples
    --------
    >>> import posthoc
    >>> check = posthoc.sensitivity(posthoc.datasets.asg(), value="asg", between="serum")
    >>> check.table.analysis.unique().tolist()
    ['default', 'trimmed', 'MOM', 'median', 'classical']
    """
    given = given_keywords(locals())
    method = given.pop("method") if str(given.get("method")) in DEFAULTS else "auto"
    if chosen := [name for name in given if name in KEYWORDS and KEYWORDS[name].chooses]:
        raise InputError(
            f"{chosen[0]} does not apply: the sensitivity view fixes its own methods.",
            option=chosen[0],
        )

    def analyse(keywords: dict[str, Any]) -> ComparisonModel:
        return model_of(compare(data, **keywords, effect_size=False, executor=executor))

    default = analyse(given | {"method": method})
    rivals = rival_analyses(default, given, with_trimmed=method == "auto")
    analyses = {name: analyse(keywords) for name, keywords in rivals.items()}
    return Sensitivity(side_by_side({"default": default, **analyses}))
