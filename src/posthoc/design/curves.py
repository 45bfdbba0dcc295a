"""One number for each subject's time course (Matthews, Altman, Campbell and Royston 1990).

This is one step before the ordinary analysis: it turns rows with a time into rows without one.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from posthoc import limits
from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.courses import Courses
from posthoc.design.design import Factor
from posthoc.design.roles import Roles
from posthoc.design.rows import Coded, DataLog, Rows
from posthoc.errors import InputError, counted, listing
from posthoc.readers.quantities import unit_of_time

UNSHARED_TIMES = (
    "the subjects were measured at different times, so there is no time at which to compare them. "
    "Compare one number for each subject instead, as with --curve slope (curve='slope')."
)
_NEEDS = {
    "auc": "the first or the last time",
    "net-auc": "the first or the last time",
    "slope": "two times",
    "peak": "one of the times",
    "change": "the first or the last time",
}


def _value_at(values: Floats, times: Floats, time: Floats) -> Floats:
    """Return each course's value at one time, or NaN if it has none there."""
    return np.asarray(np.fmax.reduce(np.where(times == time, values, np.nan), axis=-2))


def _area(values: Floats, times: Floats) -> Floats:
    """Return the sum of the trapezoids. Each joins a value to the last one before any gap."""
    present = ~np.isnan(values)
    place = np.arange(values.shape[-2])[:, None]
    last_present = np.maximum.accumulate(np.where(present, place, 0), axis=-2)[..., :-1, :]
    times = np.broadcast_to(times, values.shape)
    earlier_value = np.take_along_axis(values, last_present, -2)
    earlier_time = np.take_along_axis(times, last_present, -2)
    trapezoids = (times[..., 1:, :] - earlier_time) * (values[..., 1:, :] + earlier_value) / 2
    return np.asarray(np.nansum(trapezoids, axis=-2))


def _slope(values: Floats, times: Floats) -> Floats:
    """Return the least-squares slope, or NaN for a course with one value."""
    present = ~np.isnan(values)
    count = present.sum(-2, keepdims=True)
    x = np.where(present, times, np.nan)
    x = x - np.nansum(x, -2, keepdims=True) / count
    y = values - np.nansum(values, -2, keepdims=True) / count
    return np.asarray(np.nansum(x * y, -2) / np.nansum(x * x, -2))


def _numbers(courses: Courses, stratum: Ints) -> Floats:
    """Return each course's number: (outcomes, courses). NaN stands where it lacks what it needs.

    For ratios, the number is one whose logarithm is to be analysed.
    """
    values = courses.values
    times = courses.times
    if courses.curve == "slope":
        return np.exp(_slope(np.log(values), times)) if courses.logged else _slope(values, times)

    # The first, the last and all the times are those of the course's own stratum.
    start, end, count = np.zeros((3, len(stratum)))
    for level in np.unique(stratum):
        members = stratum == level
        distinct = np.unique(times[:, members])
        distinct = distinct[~np.isnan(distinct)]
        start[members] = distinct[0]
        end[members] = distinct[-1]
        count[members] = len(distinct)
    if courses.curve == "peak":
        complete = (~np.isnan(values)).sum(-2) == count
        return np.where(complete, np.fmax.reduce(values, axis=-2), np.nan)

    first = _value_at(values, times, start)
    last = np.where(end > start, _value_at(values, times, end), np.nan)
    if courses.curve == "change":
        return last / first if courses.logged else last - first
    area = np.where(np.isnan(first + last), np.nan, _area(values, times))
    return area - first * (end - start) if courses.curve == "net-auc" else area


def _time_factor(rows: Rows) -> Coded:
    """Return the one within factor whose levels are times."""
    within = [coded for coded in rows.factors if coded[0].within]
    timed = [coded for coded in within if coded[0].values is not None]
    if len(timed) == 1:
        return timed[0]
    if not within:
        problem = "Name the times in within, or their columns in repeated."
    elif timed:
        problem = f"Both {listing([factor.name for factor, _ in timed])} have numbers."
    else:
        factor = within[-1][0]
        problem = f"The levels of {factor.name!r} are {listing(factor.levels, 4)}."
    raise InputError(
        f"curve needs one within factor whose levels are times, such as 0, 7 and 14. {problem}",
        option="curve",
    )


def _subject_name(rows: Rows, row: int) -> str:
    assert rows.subjects is not None
    ids, labels = rows.subjects
    return f"Subject {labels[ids[row]]!r}" if labels else f"The subject in row {ids[row] + 1}"


def _gathered(
    rows: Rows, course: Ints, time: Floats, aggregate: str | None
) -> tuple[Floats, Floats]:
    """Return the times as (points, courses), and the values as (outcomes, points, courses)."""
    points = pd.DataFrame(rows.values.T).groupby([course, time])
    if aggregate is None and points.ngroups < len(course):
        row = int(points.cumcount().argmax())
        raise InputError(
            f"{_subject_name(rows, row)} has more than one row at the time {time[row]:g}. Remove "
            "the duplicate, or combine the rows with --aggregate (aggregate=) mean.",
            option="aggregate",
        )
    table = points.agg(aggregate or "mean")
    whose = table.index.get_level_values(0).to_numpy()
    place = table.groupby(level=0).cumcount().to_numpy()
    shape = place.max() + 1, whose.max() + 1
    limits.check(
        int(np.prod(shape)) * len(rows.values), 2 * limits.CELLS, "cells", "Check subject."
    )

    times = np.full(shape, np.nan)
    times[place, whose] = table.index.get_level_values(1)
    values = np.full((len(rows.values), *shape), np.nan)
    values[:, place, whose] = table.to_numpy().T
    return times, values


def _check_constant(rows: Rows, course: Ints, first_rows: Ints) -> None:
    """Refuse blocks and covariates that change along a course, which has only one number."""
    named = [*((factor.name, codes) for factor, codes in rows.blocks), *rows.covariates.items()]
    for name, column in named:
        if (changes := column != column[first_rows][course]).any():
            raise InputError(
                f"{_subject_name(rows, int(changes.argmax()))} has more than one value of "
                f"{name!r}. With curve, each subject needs one, such as its baseline.",
                option="curve",
            )


def _report_lost(courses: Courses, factors: list[Coded], kept: Bools, log: DataLog) -> None:
    """Tell of the courses that have no number, and of any group that is lost with them."""
    total = len(kept)
    lost = int((~kept).sum())
    needs = _NEEDS[courses.curve]
    ways = "--method mixed (method='mixed') without curve uses every value."
    if courses.curve != "slope":
        ways = f"--curve slope (curve='slope') needs only two times, and {ways}"
    if lost == total:
        raise InputError(
            f"Every subject lacks {needs}, which the {courses.name} needs. {ways}", option="curve"
        )
    for factor, codes in factors:
        remaining = set(codes[kept])
        gone = [factor.levels[code] for code in sorted(set(codes) - remaining)]
        cause = f"Every subject in {listing(gone)} lacks {needs}"
        if gone and len(remaining) < 2:
            raise InputError(f"{cause}, so only one group is left. {ways}", option="curve")
        if gone:
            log.warnings.append(f"{cause}, so no comparison includes them.")
    if lost:
        log.dropped.append(f"{lost:,} of {counted(total, 'time course')}, for lacking {needs}")
        log.warnings.append(
            f"Dropping the subjects who lack {needs} can mislead if they differ from the rest. "
            f"{ways}"
        )


def summarised(rows: Rows, roles: Roles, log: DataLog) -> Rows:
    """Return a row for each time course, whose value is the number that `roles.curve` names."""
    time_factor, time_codes = _time_factor(rows)
    assert rows.subjects is not None
    assert roles.curve is not None
    others = [coded for coded in rows.factors if coded[0] is not time_factor]

    # A course is one subject at one level of every other factor.
    keys = [rows.subjects[0], *(codes for _, codes in [*others, *rows.strata])]
    _, first_rows, course = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    course = course.ravel()
    _check_constant(rows, course, first_rows)

    time = np.array(time_factor.values)[time_codes]
    times, values = _gathered(rows, course, time, roles.aggregate)
    unit = unit_of_time(time_factor.name, time_factor.levels)
    cells = np.zeros(len(first_rows), int)
    courses = Courses(roles.curve, time_factor.name, unit, roles.ratio, times, values, cells)
    if np.count_nonzero(~np.isnan(times)) < len(time):
        how = "averaged" if roles.aggregate == "mean" else "averaged by their median"
        log.combined = f"each subject's rows at one time were {how}, so n counts subjects"

    each = replace(rows, factors=others).only(first_rows)
    numbers = _numbers(courses, each.strata[0][1] if each.strata else cells)
    has_number = np.asarray(~np.isnan(numbers).all(0))
    _report_lost(courses, each.factors, has_number, log)
    one_group = [(Factor("group", ("all",), False), cells)]
    each = replace(each, values=numbers, factors=each.factors or one_group, courses=courses)
    return each.only(has_number)
