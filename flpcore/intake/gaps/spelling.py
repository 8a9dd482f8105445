"""Place names reduced to what stays the same however people type them."""

import re
import unicodedata

_LETTERS = {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"}
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"}
_SHORT = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}
# Both look behind only after their own letters, which lets the search skip the rest of a long text.
_LONG_WORD = re.compile("|".join(rf"{word}(?<!\w{word})\b" for word in _SHORT))
_CHINESE_SUFFIX = re.compile(r"[市省](?<=\w\w.)$", re.MULTILINE)
_MARKS = re.compile(r"[\u0300-\u036f \t\r\-‐–—.,'`‘’ʻʼ()/_]+")


def fold(name: str) -> str:
    """'São Paulo' and 'SAO-PAULO' are both 'saopaulo'."""
    return fold_lines(name.replace("\n", " "))


def fold_lines(names: str) -> str:
    """As `fold` for each line, which is far quicker than one name at a time."""
    text = _replaced(unicodedata.normalize("NFKD", names).casefold(), _LETTERS)
    text = _LONG_WORD.sub(lambda word: _SHORT[word[0]], text)
    return _CHINESE_SUFFIX.sub("", _MARKS.sub("", text))


def spelled_out(name: str) -> str:
    """'Köln' as it is typed without umlauts: 'koeln'."""
    return _replaced(name.lower(), _UMLAUTS)


def _replaced(text: str, letters: dict[str, str]) -> str:
    for letter, plain in letters.items():
        text = text.replace(letter, plain)
    return text
