"""The words with which people label a mean, an error, a count or a test."""

import re
from functools import lru_cache

# These can hardly be the name of a group or of an animal.
_CLEAR = {
    "mean": "means?|averages?|avg|geomean|mittelwert|moyenne|promedio|gemiddelde|平均[值値]?",
    "median": "m[eé]dian[ae]?",
    "standard deviation": (
        r"std?\.? ?dev[ap]?|standard deviation|s\.d|[eé]cart[- ]type|standardabweichung|"
        r"stabw(\.?[ns])?|desvest|desvpad|desviaci[oó]n( est[aá]ndar| t[ií]pica)?"
    ),
    "standard error": r"sem|s\.e(\.m)?|std?\.? ?err(or)?|standard error",
    "count": r"anzahl|n ?=|n (mice|animals|rats|cells|rois|samples|wells)",
    "test": r"t[- .]?test|p[- .]?val(ue)?s?",
}
# These can: SD is also a standard diet, and Max a dog.
_DOUBTFUL = {
    "mean": "m[eé]dia|ave|mw",
    "standard deviation": "sd|std",
    "standard error": "se|error",
    "count": "n|count",
    "sum": "totals?|sum|summe|suma|somme|gesamt",
    "coefficient of variation": "%? ?cv ?%?",
    "variance": "var(iance)?",
    "minimum": "min(imum)?",
    "maximum": "max(imum)?",
    "test": "p",
}


def _patterns(words: dict[str, str], form: str) -> dict[str, re.Pattern[str]]:
    return {name: re.compile(form.format(word), re.I) for name, word in words.items()}


_ALONE = "(grand |group |overall )?({})[.:]?"
_TIERS = (
    (True, _patterns(_CLEAR, _ALONE)),
    (False, _patterns(_DOUBTFUL, _ALONE)),
    # "Mean WT" is a summary, but "Mean arterial pressure" is not.
    (False, _patterns(_CLEAR, r"({0})[\W_].*|.*[\W_]({0})\)?")),
    (False, _patterns({"standard deviation": "sd"}, r"({0})[\W_].*|.*[\W_]({0})\)?")),
)


@lru_cache(maxsize=2**14)
def statistic_named(label: str) -> tuple[str, bool]:
    """The statistic that a label names, or "", and whether it can mean nothing else."""
    for clear, patterns in _TIERS if len(label) < 40 else ():
        for name, pattern in patterns.items():
            if pattern.fullmatch(label):
                return name, clear
    return "", False
