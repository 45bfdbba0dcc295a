"""The library's errors in the page's words, each with the control that mends it."""

import re

from posthoc.app.fields import FIELDS, Answers
from posthoc.errors import InputError

# Such as "--last-row (last_row=)", or "--ratio, ratio=True". A flag within quotes is a label.
_FLAG = re.compile(r"(?<![\w'-])--([a-z][a-z-]+)(?:, \w+=\w*| (?:mean )?\(\w+=[^)]*\))?")
_OTHER_NAMES = {"resamples": "n_resamples", "seed": "rng", "repeated": "again", "groups": "columns"}
_SUBJECT = re.compile(r"(?:There is no |The |Each of |For method '[^']*', )?(\w+)")
_QUOTED = re.compile(r"'([^']*)'")


class Problem(InputError):
    """An error that knows its control."""

    def __init__(self, field: str, text: str) -> None:
        super().__init__(text)
        self.field = field


def _field(word: str) -> str | None:
    name = _OTHER_NAMES.get(word, word.lower().replace("-", "_"))
    return name if name in FIELDS else None


def in_page_words(text: str) -> str:
    """Name the controls where a message names flags."""

    def label(flag: re.Match[str]) -> str:
        name = _field(flag[1])
        return f"“{FIELDS[name].label}”" if name else flag[0]

    return _FLAG.sub(label, text)


def blame(error: InputError, answers: Answers, otherwise: str) -> Problem:
    """The control of the remedy that the message offers, or else of what it speaks of."""
    if isinstance(error, Problem):
        return error
    text, quoted = str(error), _QUOTED.findall(str(error))
    opening = _SUBJECT.match(text)
    mentioned = [*_FLAG.findall(text), *(opening.groups() if opening else ())]
    mentioned += re.findall(r"\b(?:nested|incomplete|aggregate|simple|margin)\b", text)
    holders = [name for label in quoted for name, own in answers.items() if label in own]
    field = next(filter(None, map(_field, [*mentioned, *holders])), otherwise)
    return Problem(field, in_page_words(text))
