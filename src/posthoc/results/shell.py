"""Commands as text that the user's shell will read back as the same words."""

import os
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from posthoc.pipeline.keywords import KEYWORDS
from posthoc.report.blocks import visible

_PLAIN_ON_WINDOWS = re.compile(r"[\w\-./:\\=+]+")
# PowerShell takes the typographic quotation marks for plain ones.
_SINGLE_QUOTES = re.compile("['‘’‚‛]")
_EXPANDED = re.compile('["“”„$`]')


def _is_powershell() -> bool:
    """Return whether to quote for PowerShell. Git Bash and its like read quotes as on Linux."""
    is_git_bash = os.environ.get("MSYSTEM") and os.environ.get("SHELL")
    return sys.platform == "win32" and not is_git_bash


def shell_name() -> str:
    """Return the shell that commands are quoted for."""
    return "PowerShell 7" if _is_powershell() else "bash or zsh"


def _for_powershell(word: str) -> str:
    """Quote a word for PowerShell. Control characters need double quotes and `u{...}."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if visible(word) == word:
        return "'" + _SINGLE_QUOTES.sub(r"\g<0>\g<0>", word) + "'"
    escaped = _EXPANDED.sub(r"`\g<0>", word)
    spelt = "".join(c if visible(c) == c else f"`u{{{ord(c):x}}}" for c in escaped)
    return f'"{spelt}"'


def _for_bash(word: str) -> str:
    """Quote a word for Bash. Control characters need $'...' and their bytes in hexadecimal."""
    if visible(word) == word:
        return shlex.quote(word)
    raw = word.encode(errors="surrogatepass")
    plain = {*range(32, 127)} - {*b"\\'!"}
    spelt = "".join(chr(byte) if byte in plain else f"\\x{byte:02x}" for byte in raw)
    return f"$'{spelt}'"


def command_line(words: Sequence[str]) -> str:
    """Return the words, quoted where they need it, and with no control character left raw."""
    quote = _for_powershell if _is_powershell() else _for_bash
    return " ".join(map(quote, words))


def _contrast_flags(contrasts: Mapping[str, Any] | Sequence[Any]) -> list[str]:
    if not isinstance(contrasts, Mapping):
        return [str(word) for pair in contrasts for word in ("--pair", *pair)]
    words = []
    for name, weights in contrasts.items():
        terms = "; ".join(f"{group}={weight}" for group, weight in weights.items())
        words += ["--weights", f"{name}: {terms}"]
    return words


def _texts(value: Any) -> list[str]:
    if isinstance(value, Mapping):  # The orders of several factors stand one after another.
        return [text for each in value.values() for text in _texts(each)]
    return [*map(str, value)] if isinstance(value, list | tuple) else [str(value)]


def _flag_with(name: str, value: Any) -> list[str]:
    """Return the words of the command line that give a keyword this value."""
    flag = KEYWORDS[name].flag if name in KEYWORDS else "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    if value is False:
        return [f"--no-{flag[2:]}"] if name in KEYWORDS and KEYWORDS[name].negative else []
    if name == "only":
        words = []
        for column, levels in value.items():
            words += [flag, column, *_texts(levels)]
        return words
    if name == "contrasts" and not isinstance(value, str):
        return _contrast_flags(value)
    texts = _texts(value)
    if any(text.startswith("-") for text in texts):  # Alone, it would be taken for a flag.
        return [f"{flag}={text}" for text in texts]
    return [flag, *texts]


def as_flags(keywords: Mapping[str, Any]) -> list[str]:
    """Return the words that give the command line these keywords of the library."""
    return [word for name, value in keywords.items() for word in _flag_with(name, value)]
