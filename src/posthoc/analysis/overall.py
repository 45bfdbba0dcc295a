"""`omnibus`: whether there is any difference at all."""

from dataclasses import replace
from typing import Any

import numpy as np

from posthoc.account.accounts import OmnibusAccount
from posthoc.account.describing import Scope
from posthoc.account.table import Texts
from posthoc.account.words import Background
from posthoc.analysis.background import call_text, described, incomplete, merged_settings
from posthoc.analysis.choosing import plans_for
from posthoc.analysis.planning import Plan, make_plan
from posthoc.analysis.running import over_batches
from posthoc.arrays import Floats
from posthoc.design.batches import Batch
from posthoc.design.roles import Roles, build_design
from posthoc.errors import listing
from posthoc.inference.answers import Conduct, Note, OverallTest, made
from posthoc.inference.notes import note_sentences
from posthoc.inference.peculiarities import peculiarities
from posthoc.methods.catalogue import OVERALL_TESTS
from posthoc.results.omnibus import Omnibus

_NUMBERS = ("statistic", "df1", "df2", "p")


def _test(plan: Plan[OverallTest], batch: Batch) -> list[OverallTest]:
    tests = []
    for family in plan.families:
        problem = plan.problem(batch, family)
        test = plan.method.run(problem, plan.options)
        odd = np.bitwise_or.reduce(peculiarities(problem, plan.options.estimator), axis=-1)
        tests.append(replace(test, notes=(test.notes | odd) & ~Note.ZERO_ERROR))
    return tests


def _run(plan: Plan[OverallTest], numbers: dict[str, Floats]) -> tuple[Conduct, list[str]]:
    """Fill in the plan's outcomes. Return what the method did, and its notes as sentences."""
    design, conducts = plan.design, []
    notes = np.zeros((len(design.outcomes), len(plan.families)), int)

    def finish(batch: Batch, tests: list[OverallTest]) -> None:
        at = batch.outcomes if plan.positions is None else plan.positions[batch.outcomes]
        for f, test in enumerate(tests):
            conducts.append(test.conduct)
            notes[batch.outcomes, f] = test.notes
            for name, array in numbers.items():
                array[at, f] = np.where(made(test.notes), getattr(test, name), np.nan)

    over_batches(plan, _test, finish)
    texts = []
    for outcome, f in np.argwhere(notes).tolist():
        where = plan.families[f].name
        if len(numbers["p"]) > 1:
            where = f"{design.outcomes[outcome]}, {where}"
        sentences = note_sentences(int(notes[outcome, f]), plan.method, plan.options)
        texts += [f"{where}: {sentence}" for sentence in sentences]
    return Conduct.joined(conducts), texts


def omnibus(data: Any, **keywords: Any) -> Omnibus:
    """Test each factor, and the interaction, as a whole.

    `compare` does not need this test first: it controls the error rate by itself.

    Parameters
    ----------
    data, value, between, within, subject, repeated, groups, aggregate, nested, missing
        As in `compare`, as are `estimator`, `simple`, `alpha`, `n_resamples` and `rng`.
    method : {"auto", "signflip", "max-t", "permutation", "depth", "wald"}
        The largest statistic of the method of that name in `compare`, the depth test of
        Wilcox (2002), or the Wald-type test: Welch-Johansen for trimmed means, and methods A
        ("quantile") and B ("median") of Wilcox (2005).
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
    design = build_design(data, Roles.take(keywords))
    plan = make_plan(OVERALL_TESTS, design, keywords)
    outcomes, names = design.outcomes, tuple(family.name for family in plan.families)
    numbers: dict[str, Floats] = {name: np.empty((len(outcomes), len(names))) for name in _NUMBERS}
    with np.errstate(all="ignore"):
        plans = plans_for(OVERALL_TESTS, plan)
    runs = [_run(own, numbers) for own in plans]
    told = [described(own, conduct, Scope()) for own, (conduct, _) in zip(plans, runs, strict=True)]
    lost = [*design.dropped, *incomplete(design, plan.available)]
    cautions = (*design.warnings, *design.unreadable.values())
    cautions += tuple(dict.fromkeys(text for each in told for text in each.cautions))
    cautions += tuple(text for _, notes in runs for text in notes)
    background = Background(
        design.title,
        merged_settings([each.settings for each in told]) | {"dropped": lost},
        cautions,
        (*cautions, *(f"Dropped: {item}." for item in lost)),
        design.guesses,
        tuple(lost),
        plan.available,
        call=call_text("omnibus", given, plan.options.seed),
    )
    outcome, family = np.divmod(np.arange(numbers["p"].size), len(names))
    table: dict[str, Any] = {"outcome": Texts(outcomes, outcome)} if len(outcomes) > 1 else {}
    table |= {"family": Texts(names, family), **{k: v.ravel() for k, v in numbers.items()}}
    users = [listing(own.design.outcomes, 4) for own in plans]
    procedures = tuple(zip(users, (each.procedure for each in told), strict=True))
    return Omnibus(OmnibusAccount(background, procedures, table))
