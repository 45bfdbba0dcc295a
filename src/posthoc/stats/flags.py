"""The bits by which a method marks its rows. `diagnostics.row_notes` has their sentences."""

from enum import IntEnum

import numpy as np

from posthoc.arrays import Bools, Ints


class Note(IntEnum):
    """Something to say about a row. A row's notes are the sum of these bits."""

    TOO_SMALL = 1
    NO_SPREAD = 2
    FAILED = 4
    FEW_SUBJECTS = 8
    FEW_RESAMPLES = 16
    BORDERLINE = 32
    COVERS_ZERO = 64
    EXTENDED = 128
    UNBOUNDED = 256
    UPPER_BOUND = 512
    LOST_RESAMPLES = 1024
    CONSTANT = 2048
    ZERO_MAD = 4096
    TIED_MEDIAN = 8192
    ZERO_ERROR = 16384
    SINGULAR = 32768
    PARTIAL = 65536
    COARSE = 1 << 17
    OTHER_WAY = 1 << 18
    ON_MEANS = 1 << 19
    CONFOUNDED = 1 << 20
    COVARIATE_IS_VISIT = 1 << 21
    UNSHARED_TIMES = 1 << 22


NOT_TESTED = (
    Note.TOO_SMALL
    | Note.NO_SPREAD
    | Note.FAILED
    | Note.SINGULAR
    | Note.CONFOUNDED
    | Note.COVARIATE_IS_VISIT
    | Note.UNSHARED_TIMES
)


def is_tested(notes: Ints) -> Bools:
    """Return which comparisons could be made."""
    return np.asarray(notes & NOT_TESTED == 0)


def with_note(notes: Ints, note: Note, where: Bools | np.bool_) -> Ints:
    """Return the notes, with one more on the tested rows that `where` marks."""
    return np.asarray(notes | note * (is_tested(notes) & where))
