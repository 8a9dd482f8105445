"""Bytes to text."""

import codecs
import re

from flpcore.intake.findings import Findings
from flpcore.intake.sources import SAVE_AGAIN, Source, refusal
from flpcore.intake.vocabulary import concepts

CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "gb18030",
    "big5",
    "cp932",
    "cp949",
    "cp1254",
    "mac_roman",
    "cp850",
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000
_REMEDY = "If that looks wrong, choose the encoding (--encoding), or save the file as CSV UTF-8."
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WESTERN = re.compile("[À-ÖØ-öø-ÿŒœ€£°ºª’‘“”–—«»§·\xa0]")
# Characters that Western text has, but not inside a word.
_MISPLACED = re.compile(r"[A-Za-z][£°“«§][a-z]|[À-ÿ]{3}|[a-z][À-Þ]")
# A symbol between letters is the mark of a wrong code page: 'Elbl¹g' for 'Elbląg'.
_SYMBOL_IN_WORD = re.compile("[A-Za-z][¡-©«¬®-³µ¶¸¹»-¿][a-z]")


def decode(source: Source, chosen: str | None, findings: Findings) -> str:
    content = source.content
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _bare_utf16(content)
    content = content if marked else content.removeprefix(codecs.BOM_UTF8)
    text = _attempt(content, marked or "utf-8")
    if text is not None:
        _refuse_binary(source.name, text)
        findings.note(f"{source.name}: the encoding is {(marked or 'utf-8').upper()}.")
        return text
    if marked:
        raise refusal(f"'{source.name}' is damaged: it is not {marked.upper()} throughout.", SAVE_AGAIN)
    _refuse_binary(source.name, content[:_SAMPLE].decode("latin-1"))
    findings.questions.add("encoding")
    if not chosen:
        return _guessed(source.name, content, findings)
    text = _attempt(content, chosen)
    if text is None:
        raise refusal(
            f"'{source.name}' is not in the encoding '{chosen}'.", "Choose another, such as cp1252."
        )
    findings.note(f"{source.name}: the encoding is {chosen}, as you chose.")
    return text


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except (UnicodeError, LookupError):
        return None


def _bare_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and others.count(0) < 0.1 * len(others):
            return name
    return None


def _refuse_binary(name: str, text: str) -> None:
    start = text[:4000]
    unprintable = len(re.findall("[\x01-\x08\x0e-\x19]", start)) > 2 + 0.02 * len(start)
    if unprintable or re.match(r"\s*(%PDF|<\?xml|<!doctype|<html|<table|\{\s*\"|\[\s*\{)", start, re.I):
        raise refusal(f"'{name}' is not a spreadsheet or a text table.", "Give CSV, xlsx, xls or ods files.")


def _guessed(name: str, content: bytes, findings: Findings) -> str:
    escaped = content.decode("utf-8", "surrogateescape")
    sample = escaped[:_SAMPLE]
    stray = len(_STRAY_BYTE.findall(sample))
    if (
        len(re.findall("[À-ž]", sample)) >= max(stray, 1)
        or len(re.findall("[^\x00-\x7f]", sample)) > 5 * stray
    ):
        encoding = "UTF-8 mixed with cp1252"
        text = _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), escaped)
    else:
        encoding = _code_page(b"\n".join(line for line in content.splitlines() if not line.isascii()))
        text = content.decode(encoding, "replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    message = f"{name}: the encoding was taken for {encoding}, which gives '{example[0] if example else ''}'."
    findings.note(message)
    if encoding != "cp1252" or not _looks_western(text):
        findings.warn(message, _REMEDY)
    return text


def _looks_western(text: str) -> bool:
    return _WESTERN.sub("", text).isascii() and not _MISPLACED.search(text)


def _code_page(lines: bytes) -> str:
    """Western European if that looks right, else the one that makes known headers, else a detector's."""
    sample = lines if len(lines) <= _SAMPLE else lines[:_SAMPLE].rpartition(b"\n")[0]
    texts = {page: text for page in CODE_PAGES if (text := _attempt(sample, page)) is not None}
    known = {
        page: sum(
            bool(concepts(cell, loosely=False))
            for cell in re.split("[,;\t|\n]", text[:300])
            if not cell.isascii() and re.fullmatch(r"[\w ()]+", cell)
        )
        for page, text in texts.items()
    }
    western = texts.get("cp1252", "")
    best = max(known, key=known.__getitem__)
    if western and _looks_western(western):
        return "cp1252"
    if known[best] > known.get("cp1252", 0):
        return best
    from charset_normalizer import from_bytes

    likely = [page for page, text in texts.items() if not _SYMBOL_IN_WORD.search(text)]
    match = from_bytes(sample, cp_isolation=likely or list(texts)).best()
    return match.encoding if match else best
