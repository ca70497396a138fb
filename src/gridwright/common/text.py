"""Bytes to text, for the encodings that editors and spreadsheets write."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BOMS = tuple(mark for mark, _ in _MARKS)
_STATED = re.compile(rb'(?im)^"?# *encoding *[:=] *([\w-]+)')
_CODE_PAGES = re.compile(r"cp\d|iso8859|gb|big5|shift_jis|euc|koi8|mac")  # as Python names them
_NON_ASCII = re.compile(rb"[\x80-\xff]+")
_GB2312 = re.compile(rb"(?:[\xa1-\xa9\xb0-\xf7][\xa1-\xfe])+")  # the everyday part of GBK


@dataclass(frozen=True)
class CodePage:
    name: str
    words: frozenset[bytes] = frozenset()  # runs of non-ASCII bytes that are written in it


def shared_code_page(files: Iterable[bytes]) -> CodePage:
    """One code page for all of the files that are not Unicode.

    Judged one by one, short tables get different code pages, and names then fail to match.
    """
    unmarked = (data for data in files if b"\0" not in data and not data.startswith(_BOMS))
    legacy = [data for data in unmarked if not _reads_as(data, "utf-8")]
    runs = [run for data in legacy for run in _NON_ASCII.finditer(data)]
    against = sum(not _GB2312.fullmatch(run[0]) for run in runs)  # the rest could be either
    chinese = sum(map(_looks_chinese, runs)) >= max(against, 1)
    chinese = chinese and all(_reads_as(data, "GBK") for data in legacy)
    name = next(filter(None, map(_stated, legacy)), "GBK" if chinese else "Windows-1252")
    return CodePage(name, frozenset(run[0] for run in runs if name != "Windows-1252"))


def decode(data: bytes, code_page: CodePage | None = None) -> tuple[str, str | None]:
    """The text, and its encoding if that was assumed. Raises `UnicodeError` if it is not text."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), None
    if b"\0" in data:
        even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
        if max(even, odd) < min(len(data), 400) / 4 or min(even, odd) > max(even, odd) / 4:
            raise UnicodeError("it holds binary data")
        return data.decode("utf-16-be" if even > odd else "utf-16-le"), None
    code_page = code_page or shared_code_page([data])
    # A few words are valid UTF-8 by chance, as the GBK for coal is. The other files tell.
    by_chance = code_page.words and not code_page.words.isdisjoint(_NON_ASCII.findall(data))
    if not by_chance and _reads_as(data, "utf-8"):
        return data.decode("utf-8"), None
    stated = _stated(data)
    return data.decode(stated or code_page.name), None if stated else code_page.name


def _reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.isascii() or data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _stated(data: bytes) -> str | None:
    """The code page that a line such as `# encoding: cp1251` names."""
    found = _STATED.search(data[:10_000])
    try:
        name = codecs.lookup(found[1].decode()).name if found else ""
    except LookupError:
        return None
    return name if _CODE_PAGES.match(name) else None


def _looks_chinese(run: re.Match[bytes]) -> bool:
    """Whether the bytes are Chinese characters, and not letters of an alphabet, as in `Größe`."""
    if not _GB2312.fullmatch(run[0]) or max(run[0][::2]) < 0xB0:  # below it are only symbols
        return False
    letters = run[0].decode("latin-1")
    before, after = run.string[run.start() - 1 : run.start()], run.string[run.end() : run.end() + 1]
    in_a_word = len(letters) == 2 and (before.isalpha() or after.isalpha())
    return not (letters.isalpha() and (in_a_word or letters[1:].islower()))
