"""`load`: a result from its JSON."""

import os
from typing import Any

from posthoc.model.analyses import ComparisonModel, OmnibusModel, RatesModel, SensitivityModel
from posthoc.model.stored.restoring import from_json
from posthoc.results.comparison import Comparison
from posthoc.results.disk import read_stored
from posthoc.results.others import Omnibus, Rates, Sensitivity
from posthoc.results.result import Result

_RESULTS: dict[type, type[Result[Any]]] = {
    ComparisonModel: Comparison,
    OmnibusModel: Omnibus,
    SensitivityModel: Sensitivity,
    RatesModel: Rates,
}


def load(path: str | os.PathLike[str]) -> Any:
    """Open a result that `to_json()` or ``--format json`` wrote.

    It prints, plots and reports as the original did. A file from version 0.1 holds no raw values,
    so a figure that needs them says so.

    Raises
    ------
    InputError
        If the file is no result, is damaged, or comes from a newer posthoc.
    """
    model = from_json(read_stored(path), os.fspath(path))
    return _RESULTS[type(model)](model)
