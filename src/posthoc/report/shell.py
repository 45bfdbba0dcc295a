"""Commands as text that the user's shell will read back as the same words."""

import os
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from posthoc.pipeline.keywords import KEYWORDS

_PLAIN_ON_WINDOWS = re.compile(r"[\w\-./:\\=+]+")


def _windows_word(word: str) -> str:
    """Double quotes serve both cmd and PowerShell, where single ones serve only the latter."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    doubled = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return f'"{doubled}"'


def command_line(words: Sequence[str]) -> str:
    """The words, quoted where they need it."""
    # Git Bash and its like read quotes as on Linux.
    if sys.platform == "win32" and not (os.environ.get("MSYSTEM") and os.environ.get("SHELL")):
        return " ".join(map(_windows_word, words))
    return shlex.join(words)


def as_flags(keywords: Mapping[str, Any]) -> list[str]:
    """The words that give the command line these keywords of the library."""
    words = []
    for name, value in keywords.items():
        flag = KEYWORDS[name].flag if name in KEYWORDS else "--" + name.replace("_", "-")
        if value is False:
            words += [f"--no-{flag[2:]}"] if name in KEYWORDS and KEYWORDS[name].negative else []
            continue
        values = [] if value is True else [*map(str, value if isinstance(value, list) else [value])]
        if any(text.startswith("-") for text in values):
            words += [f"{flag}={text}" for text in values]
        else:
            words += [flag, *values]
    return words
