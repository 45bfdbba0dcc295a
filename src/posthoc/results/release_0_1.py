"""Results stored by version 0.1, which hold tables and settings but no phrases and no values.

The phrases are written again from the settings. What those do not record is left unsaid.
"""

import re
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.design import Design, Factor
from posthoc.diagnostics.analysis import Analysis
from posthoc.errors import InputError
from posthoc.estimators.choice import choose_estimator
from posthoc.estimators.estimator import Estimator
from posthoc.methods.catalogue import COMPARISONS, OMNIBUS_TESTS
from posthoc.model.analyses import (
    AnyModel,
    ComparisonModel,
    ContrastLabel,
    OmnibusModel,
    Part,
    RatesModel,
    SensitivityModel,
)
from posthoc.model.procedure import Metadata, Procedure, Question
from posthoc.model.scope import Scope
from posthoc.model.stored.records import stored_table
from posthoc.model.tidy import Columns, Texts
from posthoc.report.procedure_words import describe
from posthoc.stats.inference import Trace
from posthoc.stats.options import Options
from posthoc.stats.skew_t_fit import Fit, Rival

# Warnings that repeat the footer or the rows' notes.
_REPEATS = re.compile(r"Dropped: |[\d,]+ of [\d,]+ comparisons: ")


@dataclass(frozen=True)
class _UnstoredEstimator(Estimator):
    """Stands for a user's estimator, of which only the name is left."""

    written: str

    @property
    def name(self) -> str:
        return self.written

    def location(self, x: Floats) -> Floats:
        raise InputError(f"The estimator {self.written} was not stored with the result.")


def _design(settings: dict[str, Any], outcomes: tuple[str, ...] = ()) -> Design:
    factors = (Factor(f["name"], tuple(f["levels"]), f["within"]) for f in settings["factors"])
    return Design(tuple(factors), outcomes)


def _procedure(settings: dict[str, Any], catalogue: dict[str, Any], several: bool) -> Procedure:
    """Return the procedure that these settings ran. Release 0.1 stored no words for it."""
    try:
        estimator = choose_estimator(settings["estimator"])
    except InputError:
        estimator = _UnstoredEstimator(settings["estimator"])
    known = {f.name: settings[f.name] for f in fields(Options) if settings.get(f.name) is not None}
    method = catalogue[settings["method"]]
    tuning = {name: settings.get(name) for name in method.takes}
    options = Options(**known | {"estimator": estimator}, tuning=tuning)
    analysis = Analysis(method.name, _design(settings), [], options, False, Trace())
    rate = settings["error_rate"]
    scope = Scope(
        rate,
        effects=bool(settings["effect_size"]),
        several_outcomes=several,
        pooling="fdr" if rate == "fdr" else "",
        over_outcomes=rate != "outcome",
    )
    procedure = describe(method, analysis, scope)
    effect = procedure.effect and replace(
        procedure.effect,
        name=settings["effect_size"],
        intervals="bootstrap intervals are pointwise",
    )
    return replace(procedure, estimand=settings["estimand"], effect=effect)


def _background(content: dict[str, Any], title: str) -> Metadata:
    settings = content["settings"]
    warnings = tuple(content["warnings"])
    return Metadata(
        title,
        settings,
        tuple(text for text in warnings if not _REPEATS.match(text)),
        warnings,
        tuple(settings.get("guessed", ())),
        tuple(settings.get("dropped", ())),
        settings.get("incomplete") == "available",
    )


def _row(record: dict[str, Any], design: Design) -> ContrastLabel:
    """Return a stored contrast. Its cells and its factor are worked out from its labels."""
    sides = (record["group1"], record["group2"])
    labels = design.labels
    row = ContrastLabel(record["family"], record["contrast"], sides)
    if sides[0] in labels:
        return replace(row, cells=(labels.index(sides[0]), labels.index(sides[1])))
    for factor, other in zip(design.factors, reversed(design.factors), strict=True):
        if sides[0] is not None and row.family == factor.name:
            return replace(row, factor=factor.name)
        if row.family == f"{factor.name} at each {other.name}":
            level = row.label.removeprefix(f"{sides[0]} - {sides[1]} at ")
            return replace(row, factor=factor.name, where=((other.name, level),))
    return row


def _fit(stored: dict[str, Any]) -> Fit:
    """Return a stored skew-t fit. JSON has null for a number that is infinite or missing."""
    values = {f.name: stored[f.name] for f in fields(Fit) if f.name != "rivals"}
    values = {name: tuple(v) if isinstance(v, list) else v for name, v in values.items()}
    if values["df"] is None and values["converged"]:
        values["df"] = np.inf
    values = {name: np.nan if value is None else value for name, value in values.items()}

    rivals = (
        Rival(m["model"], m["parameters"], np.nan if m["loglik"] is None else m["loglik"])
        for m in stored["models"]
    )
    return Fit(**values, rivals=tuple(rivals))


def _with_infinite_limits(table: Columns, settings: dict[str, Any]) -> Columns:
    """Null stood both for no limit and for an infinite one. The notes tell them apart."""
    notes = table["note"].names
    none = np.array(["there is no interval" in (note or "") for note in notes], bool)
    bounded = ~np.isnan(table["p_adj"]) & ~none & (settings["interval"] != "none")
    for name, end in (("ci_low", -np.inf), ("ci_high", np.inf)):
        table[name][bounded & np.isnan(table[name])] = end
    for name, end in (("effect_low", -np.inf), ("effect_high", np.inf)):
        if name in table and settings["estimator"] != "mean":
            table[name][~np.isnan(table["effect_size"]) & np.isnan(table[name])] = end
    return table


def _sensitivity(
    content: dict[str, Any], settings: dict[str, Any], analyses: dict[str, Any]
) -> SensitivityModel:
    """Return a stored check of sensitivity, with the settings of each of its `analyses`."""
    table = _with_infinite_limits(stored_table(content, "sensitivity"), settings)
    several = len(set(table["outcome"].names)) > 1
    procedures: dict[str, tuple[Procedure, ...]] = {
        name: (_procedure(analyses[name], COMPARISONS, several),) if name in analyses else ()
        for name in dict.fromkeys(table["analysis"].names)
    }
    metadata = _background(content, "Sensitivity to the method")
    warnings = metadata.warnings if analyses else ()
    metadata = replace(
        metadata, general_warnings=warnings, warnings=warnings, guessed=tuple(settings["guessed"])
    )
    return SensitivityModel(metadata, settings["alpha"], procedures, table)


def _comparison(content: dict[str, Any]) -> ComparisonModel:
    """Return a stored comparison. What release 0.1 did not store is worked out, or left blank."""
    settings = content["settings"]
    groups = stored_table(content, "groups")
    table = _with_infinite_limits(stored_table(content, "comparisons"), settings)
    outcomes = tuple(groups["outcome"].names[:: len(_design(settings).labels)])
    design = _design(settings, outcomes)
    width = len(table["note"]) // len(outcomes)
    part = Part(
        design.factors,
        design.summary,
        outcomes,
        tuple(design.labels),
        tuple(_row(record, design) for record in content["comparisons"][:width]),
        (_procedure(settings, COMPARISONS, len(outcomes) > 1),),
        np.zeros(len(outcomes), int),
        values=None,
        fits=tuple(fit and _fit(fit) for fit in content.get("fits", ())),
    )

    question = Question(settings["alpha"], settings["alternative"], settings["interval"])
    signed_evidence = np.where(np.isnan(table["statistic"]), table["estimate"], table["statistic"])
    verdicts = {
        "direction": np.sign(np.nan_to_num(signed_evidence)).astype(int),
        "powerless": np.array(["With so few subjects" in (n or "") for n in table["note"].names]),
    }

    estimates = groups["estimate"]
    from_the_highest = (-estimates).reshape(len(outcomes), -1).argsort(kind="stable")
    marks = {
        "bar": estimates,
        "low": estimates * np.nan,
        "high": estimates * np.nan,
        "place": from_the_highest.argsort().ravel(),
        "no_letters": Texts((None,), np.zeros(len(estimates), int)),
    }
    return ComparisonModel(
        _background(content, design.title),
        question,
        (part,),
        table,
        verdicts,
        groups,
        marks,
        stored_table(content, "stages") if "stages" in content else None,
        _sensitivity(content, settings, {}) if "sensitivity" in content else None,
    )


def migrated(content: dict[str, Any]) -> AnyModel:
    """Return the model of a result without the key "account"."""
    settings = content["settings"]
    if "rates" in content:
        metadata = _background(content, settings.get("title", "Simulated data shaped like yours"))
        return RatesModel(metadata, tuple(content["rates"]))
    if "tests" in content:
        table = stored_table(content, "tests")
        table["df2"][~np.isnan(table["df1"]) & np.isnan(table["df2"])] = np.inf
        names = table["outcome"].names if "outcome" in table else ["outcome"]
        title = _design(settings, tuple(dict.fromkeys(names))).title
        procedure = _procedure(settings, OMNIBUS_TESTS, several=False)
        return OmnibusModel(_background(content, title), (("", procedure),), table)
    if "sensitivity" in content and "comparisons" not in content:
        return _sensitivity(content, settings["default"], settings)
    return _comparison(content)
