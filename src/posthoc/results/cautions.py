"""Warnings for the cases where simulation shows that a method loses its level.

The thresholds and rates come from the studies in docs/which-method.md and docs/papers.md.
"""

from collections.abc import Iterator

import numpy as np

from posthoc.design.batches import usable_subjects
from posthoc.estimators.m_estimators import MOM, Huber, Wave
from posthoc.estimators.order_statistic import Quantile
from posthoc.estimators.trimming import Mean, Median
from posthoc.results.record import Record

# (method, estimator or "" for any other) -> the sample size below which the familywise rate passed
# about .07, for independent groups and for repeated measures.
_LIBERAL_BELOW = {
    ("signflip", "median"): (15, 0),
    ("signflip", "mom"): (10, 0),
    ("percentile", "mom"): (7, 15),
    ("percentile", "median"): (7, 20),
    ("percentile", "mean"): (40, 40),
    ("percentile", ""): (15, 20),
    ("percentile-adjusted", "mean"): (0, 40),
    ("percentile-adjusted", ""): (0, 20),
    ("johnsson", ""): (40, 40),
    ("t", "trimmed"): (11, 20),
    ("depth", ""): (5, 11),
    ("wald", ""): (10, 0),
}
# The same for the default on heavily tied data: with several groups, and with one.
_TIES_LIBERAL_BELOW = (30, 20)
_POOLING = ("tukey", "newman-keuls", "duncan", "multiple-f", "lsd", "scheffe", "dunnett")
_UNEQUAL_SPREAD = 2.0
_SKEWED = 1.0
_MANY_CELLS = 4


def _smallest_sample(record: Record) -> int:
    """The smallest group that can be tested, in a typical outcome."""
    groups = record.design.groups
    sizes = [int(np.median(usable_subjects(g, record.available).sum(1))) for g in groups]
    return min((n for n in sizes if n >= record.options.estimator.minimum), default=0)


def _on_size(record: Record, n: int) -> Iterator[str]:
    name, options, design = record.method.name, record.options, record.design
    estimator = options.estimator.name.partition(":")[0]
    limits = _LIBERAL_BELOW.get((name, estimator)) or _LIBERAL_BELOW.get((name, ""), (0, 0))
    limit = limits[design.repeated]
    if options.scores == "marginal" and name == "t":
        limit = 0
    if options.scores == "marginal" and (name, estimator) == ("percentile", "mom"):
        limit = 7  # Method M is strict, not liberal, from there on.
    if n < limit:
        yield (
            f"Method {name!r} with the {options.estimator.title} can be liberal below {limit} "
            f"subjects a group, and here there are {n}: it finds false differences more often than "
            "alpha allows. The default method and estimator hold their level better."
        )
    if name in ("signflip", "bootstrap-t") and design.shape[0] > 1 and n < 5:
        yield (
            f"With {n} subjects in a group this test is strict and has little power. Method 't' "
            "has more, by assuming normal data."
        )


def _on_estimator(record: Record) -> Iterator[str]:
    name, options, cells = record.method.name, record.options, record.design.shape[1]
    if name not in ("t", "wald"):
        return
    if isinstance(options.estimator, Quantile):
        worse = ", and far more so with this many repeated cells" * (cells > _MANY_CELLS)
        yield (
            "Tests that use a quantile's standard error can be liberal, above all for light-tailed "
            f"data{worse}. Method 'percentile' with the median is safer from 20 subjects on."
        )
    elif options.reference == "paper" and any(len(f.contrasts) > 1 for f in record.families):
        yield "The paper's reference distribution is liberal beyond a 2 x 2 design."
    if isinstance(options.estimator, Huber | Wave):
        yield (
            f"The standard error of the {options.estimator.title} assumes symmetry. With skewed "
            "data this test is liberal at any sample size: prefer method 'bootstrap-t'."
        )


def _on_data(record: Record) -> Iterator[str]:
    name, design = record.method.name, record.design
    on_means = name in ("t", "wald", "games-howell") and isinstance(record.options.estimator, Mean)
    pooling = name in _POOLING or (name == "modified-t" and record.options.scale == "common")
    if len(design.outcomes) > 1 or not (on_means or pooling):
        return
    complete = (x[:, ~np.isnan(x).any(0)] for x in record.samples(0))
    cells = [cell for x in complete if x.shape[1] > 1 for cell in x]
    spreads = [cell.std(ddof=1) for cell in cells]
    if not cells:
        return
    if on_means and any(
        abs((((x - x.mean()) / sd) ** 3).mean()) > _SKEWED
        for x, sd in zip(cells, spreads, strict=True)
        if sd
    ):
        yield (
            "A sample is skewed or has outliers. Tests on means then lose power, and can be "
            "liberal where spreads differ."
        )
    if pooling and max(spreads) > _UNEQUAL_SPREAD * min(spreads):
        yield (
            f"Method {name!r} assumes equal spreads, and the groups' standard deviations run from "
            f"{min(spreads):.3g} to {max(spreads):.3g}. It can then be very liberal."
        )


def _on_ties(record: Record, n: int) -> Iterator[str]:
    estimator = record.options.estimator
    small = n < _TIES_LIBERAL_BELOW[record.design.shape[0] == 1]
    stepped = isinstance(estimator, Median | MOM)
    if not ((small or stepped) and record.tied):
        return
    where = " in one or more outcomes" * (len(record.design.outcomes) > 1)
    start = f"Most values are tied{where}, as on a rating scale."
    if stepped:
        yield (
            f"{start} With the {estimator.title} the test can then be liberal or very strict at "
            "any sample size: prefer the trimmed mean or the mean."
        )
    else:
        yield (
            f"{start} With as few as {n} subjects the test can then be liberal, above all where "
            "answers pile up at both ends."
        )


def cautions(record: Record) -> list[str]:
    """What the reader should know about this method on data of this kind."""
    texts, options = [], record.options
    rows = len(record.design.outcomes) * max(len(f.contrasts) for f in record.families)
    if record.function == "compare" and not record.controls_familywise and rows > 1:
        what = f"Method {record.method.name!r}"
        if record.method.familywise:
            unadjusted = options.adjust == "none"
            what = "Making no adjustment" if unadjusted else "A false discovery rate"
        texts.append(f"{what} does not control the familywise error rate.")
    if n := _smallest_sample(record):
        texts += [*_on_size(record, n), *_on_estimator(record)]
        texts += [*_on_data(record), *_on_ties(record, n)]
    return texts
