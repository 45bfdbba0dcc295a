"""Commands as text that the user's shell will read back as the same words."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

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
