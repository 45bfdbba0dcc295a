"""The result of `sensitivity`."""

from dataclasses import dataclass

from posthoc.account.accounts import SensitivityAccount
from posthoc.results.base import Result


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Result[SensitivityAccount]):
    """The same contrasts under several methods, with whether the analyses agree."""
