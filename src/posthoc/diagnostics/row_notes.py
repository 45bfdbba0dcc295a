"""The sentences for the notes on rows."""

from collections.abc import Mapping

from posthoc.stats.flags import Note
from posthoc.stats.options import Options

_NOTES = {
    Note.TOO_SMALL: "Not tested: a group has too few values for the {estimator}.",
    Note.NO_SPREAD: "Not tested: the values that the estimator uses have no spread.",
    Note.FAILED: "Not tested: the estimate or its standard error could not be computed.",
    Note.SINGULAR: (
        "Not tested: the covariance matrix is singular, as when there are more cells than "
        "subjects. The default method does not need it."
    ),
    Note.CONFOUNDED: (
        "Not tested: in the rows that have a value, these groups share no block, or follow from a "
        "covariate. Their difference cannot be told apart from that one."
    ),
    Note.COVARIATE_IS_VISIT: (
        "Not tested: the baseline is also a visit. A covariate equals the values of one occasion, "
        "which then have no error. Leave out that occasion, or the covariate."
    ),
    Note.FEW_SUBJECTS: (
        "With so few subjects no such test can reach {alpha:g}, however large the difference. "
        "Method 'max-t' can, by assuming normal data."
    ),
    Note.FEW_RESAMPLES: "{resamples:,} resamples are too few to reach the adjusted level.",
    Note.BORDERLINE: "The decision is within Monte Carlo error of alpha: use more resamples.",
    Note.COVERS_ZERO: (
        "The test rejects although the simultaneous interval covers {null}: the interval must hold "
        "for the whole family in one step, which makes it stricter than the step-wise test."
    ),
    Note.EXTENDED: "The interval is extended to {null}, because the test does not reject.",
    Note.UNBOUNDED: "The sample or the resamples are too few to bound the interval.",
    Note.UPPER_BOUND: (
        "The adjusted p-value is a proven upper bound: the search of the logical structure "
        "reached its work budget."
    ),
    Note.LOST_RESAMPLES: "The estimate could not be computed in some resamples.",
    Note.PARTIAL: "Some contrasts could not be tested, so this test covers only the others.",
    Note.COARSE: (
        "The resamples take too few different values to support a smaller p-value, so it is that "
        "of a t test."
    ),
    Note.OTHER_WAY: (
        "The direction is that of the test, which weighs all the values; the estimate is {null} or "
        "points the other way."
    ),
    Note.ON_MEANS: (
        "These groups are too small for ranks, so this row compares their means by a t test, which "
        "assumes roughly normal data."
    ),
    Note.CONSTANT: "One of the samples is constant.",
    Note.ZERO_MAD: "A sample's MAD is zero, so its estimate is its median.",
    Note.TIED_MEDIAN: (
        "Tied values make the standard error of a median or quantile unreliable at any sample "
        "size: prefer method 'percentile' with estimator 'median'."
    ),
    Note.ZERO_ERROR: "The scores that the estimator uses are all equal, so there is no interval.",
}

_AT_A_MARGIN = {
    Note.COVERS_ZERO: (
        "The test rejects although the simultaneous interval passes the margin: the interval must "
        "hold for the whole family in one step, which makes it stricter than the step-wise test."
    ),
    Note.EXTENDED: "The interval is extended to the margin, because the test does not reject.",
}

# Notes that explain a row, and are no cause for a warning on the whole result.
EXPLANATORY = Note.COVERS_ZERO | Note.EXTENDED | Note.UNBOUNDED | Note.OTHER_WAY


def note_sentences(
    bits: int, reworded: Mapping[Note, str], scale: str, options: Options
) -> list[str]:
    """Return the sentences for one row's notes, with those that its method has `reworded`."""
    if bits & (Note.FEW_SUBJECTS | Note.FEW_RESAMPLES):
        bits &= ~(Note.UNBOUNDED | Note.BORDERLINE)
    sentences = _NOTES | dict(reworded)
    if options.margin is not None:
        sentences |= _AT_A_MARGIN
    texts = (text for note, text in sentences.items() if bits & note)
    null = "0.5" if scale == "probability" else "zero"
    return [
        text.format(
            estimator=options.estimator.title,
            alpha=options.alpha,
            null="1" if options.ratio else null,
            resamples=options.n_resamples,
        )
        for text in texts
        if text
    ]
