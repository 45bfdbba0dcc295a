"""Which legacy code page a text is in, from how likely its words are in each language.

General detectors need long text. A lab's file may have three words with accents, but those must
still be spelt with one language's letters, in a plausible case and script.
"""

import math
import re
from itertools import islice
from typing import NamedTuple


class _Language(NamedTuple):
    page: str
    letters: str  # Those beyond ASCII, the commonest first.
    prior: float
    latin: bool = True
    clusters: bool = False  # Whether accented letters often stand together.


_LANGUAGES = (
    _Language("cp1252", "éèàêçôîùûâëïœ", 0),
    _Language("cp1252", "üäöß", 0, clusters=True),
    _Language("cp1252", "óíáéñúü", 0),
    _Language("cp1252", "ãçáéíóêõúâôà", -0.5, clusters=True),
    _Language("cp1252", "äåöøæé", -0.5, clusters=True),
    _Language("cp1252", "àèùòìé", -1),
    _Language("cp1252", "ðáíþóæöúéý", -5),
    _Language("cp1250", "łęążóśćńź", -1.5, clusters=True),
    _Language("cp1250", "íáěéřýčžšůúňťďóľôä", -1.5, clusters=True),
    _Language("cp1250", "éáóöőíüúű", -2),
    _Language("cp1250", "čšžćđ", -2, clusters=True),
    _Language("cp1250", "ăîţşâ", -2, clusters=True),
    _Language("cp1254", "ıüşçğöİâ", -1.5, clusters=True),
    _Language("cp1257", "āėšīēųįžąūčęņļķģõäöü", -4, clusters=True),
    _Language("cp1251", "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфіїєъёґ", -1.5, latin=False),
    _Language("koi8_r", "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", -4, latin=False),
    _Language("cp1253", "αοιετνςρσηκμπυάλέίόγδήωύχθφώβξζψϊϋΐΰ", -1.5, latin=False),
    _Language("cp1255", "יוהלמארתבשנםעדקחפכסןגטצזךףץ", -1.5, latin=False),
    _Language("cp1256", "اليمونرتبةعدسفهكقأحجشطصىخإزثضذغئءظآؤ", -2, latin=False),
    _Language("mac_roman", "éüäöèàçñóíáß", -5),
    _Language("cp850", "éüäöèàçñóíáß", -5),
)
_LONGER_TEXTS = ("cp932", "gb18030", "cp949", "big5", "cp874", "cp1258")
_SYMBOLS = "µ°±²³×–—’‘“”„€£§®™©·…«»´\xa0‰½¼ºª"
_FINAL = "ςםןךףץ"
_NEVER_FINAL = "σמנכצ"
_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
_CHINESE = re.compile("[\u4e00-\u9fff]")
# Log-probabilities: of a character that does not belong, and the lead that settles the matter.
_FOREIGN = -14.0
_CLEAR = 3.0
_POOR_FIT = -5.5  # For each byte beyond ASCII.


def _likelihood(word: str, language: _Language) -> float:
    """Return a rough log-probability that a word's letters beyond ASCII are this language's.

    The penalties only need to rank the code pages, and are no measured frequencies.
    """
    total = 0.0
    letters = language.letters
    for i, character in enumerate(word):
        before = word[i - 1] if i else ""
        last = i == len(word) - 1
        if character.isascii():
            continue

        # Few symbols can stand inside a word.
        if character in _SYMBOLS:
            inside = before.isalpha() and not last and character not in "’´\xa0–—µ°·"
            total += _FOREIGN if inside else -4.0
            continue

        # The language's letters are listed from the commonest to the rarest.
        rank = letters.find(character if character in letters else character.lower())
        if rank < 0:
            total += _FOREIGN
            continue
        total += math.log(0.03 if language.latin else 0.1) - 3.0 * rank / len(letters)

        # Other alphabets do not mix with Latin letters, and accented letters seldom touch.
        neighbours = before + word[i + 1 : i + 2]
        if not language.latin and any(c.isascii() for c in neighbours):
            total -= 8
        elif language.latin and not before.isascii():
            total -= 1 if language.clusters else 4

        # A capital hardly follows a small letter, and some letters have a form for the end.
        if character.isupper():
            total -= 8 if before.islower() else 0.7
        if (character in _FINAL and not last) or (character in _NEVER_FINAL and last and i):
            total -= 6
    return total


def _east_asian_page(content: bytes, word: bytes) -> tuple[str, str] | None:
    """Return the likeliest such page if any fits, and what `word` would be in a rival."""
    from charset_normalizer import from_bytes

    lines = dict.fromkeys(line for line in content[: 2**22].splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 500))
    guess = from_bytes(sample, cp_isolation=[*_LONGER_TEXTS]).best()
    if guess is None:
        return None
    # Chinese in GBK is valid Korean too, but mostly has Chinese characters among its syllables.
    if guess.encoding != "cp949" or "\ufffd" in sample.decode("gb2312", "replace"):
        return guess.encoding, ""
    if _CHINESE.search(str(guess)):
        return "gb18030", ""
    korean, chinese = (word.decode(page, "replace") for page in ("cp949", "gb18030"))
    return "cp949", f", though {korean!r} would be {chinese!r} in gb18030"


def likeliest_code_page(content: bytes) -> tuple[str, str]:
    """Return the code page, and a remark on its rivals if the evidence is thin."""
    found = dict.fromkeys(match[0] for match in islice(_WORD.finditer(content[: 2**22]), 20_000))
    words = list(islice(found or dict.fromkeys(_WORD.findall(content[-(2**16) :])), 200))

    # A code page scores as well as the likeliest of its languages.
    scores: dict[str, float] = {}
    for language in _LANGUAGES:
        texts = (word.decode(language.page, "replace") for word in words)
        score = language.prior + sum(_likelihood(text, language) for text in texts)
        scores[language.page] = max(score, scores.get(language.page, -math.inf))
    best, *others = sorted(scores, key=lambda page: -scores[page])

    # Chinese, Japanese and Korean take two bytes a letter, and fit no alphabet.
    count = sum(byte > 127 for word in words for byte in word)
    has_pairs = any(re.search(rb"[\x80-\xff]{2}", word) for word in words)
    fits_poorly = has_pairs and scores[best] < _POOR_FIT * count
    if fits_poorly and (east_asian := _east_asian_page(content, words[0])):
        return east_asian

    # Show a word that each close rival would read differently.
    rivals = []
    close = [page for page in others if scores[page] > scores[best] - _CLEAR]
    for page in close:
        pairs = ((word.decode(best, "replace"), word.decode(page, "replace")) for word in words)
        if differing := next(((ours, theirs) for ours, theirs in pairs if ours != theirs), None):
            rivals.append(f"{differing[0]!r} would be {differing[1]!r} in {page}")
    return best, f", though {' and '.join(rivals[:3])}" if rivals else ""
