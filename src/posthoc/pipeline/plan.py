"""The one plan of an analysis: which procedure runs on which outcomes, under which error rate."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from posthoc.arrays import Floats, Ints
from posthoc.design.batches import Batch, usable_subjects
from posthoc.design.contrasts import Family
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.design.roles import Roles
from posthoc.design.strata import Designs, build_designs
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.row_notes import note_sentences
from posthoc.errors import InputError
from posthoc.methods.equivalence import with_margin
from posthoc.methods.method import Method
from posthoc.model.scope import Scope
from posthoc.multiplicity.adjustment import ADJUSTMENTS
from posthoc.pipeline.auto import Rule, rules_for_outcomes
from posthoc.pipeline.facts import Facts
from posthoc.pipeline.keywords import value_of
from posthoc.pipeline.request import (
    Request,
    check_requests,
    find_method,
    methods_for,
    settle_options,
)
from posthoc.report.procedure_words import pooled_in_words
from posthoc.stats.inference import Trace
from posthoc.stats.options import Options


@dataclass(frozen=True)
class Task:
    """One procedure on some outcomes of one request."""

    design: Design
    families: list[Family]
    method: Method[Any]
    options: Options
    available: bool
    outcomes: Ints  # Where its design's outcomes stand among those of the call.
    # If the default chose it: why, and the options that it has no use for.
    reason: str = ""
    unused: tuple[str, ...] = ()
    # For each family, how many rows share alpha, if raw p-values are to be adjusted elsewhere.
    shares: tuple[int, ...] = ()

    def problem(self, batch: Batch, family: Family) -> Problem:
        """Return one family on one batch of data."""
        return Problem.of(batch, family, self.options.scores == "marginal")

    def options_for(self, family: int) -> Options:
        """Return one family's options. Intervals that must hold beyond it are Bonferroni's."""
        if self.shares and self.options.interval == "simultaneous":
            alpha = self.options.alpha / self.shares[family]
            return replace(self.options, alpha=alpha, interval="pointwise")
        return self.options

    def sentences(self, notes: int) -> list[str]:
        """Return the sentences for one row's notes."""
        if not notes:
            return []
        return note_sentences(notes, self.method.notes, self.method.scale, self.options)

    def analysis(self, trace: Trace) -> Analysis:
        """Return what its description and its diagnostics can ask, once it has run."""
        return Analysis(
            self.method.name, self.design, self.families, self.options, self.available, trace
        )


@dataclass(frozen=True)
class Plan:
    """Everything about a call except its numbers."""

    designs: Designs
    scope: Scope
    requests: list[Request]
    tasks: list[list[Task]]  # For each request.
    given: Mapping[str, Any]  # The keywords that the user set, the columns' roles among them.

    @property
    def whole(self) -> Design:
        """The design without its values, with what was said of the table."""
        return self.designs.whole

    @property
    def by(self) -> str:
        """The name of the column of strata, if there is one."""
        return self.designs.by


def _chosen(request: Request, rule: Rule, outcomes: Ints) -> Task:
    """Return the task of a call that named the rule's method."""
    method = methods_for(request.omnibus)[rule.procedure(request.omnibus)]
    design = request.design
    if request.options.margin is not None:
        method = with_margin(method)
    given = {**rule.keywords, **request.given}
    unused: list[str] = [
        name for name in ("n_resamples", "rng") if name in given and name not in method.takes
    ]
    if request.options.logic and "logic" not in method.takes:
        unused.append("logic")
        del given["logic"]
    options = settle_options(method, design, given)
    reason = rule.reason(design, method.name, None if method.pairwise else options.estimator)
    return Task(
        design,
        request.families,
        method,
        options,
        request.available,
        outcomes,
        reason,
        tuple(unused),
    )


def choose_tasks(request: Request, groups: Sequence[Floats], pooled_tests: int = 1) -> list[Task]:
    """Return the procedures for these values. A named method has all the outcomes."""
    design = request.design
    families = request.families
    method = request.method
    if isinstance(method, Method):
        outcomes = np.arange(len(groups[0]))
        return [
            Task(
                design,
                families,
                method,
                request.options,
                request.available,
                outcomes,
                request.reason,
            )
        ]
    facts = Facts(design, request.given, families, groups, pooled_tests)
    return [_chosen(request, *entry) for entry in rules_for_outcomes(method.name, facts)]


def _tasks(request: Request, pooled_tests: int = 1, shares: tuple[int, ...] = ()) -> list[Task]:
    """Return the tasks for the request's values, each with only its own outcomes."""
    tasks = choose_tasks(request, request.design.groups, pooled_tests)
    if len(tasks) > 1:
        tasks = [replace(task, design=task.design.only(task.outcomes)) for task in tasks]
    if pooled_tests == 1:
        return tasks
    level = request.options.alpha / pooled_tests
    return [
        replace(task, options=replace(task.options, first_level=level), shares=shares)
        for task in tasks
    ]


def _scope(designs: Designs, requests: Sequence[Request], given: Mapping[str, Any]) -> Scope:
    """Return what the error rate runs over. Refuse what such an adjustment cannot honour."""
    options = requests[0].options
    several_outcomes = len(designs.whole.outcomes) > 1
    error_rate = value_of("error_rate", given)
    together = value_of("across_families", given)
    family_names = {contrast.family for contrast in requests[0].families[0].contrasts}
    if together and not designs.by and len(family_names) == 1:
        raise InputError(
            "across_families does not apply: these contrasts form a single family.",
            option="across_families",
        )

    scope = Scope(
        error_rate,
        effects=value_of("effect_size", given) and not requests[0].omnibus,
        across_families=together,
        several_outcomes=several_outcomes,
        pooling="fdr" if error_rate == "fdr" else "",
        over_outcomes=error_rate != "outcome" and (several_outcomes or not designs.by),
        over_strata=bool(designs.by) and (together or error_rate != "outcome"),
        by=designs.by,
    )
    stepping = options.logic or options.interval == "stepwise"
    if scope.is_pooled and (stepping or "adjust" in given):
        cause = "across_families" if error_rate == "outcome" else f"error_rate {error_rate!r}"
        culprit = "logic" if options.logic else "interval"
        raise InputError(
            f"{cause} makes its own adjustment over all {pooled_in_words(scope)}, so adjust, logic "
            "and step-wise intervals do not apply.",
            option="adjust" if "adjust" in given else culprit,
        )

    if len({request.quantile for request in requests}) == 1:
        return scope
    if stepping:
        raise InputError(
            "With several quantiles, logic and step-wise intervals do not apply.",
            option="quantiles",
        )
    if not scope.is_pooled and options.adjust in ADJUSTMENTS:
        scope = replace(scope, pooling=str(options.adjust))
    return replace(scope, over_quantiles=True)


def _on_joint_maximum(request: Request) -> Task | None:
    """Return the task whose resampled maxima can be joined over all outcomes, if there is one."""
    task, *others = _tasks(request)
    if not task.method.joint:
        raise InputError(
            "error_rate 'familywise' needs method 'auto', 'signflip', 'max-t', 'permutation' "
            "or 'bootstrap-t'.",
            option="method",
        )
    if others or task.method.joint != "maximum":
        return None
    complete = [usable_subjects(group, False) for group in task.design.groups]
    if task.options.scores == "marginal" and any((c != c[0]).any() for c in complete):
        raise InputError(
            "With marginal scores, error_rate 'familywise' needs the same subjects in every "
            "outcome. Use difference scores, or remove the subjects with gaps.",
            option="scores",
        )
    return replace(task, options=replace(task.options, adjust="single-step"))


def pool_of(request: Request, family: Family, scope: Scope) -> tuple[str, str]:
    """Return a key that is equal for the families whose p-values are adjusted together."""
    return family.name, "" if scope.over_strata else request.stratum


def _pooled_tasks(requests: Sequence[Request], scope: Scope) -> list[list[Task]]:
    """Return the tasks whose raw p-values are adjusted together afterwards."""
    outcomes = len(requests[0].design.outcomes) if scope.over_outcomes else 1
    rows: Counter[tuple[str, str]] = Counter()
    for request in requests:
        for family in request.families:
            rows[pool_of(request, family, scope)] += outcomes * len(family.contrasts)

    tasks = []
    for request in requests:
        shares = tuple(rows[pool_of(request, family, scope)] for family in request.families)
        if scope.error_rate == "fdr":  # Its intervals do not share alpha.
            shares = ()
        tasks.append(_tasks(request, max(rows.values()), shares))
    return tasks


def make_plan(data: Any, given: Mapping[str, Any], omnibus: bool = False) -> Plan:
    """Arrange the data, check the keywords, and choose the procedures."""
    keywords = dict(given)
    ordinal = find_method(keywords.get("method"), omnibus).ordinal
    designs = build_designs(data, Roles.take(keywords), "against" in keywords, ordinal)
    return plan_for(designs, given, omnibus)


def plan_for(designs: Designs, given: Mapping[str, Any], omnibus: bool = False) -> Plan:
    """Check the keywords against data that have been arranged, and choose the procedures."""
    keywords = dict(given)
    Roles.take(keywords)
    keywords.pop("error_rate", None)  # These concern the whole call, and no method.
    if not omnibus:
        keywords.pop("effect_size", None)
        if designs.by and len(designs.whole.factors) == 1:
            keywords.pop("across_families", None)
    requests = check_requests(designs, keywords, omnibus)
    scope = _scope(designs, requests, given)
    if not scope.is_pooled:
        return Plan(designs, scope, requests, [_tasks(request) for request in requests], given)
    over_outcomes_alone = not (scope.over_strata or scope.over_quantiles)
    if over_outcomes_alone and not (scope.pooling or omnibus):
        task = _on_joint_maximum(requests[0])
        if task is not None:
            return Plan(designs, scope, requests, [[task]], given)
    scope = replace(scope, pooling=scope.pooling or "holm")
    return Plan(designs, scope, requests, _pooled_tasks(requests, scope), given)
