"""The data in long form, and an account of every row that is set aside."""

from dataclasses import dataclass, field, replace

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.columns import doubtful_levels
from posthoc.design.courses import Courses
from posthoc.design.design import Factor
from posthoc.errors import InputError, counted, listing

# A factor, and its level in each row or −1.
Coded = tuple[Factor, Ints]


@dataclass(frozen=True)
class Rows:
    """Every array has the row as its last axis."""

    outcomes: list[str]
    values: Floats
    factors: list[Coded]
    subjects: tuple[Ints, list[str]] | None = None
    unreadable: dict[int, str] = field(default_factory=dict)
    blocks: list[Coded] = field(default_factory=list)
    covariates: dict[str, Floats] = field(default_factory=dict)
    strata: list[Coded] = field(default_factory=list)
    scale_labels: tuple[str, ...] = ()
    padding: int = 0  # Cells added to even out the samples of a mapping.
    left_out: tuple[str, ...] = ()  # The levels that `only` did not name.
    courses: Courses | None = None  # The time course behind each row, if `curve` made the rows.

    def only(self, kept: Bools | Ints) -> "Rows":
        """Return some of the rows, by a mask or by their positions."""
        if kept.dtype == bool and kept.all():
            return self
        return replace(
            self,
            values=self.values[:, kept],
            factors=[(factor, codes[kept]) for factor, codes in self.factors],
            subjects=self.subjects and (self.subjects[0][kept], self.subjects[1]),
            blocks=[(factor, codes[kept]) for factor, codes in self.blocks],
            covariates={name: x[kept] for name, x in self.covariates.items()},
            strata=[(factor, codes[kept]) for factor, codes in self.strata],
            courses=self.courses and self.courses.only(kept),
            padding=0,
        )


@dataclass
class DataLog:
    """What was set aside, and what looks doubtful."""

    dropped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    combined: str = ""  # How a subject's rows at one time were combined, before `curve`.


def _check_written_once(factor: Factor, code: Ints, log: DataLog, unit: str) -> None:
    """Refuse, or warn of, a column whose labels seem to stand only at the top of their blocks."""
    blank = code < 0
    if 3 * blank.sum() < len(code) or blank[0]:
        return
    text = (
        f"{blank.sum():,} of {len(code):,} {unit}s have no label in {factor.name!r}. If each label "
        "is written once for the rows below it, use --fill-down (fill_down=)."
    )
    if not (~blank[1:] & (code[1:] == code[:-1])).any():
        raise InputError(text, option="fill_down")
    log.warnings.append(text)


def complete(rows: Rows, log: DataLog, unit: str) -> Rows:
    """Set aside the rows, or cells as `unit` says, that lack a value or anything else needed."""
    keep = np.asarray(~np.isnan(rows.values).all(0))
    if not keep.any():
        raise InputError("There are no values to compare: every one is missing.")
    lost = len(keep) - int(keep.sum()) - rows.padding
    if lost:
        log.dropped.append(f"{counted(lost, unit)} with no value")

    # What else a row needs, each with a mask of the rows that have it.
    needed = []
    for factor, code in rows.factors + rows.blocks + rows.strata:
        _check_written_once(factor, code[keep], log, unit)
        needed.append((repr(factor.name), code >= 0))
    if rows.subjects:
        needed.append(("subject", rows.subjects[0] >= 0))
    needed += [(repr(name), ~np.isnan(x)) for name, x in rows.covariates.items()]

    for name, present in needed:
        lost = int((keep & ~present).sum())
        if lost:
            log.dropped.append(f"{counted(lost, unit)} with no {name}")
            keep &= present
    return rows.only(keep)


def _in_use(factor: Factor, code: Ints, log: DataLog, least: int) -> Coded:
    """Return a factor and its codes without the levels that have no rows, and warn of those."""
    used = np.bincount(code, minlength=len(factor.levels)) > 0
    kept = factor if used.all() else factor.only(np.flatnonzero(used).tolist())
    if len(kept.levels) < least:
        found = "no level with values"
        if kept.levels:
            found = f"only one level with values, {kept.levels[0]!r}"
        raise InputError(
            f"{factor.name!r} has {found}; a comparison needs two or more, or a constant to test "
            "against with --against (against=).",
            option="against",
        )
    if unused := [level for level, ok in zip(factor.levels, used, strict=True) if not ok]:
        log.warnings.append(f"Left out of {factor.name!r}, with no values: {listing(unused)}.")
    log.warnings += doubtful_levels(kept.levels, factor.name)
    new_codes = used.cumsum() - 1
    return kept, new_codes[code]


def with_used_levels(rows: Rows, log: DataLog, least: int) -> Rows:
    """Leave out the levels that no row has. Each factor must keep at `least` so many."""
    return replace(
        rows,
        factors=[_in_use(*coded, log, least) for coded in rows.factors],
        blocks=[_in_use(*coded, log, 1) for coded in rows.blocks],
        strata=[_in_use(*coded, log, 1) for coded in rows.strata],
    )
