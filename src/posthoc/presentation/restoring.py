"""An account from its JSON."""

import json
import types
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from posthoc.account.accounts import (
    Account,
    ComparisonAccount,
    OmnibusAccount,
    RatesAccount,
    SensitivityAccount,
)
from posthoc.account.table import Texts, length
from posthoc.arrays import Floats, Ints
from posthoc.errors import InputError
from posthoc.presentation.documents import document_of
from posthoc.presentation.first_release import migrated
from posthoc.presentation.records import COMPARISON_COLUMNS, stored_table
from posthoc.presentation.storing import SCHEMA

_KINDS = {"f": float, "i": int, "b": bool}
_hints = cache(get_type_hints)


def _array(value: dict[str, Any]) -> Any:
    return np.array(value["values"], _KINDS[value["kind"]]).reshape(value["shape"])


def _untyped(value: Any) -> Any:
    """A column, or a setting."""
    if isinstance(value, dict) and set(value) == {"names", "codes"}:
        return _decoded(Texts, value)
    if isinstance(value, dict) and set(value) == {"shape", "kind", "values"}:
        return _array(value)
    return np.inf if value == "inf" else value


def _decoded(hint: Any, value: Any, **apart: Any) -> Any:
    """The value of type `hint` that JSON holds. `apart` gives the fields that stand elsewhere."""
    origin, arguments = get_origin(hint), get_args(hint)
    if hint in (Floats, Ints):
        return _array(value)
    if type(None) in arguments and origin is not tuple:
        (kind,) = (argument for argument in arguments if argument is not types.NoneType)
        return None if value is None else _decoded(kind, value)
    if isinstance(hint, type) and is_dataclass(hint):
        names = (f.name for f in fields(hint) if f.name in value and f.name not in apart)
        return hint(**{name: _decoded(_hints(hint)[name], value[name]) for name in names}, **apart)
    if origin is tuple:
        kinds = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        return tuple(_decoded(kind, item) for kind, item in zip(kinds, value, strict=True))
    if origin is dict:
        return {key: _decoded(arguments[1], item) for key, item in value.items()}
    if hint is Any:
        return _untyped(value)
    if hint is not float and not isinstance(value, hint):
        raise TypeError(f"{value!r:.40} is not of the type {hint.__name__}")
    return hint(value)


def _restored(content: dict[str, Any]) -> Account:
    rest = content["account"]
    account: Account
    if "comparisons" in content:
        keys = ("comparisons", "groups", *(["stages"] if "stages" in content else []))
        apart: dict[str, Any] = {key: stored_table(content, key) for key in keys}
        if rest["check"]:
            table = stored_table(content, "sensitivity")
            apart["check"] = _decoded(SensitivityAccount, rest["check"], table=table)
        account = _decoded(ComparisonAccount, rest, **apart)
    elif "tests" in content:
        account = _decoded(OmnibusAccount, rest, table=stored_table(content, "tests"))
    elif "rates" in content:
        account = _decoded(RatesAccount, rest, rows=tuple(content["rates"]))
    else:
        account = _decoded(SensitivityAccount, rest, table=stored_table(content, "sensitivity"))
    return account


def _check(account: Account) -> None:
    """Raise now what showing the result would raise later."""
    if isinstance(account, ComparisonAccount):
        rows = sum(len(part.outcomes) * len(part.rows) for part in account.parts)
        groups = sum(len(part.outcomes) * len(part.labels) for part in account.parts)
        tables = account.comparisons, account.verdicts, account.groups, account.marks
        if [*map(length, tables)] != [rows, rows, groups, groups]:
            raise ValueError("its tables have lost or gained rows")
        if absent := [name for name in COMPARISON_COLUMNS if name not in account.comparisons]:
            raise KeyError(absent[0])
    document_of(account).text()


def from_json(text: bytes, name: str) -> Account:
    """The account that a file called `name` holds."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        what = "damaged" if b'"schema"' in text[:200] else "not a posthoc result in JSON"
        raise InputError(f"{name} is {what}: {error}.") from None
    if not (isinstance(content, dict) and type(content.get("schema")) is int):
        raise InputError(f"{name} is JSON, but not a result that posthoc wrote.")
    if content["schema"] > SCHEMA:
        raise InputError(f"{name} has schema {content['schema']}, which needs a newer posthoc.")
    try:
        account = _restored(content) if "account" in content else migrated(content)
        _check(account)
    except KeyError as error:
        raise InputError(f"{name} is damaged, or no posthoc result: it lacks {error}.") from None
    except (ValueError, TypeError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(f"{name} is damaged: {error}.") from None
    return account
