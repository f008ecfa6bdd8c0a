"""Text in any encoding, as UTF-8."""

import codecs
import re

from warehouse.reading import memory
from warehouse.reading.reader import FileReader, Unreadable, in_source

_COPIES_DECODED = 7  # one character beyond the first 65,536 makes Python keep four bytes for each
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What other code pages look like when read as cp1252: rare signs, or whole words of accented letters.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0À-ÿŒœŠšŽž€£¥§©®°±µ·«»ªº´‘’“”„–—…•™¼½¾]|[À-ÿ]{3}|\b[À-ÿ]{2}\b")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]")


def as_utf8(data: bytes, reader: FileReader) -> tuple[bytes, str]:
    """The text without its byte-order mark, and the name of the encoding that it was in."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if encoding is None and data.isascii():
        return data, "utf-8"
    memory.require(reader, _COPIES_DECODED * len(data))
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise _damaged(data, error, encoding) from None
        text, encoding = _legacy(data, error, reader)
    # Files joined end to end have a mark before each header.
    utf8 = text.replace("\ufeff", "").encode()
    return utf8, "utf-8 with a byte-order mark" if encoding == "utf-8-sig" else encoding or "utf-8"


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def _legacy(data: bytes, not_utf8: UnicodeDecodeError, reader: FileReader) -> tuple[str, str]:
    if named := reader.source.encoding:
        try:
            return data.decode(named), named
        except UnicodeDecodeError as error:
            raise _damaged(data, error, named) from None
    text = data.decode("cp1252", errors="replace")
    if not _NOT_WESTERN.search(text) and not _UTF8_LETTER.search(data):
        word = re.findall(r"[!-+\--:<-~]*[^\x00-\x7f]+\w*", text[max(0, not_utf8.start - 20) :][:60])[0]
        reader.warn(
            f"is not Unicode and was read as cp1252; if {word!r} is misspelt, {in_source('encoding')}"
        )
        return text, "cp1252"
    from charset_normalizer import from_bytes  # slow to import

    lines = [line for line in data[not_utf8.start :][:200_000].splitlines() if not line.isascii()]
    likely = from_bytes(b"\n".join(lines[:500])).best()
    example = f'encoding = "{likely.encoding if likely else "cp1250"}" (a guess)'
    raise Unreadable(
        f"is not UTF-8, and its code page is in doubt; save it as UTF-8, or {in_source(example)}",
        _line(data, not_utf8),
    )


def _line(data: bytes, error: UnicodeDecodeError) -> int:
    return data.count(b"\n", 0, error.start) + 1


def _damaged(data: bytes, error: UnicodeDecodeError, encoding: str) -> Unreadable:
    return Unreadable(f"is not valid {encoding} text; save the file again as UTF-8", _line(data, error))
