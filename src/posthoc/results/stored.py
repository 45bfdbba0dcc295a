"""`load`: a result from its JSON."""

import os
from typing import Any

from posthoc.model.analyses import ComparisonModel, OmnibusModel, RatesModel, SensitivityModel
from posthoc.report.printout import document_of
from posthoc.results.comparison import Comparison
from posthoc.results.disk import read_stored
from posthoc.results.json_reader import blaming_the_file, from_json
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

    Parameters
    ----------
    path : path
        The JSON file, or "-" for standard input.

    Returns
    -------
    Comparison, Omnibus, Sensitivity or Rates
        The kind of result that was stored.

    Raises
    ------
    InputError
        If the file is no result, is damaged, or comes from a newer posthoc.

    Examples
    --------
    >>> import posthoc, tempfile
    >>> result = posthoc.compare({"a": [1, 2, 4], "b": [7, 9, 12]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result.save(f"{folder}/result.json")
    ...     str(posthoc.load(f"{folder}/result.json")) == str(result)
    True
    """
    content = read_stored(path)
    name = os.fspath(path)
    with blaming_the_file(name):
        model = from_json(content, name)
        document_of(model).text()  # Raise now what showing the result would raise later.
    return _RESULTS[type(model)](model)
