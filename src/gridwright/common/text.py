"""Bytes to text, for the encodings that editors and spreadsheets write."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding was assumed. Raises `UnicodeError` if it is not text.

    A fixed order is used, not a statistical guess: on a short table with one accent, guessing
    picks a different code page from one file to the next, and names then fail to match.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), False
    if b"\0" in data:
        even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
        if max(even, odd) < min(len(data), 400) / 4 or min(even, odd) > max(even, odd) / 4:
            raise UnicodeError("it holds binary data")
        return data.decode("utf-16-be" if even > odd else "utf-16-le"), False
    try:
        return data.decode("utf-8"), False
    except UnicodeDecodeError:
        return data.decode("cp1252"), True
