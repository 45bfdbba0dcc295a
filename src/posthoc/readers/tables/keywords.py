"""From the roles of a table's dimensions to the keywords of `compare`."""

import math
from collections.abc import Sequence
from typing import Any

from posthoc import limits
from posthoc.readers.tables.matrix import Dimension, Origin
from posthoc.readers.tables.meanings import AXES
from posthoc.readers.tables.reading import Reading, Role, Roles
from posthoc.readers.tables.units import has_subsamples
from posthoc.readers.vocabulary import is_before

# More measurements than this are a screen, under one false discovery rate.
MOST_STRATA = 30


def _names(dimensions: Sequence[Dimension]) -> str | list[str]:
    names = [dimension.name for dimension in dimensions]
    return names[0] if len(names) == 1 else names


def _of_design(reading: Reading, roles: Roles, is_wide: bool, most_cells: float) -> dict[str, Any]:
    """Return the keywords for the dimensions that are columns of the data."""
    matrix = reading.matrix

    def having(*wanted: Role) -> list[Dimension]:
        return [d for d, role in roles.items() if role in wanted]

    def in_data(role: Role) -> list[Dimension]:
        return [d for d in having(role) if d.of_rows or not is_wide]

    groups = in_data(Role.GROUPS)
    repeated = in_data(Role.REPEATED)
    outcomes = in_data(Role.OUTCOMES)
    subjects = having(Role.SUBJECT)
    if not subjects and having(Role.REPEATED) and reading.unit:
        subjects = [reading.unit]
    axes = [d for d in [*groups, *repeated] if reading.meaning(d) in AXES]
    treatments = [d for d in groups if d not in axes]
    keywords: dict[str, Any] = {}

    # So many cells cannot be one design, so each time is analysed apart, under one error rate.
    cells = math.prod(len(dimension.levels) for dimension in [*groups, *repeated])
    if cells > most_cells and len(axes) == 1 and treatments:
        groups = treatments
        repeated = []
        outcomes = [*outcomes, *axes]
        keywords["error_rate"] = "familywise"
    elif len(treatments) == 1 and len(groups) + len(repeated) == 2 and axes:
        keywords["simple"] = treatments[0].name

    keywords |= {
        "between": _names(groups),
        "within": _names(repeated),
        "by": _names(outcomes),
        "blocks": _names(in_data(Role.BLOCK)),
        "covariates": _names(in_data(Role.COVARIATE)),
    }
    if not subjects:
        return keywords

    subject = subjects[0]
    used = having(Role.GROUPS, Role.REPEATED, Role.OUTCOMES, Role.COVARIATE)
    averaged = has_subsamples(matrix, subject, used)
    if (repeated or averaged) and not (is_wide and subject.origin is Origin.POSITION):
        keywords["subject"] = subject.name
        keywords["aggregate"] = "mean" if averaged else None
        # The ids start again in each group if the groups tell more subjects apart.
        ids = matrix.count(subject, *outcomes)
        keywords["nested"] = matrix.count(subject, *groups, *outcomes) > ids

    # Subjects who lack some of their values are kept.
    within = having(Role.REPEATED)
    if within and "error_rate" not in keywords:
        others = [subject, *having(Role.GROUPS, Role.OUTCOMES)]
        possible = matrix.count_measured(*others) * matrix.count_measured(*within)
        gaps = matrix.count_measured(*others, *within) < possible
        if gaps and not (keywords["blocks"] or keywords["covariates"]):
            keywords["incomplete"] = "available"
    return keywords


def keywords_for(
    reading: Reading,
    roles: Roles,
    values: Sequence[str],
    is_wide: bool,
    most_cells: float = limits.GROUPS,
) -> dict[str, Any]:
    """Return the keywords for these roles, on data whose values are in the columns `values`.

    Data that are wide keep the sheet's columns of values. The others have only one.
    """
    keywords: dict[str, Any] = {"value": values[0] if len(values) == 1 else [*values]}
    keywords |= _of_design(reading, roles, is_wide, most_cells)
    of_columns = {role for d, role in roles.items() if not d.of_rows} if is_wide else set()
    if Role.COVARIATE in of_columns and len(values) == 2:
        later, baseline = sorted(values, key=is_before)
        keywords |= {"value": later, "covariates": baseline}
    elif Role.REPEATED in of_columns:
        keywords |= {"value": None, "repeated": [*values]}
    elif Role.GROUPS in of_columns:
        keywords |= {"value": None, "groups": [*values]}
    return {name: value for name, value in keywords.items() if value}
