"""The library's errors in the page's words, each with the control that mends it."""

from itertools import product

from posthoc.app.fields import FIELDS
from posthoc.errors import InputError
from posthoc.pipeline.keywords import KEYWORDS

# The controls that are not named as their keywords are.
_CONTROLS = {"repeated": "again", "groups": "columns"}


def _control(keyword: str | None) -> str | None:
    name = _CONTROLS.get(keyword or "", keyword)
    return name if name in FIELDS else None


def in_page_words(text: str) -> str:
    """Name the controls where a message names flags. A flag that opens a quotation is a label."""
    for keyword in sorted(KEYWORDS.values(), key=lambda keyword: -len(keyword.flag)):
        if (control := _control(keyword.name)) and keyword.flag in text:
            for mention, before in product(keyword.mentions, " ("):
                text = text.replace(before + mention, f"{before}“{FIELDS[control].label}”")
    return text


def for_page(error: InputError, otherwise: str) -> InputError:
    """Return the error in the page's words, with the name of a control as its option."""
    control = error.option if error.option in FIELDS else _control(error.option)
    if otherwise == "look":  # The figure has a form of its own, and one place for its errors.
        control = None
    return InputError(in_page_words(str(error)), option=control or otherwise)
