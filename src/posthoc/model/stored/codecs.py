"""The pieces from which the stored schema is built: each turns a value into JSON and back."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class Codec(NamedTuple):
    """`load` raises KeyError, TypeError or ValueError for JSON that does not fit."""

    dump: Callable[[Any], Any]
    load: Callable[[Any], Any]


def _exactly(kind: type) -> Codec:
    def load(value: Any) -> Any:
        if not isinstance(value, kind):
            raise TypeError(f"{value!r:.40} is not of the type {kind.__name__}")
        return value

    return Codec(kind, load)


def _dump_number(value: float) -> float | str:
    return value if math.isfinite(value) else str(value)


def _dump_array(array: Any) -> dict[str, Any]:
    values = array.ravel().tolist()
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        values = [*map(_dump_number, values)]
    return {"shape": array.shape, "kind": array.dtype.kind, "values": values}


def _load_array(stored: dict[str, Any]) -> Any:
    kind = {"f": float, "i": int, "b": bool}[stored["kind"]]
    return np.array(stored["values"], kind).reshape(stored["shape"])


def _dump_setting(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _dump_setting(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_dump_setting, value)]
    return _dump_number(value) if isinstance(value, float) else value


TEXT = _exactly(str)
WHOLE = _exactly(int)
BOOLEAN = _exactly(bool)
# JSON has no infinity and no NaN, so they stand as the texts "inf", "-inf" and "nan".
NUMBER = Codec(_dump_number, float)
ARRAY = Codec(_dump_array, _load_array)
SETTING = Codec(_dump_setting, lambda value: math.inf if value == "inf" else value)


def optional(codec: Codec) -> Codec:
    """Return the value, or null."""
    return Codec(
        lambda value: None if value is None else codec.dump(value),
        lambda stored: None if stored is None else codec.load(stored),
    )


def many(codec: Codec) -> Codec:
    """Return a tuple of any length, as a list."""
    return Codec(
        lambda values: [*map(codec.dump, values)], lambda stored: tuple(map(codec.load, stored))
    )


def pair(first: Codec, second: Codec) -> Codec:
    """Return a tuple of two, as a list."""

    def load(stored: Any) -> tuple[Any, Any]:
        one, other = stored
        return first.load(one), second.load(other)

    return Codec(lambda values: [first.dump(values[0]), second.dump(values[1])], load)


def by_name(codec: Codec) -> Codec:
    """Return a dictionary with text for its keys."""
    return Codec(
        lambda values: {name: codec.dump(value) for name, value in values.items()},
        lambda stored: {name: codec.load(value) for name, value in stored.items()},
    )


class Record:
    """A class as a JSON object.

    Each keyword is a key of the object. It gives its codec, after the attribute's name if that
    differs from the key. A key that a file lacks leaves its attribute at the default.
    """

    def __init__(self, kind: Callable[..., Any], /, **keys: Codec | tuple[str, Codec]) -> None:
        self._kind = kind
        self.keys = {
            key: (key, entry) if isinstance(entry, Codec) else entry for key, entry in keys.items()
        }

    def dump(self, value: Any) -> dict[str, Any]:
        """Return a record as a JSON object."""
        return {key: codec.dump(getattr(value, name)) for key, (name, codec) in self.keys.items()}

    def load(self, stored: dict[str, Any], **elsewhere: Any) -> Any:
        """Return the instance.

        `elsewhere` gives attributes that stand in other parts of the file.
        """
        attributes = {
            name: codec.load(stored[key])
            for key, (name, codec) in self.keys.items()
            if key in stored and name not in elsewhere
        }
        return self._kind(**attributes, **elsewhere)

    @property
    def codec(self) -> Codec:
        """For use within another record."""
        return Codec(self.dump, self.load)
