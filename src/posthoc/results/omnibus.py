"""The result of `omnibus`."""

from dataclasses import dataclass

from posthoc.account.accounts import OmnibusAccount
from posthoc.results.base import Result


@dataclass(frozen=True, repr=False, eq=False)
class Omnibus(Result[OmnibusAccount]):
    """One test for each factor, and one for each interaction."""
