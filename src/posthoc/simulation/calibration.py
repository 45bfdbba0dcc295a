"""`calibrate`: error rates and power on data shaped like the user's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from posthoc.arrays import Floats
from posthoc.design.batches import usable_subjects
from posthoc.design.design import Design
from posthoc.design.level_order import find_level
from posthoc.design.roles import Roles, as_list
from posthoc.design.strata import build_designs
from posthoc.errors import InputError, between, whole
from posthoc.estimators.trimming import TrimmedMean
from posthoc.model.analyses import RatesModel
from posthoc.model.procedure import Metadata
from posthoc.model.scope import Scope
from posthoc.pipeline.facts import is_tied
from posthoc.pipeline.metadata import incomplete, procedure_of
from posthoc.pipeline.plan import choose_tasks
from posthoc.pipeline.request import Request, check_request, choose_seed
from posthoc.report.footer import data_lines
from posthoc.report.procedure_words import settings_of
from posthoc.results.others import Rates
from posthoc.simulation.population import Group, Population, as_matrix
from posthoc.simulation.runner import run_scenarios
from posthoc.simulation.shapes import Empirical
from posthoc.simulation.trials import Scenario
from posthoc.stats.effect_sizes import normal_winsorized_sd
from posthoc.stats.inference import Trace
from posthoc.version import __version__

_LEAST_SUBJECTS = 3
_LEAST_RESAMPLES = 639
_ROUGH = (
    "The shapes are estimated from your samples, so these rates are rough, the more so for small "
    "samples; ± leaves that out. docs/reference/simulation.md says how near they come."
)
_SHARED = (
    "Many of your values are tied, so every simulated group draws from all of them together. That "
    "keeps the null on your scale, but leaves out any difference in spread."
)


def _shaped_like(cells: Floats) -> Group:
    """Return a population with each cell's distribution, and their normal scores' correlations."""
    from scipy.stats import rankdata

    scores = special.ndtri(rankdata(cells, axis=-1) / (cells.shape[1] + 1))
    scores -= scores.mean(-1, keepdims=True)
    scores /= np.maximum(np.linalg.norm(scores, axis=-1, keepdims=True), 1e-9)
    correlation = np.where(np.eye(len(cells)), 1, scores @ scores.T)
    return Group(
        tuple(Empirical(tuple(np.sort(x).tolist())) for x in cells), as_matrix(correlation)
    )


def _requests(design: Design, method: Any, keywords: dict[str, Any]) -> dict[str, Request]:
    """Return a request for each method that the user named, or else for the usual ones."""
    chosen: dict[str, dict[str, Any]] = {str(name): {"method": name} for name in as_list(method)}
    if not chosen:
        chosen = {
            name: {"method": name}
            for name in ("auto", "signflip", "percentile", "bootstrap-t", "t")
        }
        if "estimator" not in keywords:
            chosen["t on means"] = {"method": "t", "estimator": "mean", "adjust": "holm"}
        is_one_way = design.shape[1] == len(design.factors) == 1
        if is_one_way and set(keywords) <= {"alpha", "n_resamples"}:
            chosen["tukey"] = {"method": "tukey"}

    total = keywords.pop("n_resamples", None)
    requests = {}
    for name, choice in chosen.items():
        request = check_request(design, {**keywords, **choice})
        if request.options.n_resamples:
            # Separate p-values must be able to fall well below alpha over the number of tests.
            separate = "holm" in request.method.adjustments or request.method.sees_ties
            tests = max(len(f.contrasts) for f in request.families) if separate else 1
            enough = max(_LEAST_RESAMPLES, math.ceil(8 * tests / request.options.alpha) - 1)
            resamples = enough if total is None else total
            request = check_request(design, {**keywords, **choice, "n_resamples": resamples})
        requests[name] = request

    if total is not None and not any(request.options.n_resamples for request in requests.values()):
        raise InputError("n_resamples does not apply: none of these methods resamples.")
    return requests


def _settings(request: Request, design: Design) -> dict[str, Any]:
    """Return a method's options. Those of the default are of its choice for the user's own data."""
    request = replace(request, design=design)
    (task,) = choose_tasks(request, design.groups)
    analysis = task.analysis(Trace())
    procedure = procedure_of(request, task, analysis, Scope())
    return settings_of(task.method, analysis, Scope(), procedure) | {"method": request.method.name}


def _robust_sd(samples: list[Floats]) -> float:
    variances = [TrimmedMean().winsorized(x).var(-1, ddof=1) for x in samples]
    robust = math.sqrt(np.mean(variances)) / normal_winsorized_sd(0.2)
    return float(f"{robust or math.sqrt(np.mean([x.var(-1) for x in samples])):.3g}")


def _design(data: Any, keywords: dict[str, Any]) -> Design:
    """Take the columns' roles out of `keywords`, and arrange the data."""
    for name in ("blocks", "covariates", "by", "ratio", "against", "quantiles"):
        if keywords.get(name) is not None and keywords[name] is not False:
            raise InputError(
                f"{name} does not apply to calibrate. Use simulate for such a design.", option=name
            )
    designs = build_designs(data, Roles.take(keywords))
    table = designs.whole
    design = designs.strata[""]
    if len(design.outcomes) > 1 or keywords.get("incomplete", "drop") != "drop":
        raise InputError("calibrate takes one outcome, and uses the complete subjects.")
    return replace(
        design, dropped=table.unread + table.dropped, warnings=table.warnings + design.warnings
    )


def _samples(design: Design) -> list[Floats]:
    """Return each group's complete subjects: (cells, subjects)."""
    samples = [group[0][:, usable_subjects(group, False)[0]] for group in design.groups]
    if any(x.shape[1] < _LEAST_SUBJECTS or np.isnan(x).any() for x in samples):
        raise InputError(
            f"calibrate needs {_LEAST_SUBJECTS} subjects in each group to judge its shape."
        )
    return samples


def _null_population(design: Design, samples: list[Floats]) -> Population:
    groups = tuple(map(_shaped_like, samples))
    stepped = bool(is_tied(design.groups)[0])
    if stepped:  # Centring would take the values off their scale, so the null is one shared shape.
        pooled = np.sort(np.concatenate([x.ravel() for x in samples]))
        shared = Empirical(tuple(pooled.tolist()), True)
        groups = tuple(replace(g, margins=(shared,) * len(g.margins)) for g in groups)
    sizes = tuple(x.shape[1] for x in samples)
    return Population(groups, sizes, as_matrix(np.zeros(design.shape)), stepped)


def calibrate(
    data: Any,
    *,
    method: str | Sequence[str] | None = None,
    shift: float | None = None,
    shifted: Any = None,
    replications: int = 2000,
    rng: int | np.random.Generator | None = 0,
    executor: Any = None,
    **keywords: Any,
) -> Rates:
    """Estimate the real familywise error rate, and the power, on data shaped like yours.

    Data sets are drawn with your sizes, spreads, shapes and correlations, once with the null made
    true and once with one group shifted. Neither p-values nor differences of your data are shown.

    Parameters
    ----------
    data, **keywords
        As in `compare`.
    method : str or list of str, optional
        The methods to try. The default is a set of robust and classical ones.
    shift : float, optional
        The difference to detect, in the data's units. The default is one robust standard deviation.
    shifted : optional
        The group or cell that is shifted. The default is the first.
    replications : int
        How many data sets to draw for each of the two cases.
    rng, executor
        As in `compare`.

    Returns
    -------
    Rates
        Its `table` has a row for each case, method and measure.

    Examples
    --------
    >>> import posthoc
    >>> asg = posthoc.datasets.asg()
    >>> rates = posthoc.calibrate(asg, value="asg", between="serum", method="t", replications=100)
    >>> rates.table.measure.tolist()[:2]
    ['fwe', 'coverage']
    """
    design = _design(data, keywords)
    given = {name: value for name, value in keywords.items() if value is not None}
    requests = _requests(replace(design, groups=()), method, given)
    seed = choose_seed(rng)
    samples = _samples(design)
    size = _robust_sd(samples) if shift is None else between("shift", shift)
    if not size:
        raise InputError("There is no shift to detect: give one other than zero.", option="shift")
    place = 0 if shifted is None else find_level(shifted, design.labels)
    runs = whole("replications", replications, 1, 10**7)
    null = _null_population(design, samples)
    shifts = size * np.eye(len(design.labels))[place].reshape(design.shape)
    moved = f"{size:g} added to {design.labels[place]}"
    scenarios = [
        Scenario({"shift": "none"}, null, requests, runs),
        Scenario({"shift": moved}, replace(null, shifts=as_matrix(shifts)), requests, runs),
    ]
    lost = [*design.dropped, *incomplete(design, available=False)]
    settings = {
        "alpha": next(iter(requests.values())).options.alpha,
        "shift": size,
        "shifted": design.labels[place],
        "seed": seed,
        "replications": runs,
        "methods": {name: _settings(r, design) | {"dropped": lost} for name, r in requests.items()},
        "version": __version__,
    }
    warnings = (*design.warnings, _ROUGH, *([_SHARED] if null.stepped else []))
    title = f"Simulated data shaped like {design.title}"
    metadata = Metadata(title, settings, warnings, warnings, design.guesses, tuple(lost))
    remarks = ("Seed", f"{seed}."), *data_lines(metadata)
    return Rates(RatesModel(metadata, tuple(run_scenarios(scenarios, seed, executor)), remarks))
