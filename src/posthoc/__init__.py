"""Robust multiple comparisons: which groups differ, and by how much.

The names listed here are the public interface. They load on first use, so that importing the
package, and ``posthoc --help``, do not pay for pandas and Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from posthoc.errors import InputError
from posthoc.version import __version__

if TYPE_CHECKING:
    from posthoc import datasets, distributions, estimators
    from posthoc.api.compare import compare
    from posthoc.api.omnibus import omnibus
    from posthoc.api.sensitivity import sensitivity
    from posthoc.api.tables import tables
    from posthoc.multiplicity.adjustment import adjust
    from posthoc.projects.results import run
    from posthoc.readers.files import read
    from posthoc.readers.tables.table import Table
    from posthoc.results.comparison import Comparison
    from posthoc.results.fit import SkewTFit
    from posthoc.results.others import Omnibus, Rates, Sensitivity
    from posthoc.results.stored import load
    from posthoc.simulation.calibration import calibrate
    from posthoc.simulation.runner import simulate

__all__ = [
    "Comparison",
    "InputError",
    "Omnibus",
    "Rates",
    "Sensitivity",
    "SkewTFit",
    "Table",
    "__version__",
    "adjust",
    "calibrate",
    "compare",
    "datasets",
    "distributions",
    "estimators",
    "load",
    "omnibus",
    "read",
    "run",
    "sensitivity",
    "simulate",
    "tables",
]

_HOMES = {
    "Comparison": "results.comparison",
    "Omnibus": "results.others",
    "Rates": "results.others",
    "Sensitivity": "results.others",
    "SkewTFit": "results.fit",
    "Table": "readers.tables.table",
    "tables": "api.tables",
    "adjust": "multiplicity.adjustment",
    "calibrate": "simulation.calibration",
    "compare": "api.compare",
    "load": "results.stored",
    "omnibus": "api.omnibus",
    "read": "readers.files",
    "run": "projects.results",
    "sensitivity": "api.sensitivity",
    "simulate": "simulation.runner",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            globals()[name] = getattr(import_module(f"posthoc.{_HOMES[name]}"), name)
            return globals()[name]
        if name in __all__:
            return import_module(f"posthoc.{name}")
        raise AttributeError(f"module 'posthoc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
