"""What the key "account" of a stored result holds, as in docs/reference/stored-results.md.

The keys are a promise: files that earlier releases wrote have them. Rename an attribute freely,
and give its new name here. A key that is added needs a default in its class.
"""

from typing import Any

from posthoc.design.courses import Courses
from posthoc.design.design import Factor
from posthoc.methods.references import Citation
from posthoc.model.analyses import (
    ComparisonModel,
    ContrastLabel,
    Covariate,
    OmnibusModel,
    Part,
    RatesModel,
    SensitivityModel,
)
from posthoc.model.procedure import Effect, Metadata, Procedure, Question
from posthoc.model.stored.codecs import (
    ARRAY,
    BOOLEAN,
    NUMBER,
    SETTING,
    TEXT,
    WHOLE,
    Codec,
    Record,
    by_name,
    many,
    optional,
    pair,
)
from posthoc.model.tidy import Texts
from posthoc.stats.skew_t_fit import Fit, Rival

# Raised only with a change that could break a reader. New keys and columns do not count.
SCHEMA = 1


def _procedure(**stored: Any) -> Procedure:
    """Release 0.2 did not record our own rules, which these of its methods could apply."""
    stored.setdefault("ours", stored["method"] in ("signflip", "permutation", "max-t"))
    return Procedure(**stored)


def _metadata(**stored: Any) -> Metadata:
    """Releases before 0.4 recorded what n counts only in the sentence on combined rows."""
    stored.setdefault("counts_blocks", stored.get("combined", "").endswith("n counts blocks"))
    return Metadata(**stored)


_TEXTS = Record(Texts, names=many(optional(TEXT)), codes=ARRAY)
_COLUMNS = by_name(
    Codec(
        lambda column: (_TEXTS if isinstance(column, Texts) else ARRAY).dump(column),
        lambda stored: (_TEXTS if "names" in stored else ARRAY).load(stored),
    )
)
SOURCE = Record(Citation, authors=TEXT, year=WHOLE, entry=TEXT)
_SOURCES = many(SOURCE.codec)
METADATA = Record(
    _metadata,
    title=TEXT,
    settings=by_name(SETTING),
    cautions=("general_warnings", many(TEXT)),
    warnings=many(TEXT),
    guessed=many(TEXT),
    dropped=many(TEXT),
    available=BOOLEAN,
    combined=TEXT,
    call=TEXT,
    excluded=optional(many(TEXT)),
    counts_blocks=BOOLEAN,
)
QUESTION = Record(
    Question,
    alpha=NUMBER,
    alternative=TEXT,
    interval=TEXT,
    scale=TEXT,
    margin=optional(NUMBER),
    against=optional(NUMBER),
)
FACTOR = Record(
    Factor,
    name=TEXT,
    levels=many(TEXT),
    within=BOOLEAN,
    values=optional(many(NUMBER)),
    alphabetical=BOOLEAN,
)
CONTRAST = Record(
    ContrastLabel,
    family=TEXT,
    label=TEXT,
    sides=pair(optional(TEXT), optional(TEXT)),
    cells=optional(pair(WHOLE, WHOLE)),
    factor=TEXT,
    where=many(pair(TEXT, TEXT)),
)
EFFECT = Record(Effect, name=TEXT, symbol=TEXT, intervals=TEXT, sources=_SOURCES)
PROCEDURE = Record(
    _procedure,
    method=TEXT,
    description=TEXT,
    sources=_SOURCES,
    estimator=TEXT,
    estimator_title=TEXT,
    estimator_sources=_SOURCES,
    estimand=TEXT,
    adjustment=TEXT,
    adjustment_sources=_SOURCES,
    familywise=BOOLEAN,
    symbol=TEXT,
    intervals_from=TEXT,
    effect=optional(EFFECT.codec),
    resamples=WHOLE,
    seed=WHOLE,
    enumerated=TEXT,
    draws_for_intervals=BOOLEAN,
    reason=TEXT,
    unused=many(TEXT),
    figures=many(TEXT),
    bars=TEXT,
    spacing=TEXT,
    ours=BOOLEAN,
    own_rules=many(TEXT),
)
COVARIATE = Record(Covariate, name=TEXT, values=many(ARRAY), mean=ARRAY, slope=ARRAY)
RIVAL = Record(Rival, model=TEXT, parameters=WHOLE, loglik=NUMBER)
FIT = Record(
    Fit,
    groups=many(TEXT),
    locations=many(NUMBER),
    scales=many(NUMBER),
    shape=NUMBER,
    df=NUMBER,
    loglik=NUMBER,
    estimated=many(TEXT),
    boundary=many(TEXT),
    penalised=BOOLEAN,
    converged=BOOLEAN,
    failed_simulations=WHOLE,
    rivals=many(RIVAL.codec),
)
COURSES = Record(
    Courses,
    curve=TEXT,
    time=TEXT,
    unit=TEXT,
    logged=BOOLEAN,
    times=ARRAY,
    values=ARRAY,
    cells=ARRAY,
)
PART = Record(
    Part,
    factors=many(FACTOR.codec),
    design=TEXT,
    outcomes=many(TEXT),
    labels=many(TEXT),
    rows=many(CONTRAST.codec),
    procedures=many(PROCEDURE.codec),
    chosen=ARRAY,
    values=optional(many(ARRAY)),
    covariates=many(COVARIATE.codec),
    fits=many(optional(FIT.codec)),
    scale_labels=many(TEXT),
    by=TEXT,
    stratum=TEXT,
    quantile=optional(NUMBER),
    subsamples=optional(pair(ARRAY, ARRAY)),
    courses=optional(COURSES.codec),
)
SENSITIVITY = Record(
    SensitivityModel,
    background=("metadata", METADATA.codec),
    alpha=NUMBER,
    analyses=by_name(many(PROCEDURE.codec)),
)
OMNIBUS = Record(
    OmnibusModel,
    background=("metadata", METADATA.codec),
    procedures=many(pair(TEXT, PROCEDURE.codec)),
)
COMPARISON = Record(
    ComparisonModel,
    background=("metadata", METADATA.codec),
    question=QUESTION.codec,
    parts=many(PART.codec),
    verdicts=_COLUMNS,
    marks=_COLUMNS,
    check=optional(SENSITIVITY.codec),
    overall=optional(OMNIBUS.codec),
    no_overall=TEXT,
)
RATES = Record(RatesModel, background=("metadata", METADATA.codec), remarks=many(pair(TEXT, TEXT)))
RECORDS = {
    ComparisonModel: COMPARISON,
    OmnibusModel: OMNIBUS,
    SensitivityModel: SENSITIVITY,
    RatesModel: RATES,
}
