"""`load`: a result from its JSON."""

import os
from typing import Any

from posthoc.account import accounts
from posthoc.presentation.files import read_stored
from posthoc.presentation.restoring import from_json
from posthoc.results.base import Result
from posthoc.results.comparison import Comparison
from posthoc.results.omnibus import Omnibus
from posthoc.results.rates import Rates
from posthoc.results.sensitivity import Sensitivity

_RESULTS: dict[type, type[Result[Any]]] = {
    accounts.ComparisonAccount: Comparison,
    accounts.OmnibusAccount: Omnibus,
    accounts.SensitivityAccount: Sensitivity,
    accounts.RatesAccount: Rates,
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
    account = from_json(read_stored(path), os.fspath(path))
    return _RESULTS[type(account)](account)
