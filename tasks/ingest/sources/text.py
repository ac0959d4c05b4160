"""Bytes to text, whatever saved them."""

import codecs
import re

from rbi_tasks.errors import Refused

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp850",
    "mac_roman",
]
_UTF16_SAMPLE_BYTES = 4096
# In UTF-16 every second byte of a Latin text is zero, and hardly any of the others is.
_LEAST_ZERO_SHARE = 1 / 4  # of all the bytes
_MOST_STRAY_ZERO_SHARE = 1 / 16
_SAMPLE_BYTES = 2**24
_SAMPLE_LINES = 500  # of those that are not plain ASCII
_CYRILLIC_SHARE = 0.8  # of the words; the rest may be abbreviations in capitals
_SOUND_PER_STRAY = 4  # UTF-8 with one stray byte in this many non-ASCII characters is still UTF-8
_ACCENTS_PER_RUN = 5  # Western text has a run of three non-ASCII bytes for at most one in this many
_MOST_DISORDER = 0.5  # that charset_normalizer may find in a text, from 0 to 1


def decode(data: bytes, encoding: str | None, source: str) -> tuple[str, str | None]:
    """Return the text, and the name of the encoding if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:_UTF16_SAMPLE_BYTES])
    try:
        return data.decode(known or "utf-8").lstrip("\ufeff"), None
    except LookupError:
        raise Refused(
            f'{source}: the encoding "{encoding}" is not known. Try "cp1252" or "utf-8".'
        ) from None
    except UnicodeDecodeError as error:
        guess = None if known else _code_page(data)
        if guess is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise Refused(
                f"{source}, line {line}: this is not text in {known or 'any usual encoding'}. Save "
                "the file as CSV UTF-8, or set its encoding in rbi.toml."
            ) from None
        return data.decode(guess, errors="replace"), guess


def _unmarked_utf16(start: bytes) -> str | None:
    """Return the kind of UTF-16 that the zero bytes show, in a file with no byte order mark."""
    even = start[0::2].count(0)
    odd = start[1::2].count(0)
    has_zeros = max(even, odd) >= _LEAST_ZERO_SHARE * len(start)
    is_one_sided = min(even, odd) <= _MOST_STRAY_ZERO_SHARE * len(start)
    if not (start and has_zeros and is_one_sided):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_cyrillic(text: str) -> bool:
    """Return whether the words look Russian. A wrong code page puts capitals inside them."""
    words = re.findall(r"[^\x00-\x7f]{3,}", text)
    sound = sum(bool(re.fullmatch(r"[А-ЯЁ]?[а-яё]+", word)) for word in words)
    return sound > _CYRILLIC_SHARE * len(words)


def _code_page(data: bytes) -> str | None:
    """Return the likeliest encoding of bytes that are not clean UTF-8; None if none fits."""
    from charset_normalizer import from_bytes

    lines = [line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    as_utf8 = sample.decode("utf-8", errors="replace")
    non_ascii = sum(not character.isascii() for character in as_utf8)
    strays = as_utf8.count("\ufffd")
    if non_ascii and strays * _SOUND_PER_STRAY <= non_ascii:
        return "utf-8"
    if _is_cyrillic(sample.decode("cp1251", errors="replace")):
        return "cp1251"
    # A few accents and signs among plain letters are Western; detectors stumble on so little.
    high = [byte > 127 for byte in sample]
    in_runs = sum(a and b and c for a, b, c in zip(high, high[1:], high[2:], strict=False))
    has_few_runs = in_runs * _ACCENTS_PER_RUN <= sum(high)
    if has_few_runs and "\ufffd" not in data.decode("cp1252", errors="replace"):
        return "cp1252"
    best = from_bytes(sample or data, cp_isolation=_CODE_PAGES, threshold=_MOST_DISORDER).best()
    return best.encoding if best else None
