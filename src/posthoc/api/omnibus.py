"""`omnibus`: whether there is any difference at all."""

from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.batches import Batch
from posthoc.diagnostics.degenerate_samples import degenerate_samples
from posthoc.diagnostics.row_notes import note_sentences
from posthoc.errors import InputError, listing
from posthoc.methods.catalogue import OMNIBUS_TESTS
from posthoc.model.analyses import OmnibusModel
from posthoc.model.describing import Scope
from posthoc.model.procedure import Metadata
from posthoc.model.tidy import Columns, Texts, stacked
from posthoc.pipeline.auto import plans_for
from posthoc.pipeline.metadata import (
    Described,
    attributed,
    call_text,
    described,
    incomplete,
    merged_settings,
)
from posthoc.pipeline.plan import plan_parts, read_designs
from posthoc.pipeline.request import Plan
from posthoc.pipeline.run import over_batches
from posthoc.results.others import Omnibus
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.inference import OmnibusTest, Trace

_NUMBERS = ("statistic", "df1", "df2", "p")


def _test(plan: Plan[OmnibusTest], batch: Batch) -> list[OmnibusTest]:
    tests = []
    for family in plan.families:
        problem = plan.problem(batch, family)
        test = plan.method.run(problem, plan.options)
        odd = np.bitwise_or.reduce(degenerate_samples(problem, plan.options.estimator), axis=-1)
        tests.append(replace(test, notes=(test.notes | odd) & ~Note.ZERO_ERROR))
    return tests


def _run(plan: Plan[OmnibusTest], numbers: dict[str, Floats]) -> tuple[Described, list[str]]:
    """Fill in the plan's outcomes. Return the method's words, and its notes as sentences."""
    design, traces = plan.design, []
    notes = np.zeros((len(design.outcomes), len(plan.families)), int)

    def finish(batch: Batch, tests: list[OmnibusTest]) -> None:
        at = batch.outcomes if plan.positions is None else plan.positions[batch.outcomes]
        for f, test in enumerate(tests):
            traces.append(test.trace)
            notes[batch.outcomes, f] = test.notes
            for name, array in numbers.items():
                array[at, f] = np.where(is_tested(test.notes), getattr(test, name), np.nan)

    over_batches(plan, _test, finish)
    texts = []
    for outcome, f in np.argwhere(notes).tolist():
        where = plan.families[f].name
        if len(numbers["p"]) > 1:
            where = f"{design.outcomes[outcome]}, {where}"
        sentences = note_sentences(int(notes[outcome, f]), plan.method, plan.options)
        texts += [f"{where}: {sentence}" for sentence in sentences]
    return described(plan, Trace.joined(traces), Scope()), texts


def _part(part: Plan[OmnibusTest], by: str) -> tuple[Columns, dict[str, Described], list[str]]:
    """One stratum's table, its procedures by whom they were for, and its cautions."""
    outcomes, names = part.design.outcomes, tuple(family.name for family in part.families)
    numbers: dict[str, Floats] = {name: np.empty((len(outcomes), len(names))) for name in _NUMBERS}
    plans, told, general_warnings = plans_for(OMNIBUS_TESTS, part), {}, list(part.design.warnings)
    for plan in plans:
        whose = [f"{by} = {part.stratum}"] if by else []
        whose += [listing(plan.design.outcomes, 4)] if len(plans) > 1 else []
        words, notes = _run(plan, numbers)
        told[", ".join(whose)] = words
        general_warnings += [*words.general_warnings, *notes]
    outcome, family = np.divmod(np.arange(numbers["p"].size), len(names))
    table: Columns = {"outcome": Texts(outcomes, outcome)} if len(outcomes) > 1 else {}
    table |= {"family": Texts(names, family), **{k: v.ravel() for k, v in numbers.items()}}
    return (
        table | ({"by": Texts((part.stratum,), 0 * family)} if by else {}),
        told,
        general_warnings,
    )


def omnibus(data: Any, **keywords: Any) -> Omnibus:
    """Test each factor, and each interaction, as a whole.

    `compare` does not need this test first: it controls the error rate by itself.

    Parameters
    ----------
    data, value, between, within, subject, repeated, groups, aggregate, nested, missing
        As in `compare`, as are `order`, `blocks`, `covariates`, `by`, `ratio`, `estimator`,
        `simple`, `alpha`, `n_resamples` and `rng`.
    method : str
        "auto", "signflip", "max-t" and "permutation" test the largest statistic of that method of
        `compare`. "depth" is the test of Wilcox (2002). "wald" is Welch-Johansen for trimmed
        means, and methods A ("quantile") and B ("median") of Wilcox (2005). "f", "kruskal" and
        "friedman" are the classical tests.
    centre : {"estimate", "mean"}
        For "depth", the centre of the bootstrap cloud.
    reference : {"hotelling", "johansen", "paper"}
        For "wald", the reference distribution. The default is Hotelling's where all factors are
        within subjects, and otherwise Johansen's; "paper" is F(df1, ∞).

    Examples
    --------
    >>> import posthoc
    >>> posthoc.omnibus(posthoc.datasets.asg(), value="asg", between="serum").table.family.tolist()
    ['serum']
    """
    given = dict(keywords)
    if "quantiles" in keywords:
        raise InputError("omnibus takes one quantile, as estimator 'harrell-davis:0.25'.")
    with np.errstate(all="ignore"):
        designs = read_designs(data, OMNIBUS_TESTS, keywords)
        parts, whole, by = plan_parts(OMNIBUS_TESTS, designs, keywords), designs.whole, designs.by
        tables, told, own = zip(*(_part(part, by) for part in parts), strict=True)
    names = [f"{by} = {part.stratum}" for part in parts]
    lost = (
        *whole.dropped,
        *attributed(
            [(n, incomplete(p.design, p.available)) for n, p in zip(names, parts, strict=True)]
        ),
    )
    general_warnings = (
        *whole.warnings,
        *whole.unreadable.values(),
        *attributed([*zip(names, own, strict=True)]),
    )
    every = [item for each in told for item in each.items()]
    metadata = Metadata(
        whole.title,
        merged_settings([words.settings for _, words in every]) | {"dropped": list(lost)},
        general_warnings,
        (*general_warnings, *(f"Dropped: {item}." for item in lost)),
        whole.guesses,
        lost,
        parts[0].available,
        parts[0].design.combined,
        call_text("omnibus", given, parts[0].options.seed),
    )
    procedures = tuple((whose, words.procedure) for whose, words in every)
    return Omnibus(OmnibusModel(metadata, procedures, stacked(tables)))
