"""The roles that would probably fit a table, from its structure.

A wrong suggestion is worse than none. Where two readings fit, both are given, with the question
that decides between them. Where the outcome is not evident, it is left open.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, takewhile
from typing import Any

import pandas as pd

from posthoc.readers.layouts.column_kinds import (
    BLOCK,
    FACTOR,
    PARAMETER,
    SUBJECT,
    TRIAL,
    Kinds,
    kinds_of,
    says,
)
from posthoc.readers.layouts.words import are_occasions, names_an_axis
from posthoc.readers.numbers import cell_text
from posthoc.readers.reshaping import stems

_BASELINE = re.compile(r"pre|before|base(line)?|initial", re.I)
_LATER = re.compile(r"post|after|final|follow[\W_]?(up)?", re.I)
_REPLICATES = re.compile(r"rep(licate)?|r|n|sample|mouse|animal|well|value", re.I)
_MOST_OUTCOMES, _MOST_CONDITIONS = 4, 16


@dataclass(frozen=True)
class Reading:
    """Keywords for `compare`, and when this reading is the right one."""

    roles: dict[str, Any]
    when: str = ""

    @property
    def complete(self) -> bool:
        """Whether it says what the values are."""
        return bool({"value", "repeated", "groups"} & set(self.roles))


@dataclass(frozen=True)
class Suggestion:
    """The readings, the likeliest first, and the question if there are two."""

    readings: tuple[Reading, ...] = ()
    question: str = ""


def _reading(when: str = "", /, **roles: Any) -> Reading:
    return Reading({name: value for name, value in roles.items() if value}, when)


def _either(
    question: str, yes: dict[str, Any], no: dict[str, Any], likelier: bool = True
) -> Suggestion:
    readings = _reading("If yes", **yes), _reading("If no", **no)
    return Suggestion(readings if likelier else readings[::-1], question)


def _shared_start(names: list[str]) -> str:
    letters = takewhile(lambda own: len(set(own)) == 1, zip(*names, strict=False))
    return "".join(own[0] for own in letters)


def _cells(frame: pd.DataFrame, names: list[str]) -> int:
    return len(frame[names].drop_duplicates())


def _crossed(frame: pd.DataFrame, names: list[str], share: float = 0.8) -> bool:
    return _cells(frame, names) >= share * math.prod(frame[name].nunique() for name in names)


def _treatments(frame: pd.DataFrame, factors: list[str]) -> list[str]:
    """Up to three factors that cross evenly. The others are more likely traits than treatments."""
    for name in factors[:8]:  # One that only joins two others adds nothing.
        levels = frame[name].nunique()
        parts = [f for f in factors[:8] if frame[f].nunique() < levels == _cells(frame, [name, f])]
        if len(parts) == 2 and _crossed(frame, parts, 1):
            return parts
    ranked = sorted(
        factors,
        key=lambda name: not says(FACTOR, name) or bool(re.search("sex|gender", name, re.I)),
    )
    chosen = ranked[:1]
    named = (
        bool(chosen) and says(FACTOR, chosen[0]) and not re.search("sex|gender", chosen[0], re.I)
    )
    evenness = 0.9 if named or len(factors) > 3 else 0
    for name in ranked[1:]:
        sizes = frame.groupby([*chosen, name], observed=True).size()
        if (
            len(chosen) < 3
            and _crossed(frame, [*chosen, name], 1)
            and 1 < sizes.min() >= evenness * sizes.max()
        ):
            chosen.append(name)
    return sorted(chosen, key=factors.index)


def _is_a_course(frame: pd.DataFrame, name: str) -> bool:
    return names_an_axis(name) or are_occasions([*map(cell_text, frame[name].dropna().unique())])


def _with_subject(
    frame: pd.DataFrame, value: Any, subject: str, factors: list[str]
) -> Suggestion | None:
    """Factors that vary within a subject are within; several rows for one cell are trials."""
    count = frame[subject].nunique()
    constant = [f for f in factors if _cells(frame, [subject, f]) <= count + 1]
    varying = [f for f in factors if f not in constant and not says(BLOCK, f)]
    sets = [[*own] for size in (1, 2, 3) for own in combinations(varying[:8], size)]
    sets = [own for own in sets if _crossed(frame, [subject, *own], 0.7)]
    exact = [own for own in sets if _cells(frame, [subject, *own]) == len(frame)]
    within = (
        min(exact, key=lambda own: _cells(frame, own)) if exact else max(sets, key=len, default=[])
    )
    between = _treatments(frame, [f for f in constant if frame[f].nunique() < count])
    loose = (f for f in varying if _cells(frame, [subject, f]) > frame[f].nunique())
    if not between and not (within and all(_crossed(frame, [subject, f], 0.7) for f in loose)):
        return None  # Its labels stray among the groups, so they identify no subject.
    blocks = [f for f in constant if says(BLOCK, f) and _crossed(frame, [f, *between[:1]], 1)][:1]
    if len(between) == 2 and not blocks and _cells(frame, between) >= count:  # One is a block.
        blocks = [max(between, key=lambda name: frame[name].dtype.kind in "iuf")]
    between = [name for name in between if name not in blocks] or between
    blocks = [name for name in blocks if name not in between]
    aggregate = None if exact else "mean"
    roles = {
        "value": value,
        "within": within,
        "subject": subject,
        "between": between,
        "aggregate": aggregate,
        "blocks": blocks,
    }
    if not within:
        apart = {"value": value, "between": between, "blocks": blocks}
        if count == len(frame):
            return Suggestion((_reading(**apart),))
        return _either(
            f"Are the rows with the same {subject} one unit, to be averaged?", roles, apart
        )
    if len(within) == 1 and between and _is_a_course(frame, within[0]):
        roles["simple"] = between if len(between) == 1 else None
    roles["incomplete"] = (
        "available" if _cells(frame, [subject, *within]) < count * _cells(frame, within) else None
    )
    treated = [name for name in within if re.search("group|treat|geno|cond|diet|arm", name, re.I)]
    if between or not (treated or frame[subject].dtype.kind in "iuf") or len(within) > 2:
        return Suggestion((_reading(**roles),))
    # Numbers that restart in each group look just like subjects who were in every group.
    group = (treated or within)[0]
    rest = [name for name in within if name != group]
    apart = {"value": value, "between": [group]}
    if rest or aggregate:
        apart |= {"within": rest, "subject": subject, "nested": True, "aggregate": aggregate}
    first = frame[subject].dropna().iloc[0]
    return _either(
        f"Is {subject} {cell_text(first)} the same individual in every {group}?",
        roles,
        apart,
        not roles["incomplete"],
    )


def _nested(frame: pd.DataFrame, kinds: Kinds) -> list[str]:
    """The columns whose labels each lie in one group, as mice, ponds and coverslips do."""
    found = []
    for name in (name for name in (*kinds.units, *kinds.factors) if not says(FACTOR, name)):
        count = frame[name].nunique()
        outer = (f for f in kinds.factors if f != name and frame[f].nunique() < count)
        if count > 3 and any(
            _cells(frame.dropna(subset=[name]), [name, f]) == count for f in outer
        ):
            found.append(name)
    return found


def _long(frame: pd.DataFrame, kinds: Kinds, value: Any, covariates: list[str]) -> Suggestion:
    parameters = [name for name in kinds.factors if says(PARAMETER, name)][:1]
    if parameters and len(kinds.factors) > 1:
        rest = replace(kinds, factors=[name for name in kinds.factors if name not in parameters])
        first = frame[frame[parameters[0]] == frame[parameters[0]].dropna().iloc[0]]
        inner = _long(first, rest, value, covariates)
        each = (replace(own, roles=own.roles | {"by": parameters}) for own in inner.readings)
        return replace(inner, readings=tuple(each))
    nested = _nested(frame, kinds)
    units = sorted(
        {*kinds.units, *nested},
        key=lambda name: (not says(SUBJECT, name), name not in nested, name),
    )
    for subject in (n for n in units if says(SUBJECT, n) or n in nested or not says(TRIAL, n)):
        factors = [name for name in kinds.factors if name not in (subject, *nested)]
        if found := _with_subject(frame, value, subject, factors):
            return found
    blocks = [name for name in kinds.factors if says(BLOCK, name)][:1]
    factors = [name for name in kinds.factors if name not in blocks]
    if not factors:
        return Suggestion()
    between = _treatments(frame, factors)
    plain = {"value": value, "between": between, "covariates": covariates}
    if len(between) == 2 and len(others := [f for f in between if not names_an_axis(f)]) == 1:
        plain["simple"] = others
    if blocks and _crossed(frame, [*between, *blocks]):
        if re.search("block|blk", blocks[0], re.I):
            return Suggestion((_reading(**plain, blocks=blocks),))
        question = (
            f"Do the rows with the same {blocks[0]} belong together, as one day or plate does?"
        )
        return _either(
            question, plain | {"blocks": blocks}, plain, not re.match("rep", blocks[0], re.I)
        )
    for other in (name for name in factors if name not in between):
        both = [*between, other]
        if _crossed(frame, both, 1) and _cells(frame, both) == len(frame):  # One is a block.
            if len(between) > 1 or says(FACTOR, between[0]):
                return Suggestion((_reading(**plain, blocks=[other]),))
            first, second = sorted(both, key=lambda name: frame[name].nunique())
            yes, no = (
                {"value": value, "between": [a], "blocks": [b]}
                for a, b in ((first, second), (second, first))
            )
            return _either(
                f"Is it {first} that you compare, with each {second} as a block?", yes, no
            )
    return Suggestion((_reading(**plain),))


def _rows_are_variables(frame: pd.DataFrame, kinds: Kinds) -> bool:
    """Columns that are numbered replicates, beside rows that are genes or groups."""
    key, names = str(frame.columns[0]), [str(name) for name in frame.columns[1:]]
    groups, named = Counter(stems(names) or ()), frame.iloc[:, 0].dtype.kind == "O"
    if not (key in kinds.keys and named and groups) or (kinds.factors and len(frame) > 8):
        return False
    if says(SUBJECT, key) and not re.search("gene|probe|protein|feature|transcript", key, re.I):
        return False
    if len(groups) > 1:
        return min(groups.values()) > 1
    replicates = says(FACTOR, key) or _REPLICATES.fullmatch(min(groups))
    return len(frame) <= _MOST_CONDITIONS and bool(replicates)


def _one_series(frame: pd.DataFrame, names: list[str]) -> bool:
    """Whether the columns look like one measurement under several conditions."""
    if len(set(stems(names) or names)) == 1 or len(_shared_start(names)) > 2:
        return True
    return all(
        _BASELINE.search(name) or _LATER.search(name) or name[0].isdecimal() for name in names
    )


def _wide(frame: pd.DataFrame, kinds: Kinds) -> Suggestion:
    names = kinds.measures
    crossed = all(name.count("_") == 1 for name in names) and all(
        1 < len({name.split("_")[i] for name in names}) < len(names) for i in (0, 1)
    )
    factors = ["first", "second"] if crossed else None
    repeated, groups = {"repeated": names, "within": factors}, {"groups": names, "between": factors}
    if frame[names].count().nunique() > 1 and not kinds.keys:
        return Suggestion((_reading(**groups),))
    correlation = frame[names].corr(numeric_only=True).to_numpy()
    related = (
        len(correlation) > 1
        and (correlation.sum() - len(correlation)) / (correlation.size - len(correlation)) > 0.5
        and len(frame) > 7
    )
    paired = bool(kinds.keys) or related or _one_series(frame, names)
    return _either("Is each row one subject, measured in every column?", repeated, groups, paired)


def suggest(frame: pd.DataFrame) -> Suggestion:
    """What the columns of a table probably are."""
    kinds = kinds_of(frame)
    frame = pd.DataFrame(frame).loc[:, ~frame.columns.duplicated(keep=False)].rename(columns=str)
    if frame.shape[1] > 2 and _rows_are_variables(frame, kinds):
        return Suggestion()
    measures, numeric = kinds.measures, [n for n in kinds.factors if frame[n].dtype.kind in "iuf"]
    kinds.factors.sort(key=numeric.__contains__)
    if not measures and (coded := [name for name in numeric if not says(FACTOR, name)]):
        measures.append(coded[-1])  # A rating or a yes/no answer can be even by chance.
        kinds.factors.remove(coded[-1])
    varied = [name for name in measures[:200] if frame[name].nunique() > min(6, len(frame) // 4)]
    if kinds.factors and varied and len(measures) <= 200 and not _one_series(frame, measures):
        measures = varied  # Beside a real measurement, a few repeated numbers may be a factor.
    if not kinds.factors:
        return _wide(frame, kinds) if 1 < len(measures) <= 200 else Suggestion()
    between, prefix = _treatments(frame, kinds.factors), _shared_start(measures)
    if len(measures) > _MOST_CONDITIONS and prefix:
        return _long(frame, kinds, [f"{prefix}*"], [])
    series = measures if len(measures) > 1 and _one_series(frame, measures) else []
    for stem, count in Counter(name[:3] for name in measures).most_common(1) if not series else []:
        own = [name for name in measures if name.startswith(stem)]
        series = (
            own
            if 2 * count > len(measures) and count > 1 and any(c.isdecimal() for c in "".join(own))
            else []
        )
    if series and not kinds.units:
        first, last = sorted(series, key=lambda name: not _BASELINE.search(name))[0], series[-1]
        repeated = {"repeated": series, "between": between}
        if len(series) == 2 and _BASELINE.search(first):
            last = series[1 - series.index(first)]
            adjusted = {"value": [last], "between": between, "covariates": [first]}
            return _either(
                f"Was {first} measured before the groups were treated?", adjusted, repeated
            )
        question = f"Are {', '.join(series[:3])} one measurement, repeated on each subject?"
        return _either(question, repeated, {"value": series, "between": between})
    return _long(frame, kinds, measures if len(measures) <= _MOST_OUTCOMES else None, [])
