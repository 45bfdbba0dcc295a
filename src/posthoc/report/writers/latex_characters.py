"""How to write any text so that plain pdfLaTeX sets it, with no package for Unicode."""

import re
import unicodedata

from posthoc.report.blocks import visible

# Characters that are set in mathematics by a command, with the commands' names in their order.
_COMMANDS = {
    "αβγδεζηθικλμ": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu",
    "νξπρςστυφχψω": "nu xi pi rho varsigma sigma tau upsilon phi chi psi omega",
    "ΓΔΘΛΞΠΣΥΦΨΩ": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    "µ∆∑ϵϕϑ": "mu Delta Sigma epsilon phi vartheta",
    "≤≥≪≫≈≠∼≡∝": "leq geq ll gg approx neq sim equiv propto",
    "±×⋅∗∞√∂": "pm times cdot ast infty surd partial",
    "→←↑↓": "rightarrow leftarrow uparrow downarrow",
}
_SIGNS = {"ο": "o", "−": "-", "<": "<", ">": ">", "|": "|", "′": "'", "″": "''"}
_IN_TEXT = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "♀": "(female)",
    "♂": "(male)",
    "℃": r"$^\circ$C",
    "‐": "-",
    "‑": "-",
    "\xa0": "~",
}
_THIN_SPACES = "\u2006\u2007\u2008\u2009\u200a\u202f"
_WIDE_SPACES = "\u2002\u2003\u2004\u2005\u3000"
_WITHOUT_WIDTH = "\u200b\u2060\ufeff"


def _in_mathematics() -> dict[str, str]:
    symbols = _SIGNS | dict.fromkeys("°˚", r"^\circ")
    for characters, names in _COMMANDS.items():
        for character, name in zip(characters, names.split(), strict=True):
            symbols[character] = f"\\{name}"
    # These Greek capitals look like Latin ones, and have no command.
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True):
        symbols[greek] = rf"\mathrm{{{latin}}}"
    for raised, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True):
        symbols[raised] = f"^{{{plain}}}"
    for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉"):
        symbols[lowered] = f"_{digit}"
    return symbols


def _replacements() -> dict[str, str]:
    replacements = {special: f"\\{special}" for special in "&%$#_{}"}
    # At the start of a row, a bracket or a star would be taken for part of the line break above.
    replacements |= {character: f"{{{character}}}" for character in "[]*`"}
    replacements |= _IN_TEXT
    replacements |= dict.fromkeys(_THIN_SPACES, r"\,")
    replacements |= dict.fromkeys(_WIDE_SPACES, " ")
    replacements |= dict.fromkeys(_WITHOUT_WIDTH, "")
    replacements |= {character: f"${symbol}$" for character, symbol in _in_mathematics().items()}
    return replacements


_ESCAPES = str.maketrans(_replacements())


def escaped(text: str) -> str:
    """Return text that LaTeX sets as it stands."""
    plain = unicodedata.normalize("NFC", visible(text))
    return re.sub("-(?=-)", "-{}", plain.translate(_ESCAPES))  # Two hyphens would make a dash.
