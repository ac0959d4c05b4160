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


def decode(data: bytes, encoding: str | None, source: str) -> tuple[str, str | None]:
    """The text, and the name of the encoding if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:4096])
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
    even = start[0::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) < len(start) / 4 or min(even, odd) > len(start) / 16 or not start:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_cyrillic(text: str) -> bool:
    """Other code pages, read as this one, give words with capitals and signs in the middle."""
    words = re.findall(r"[^\x00-\x7f]{3,}", text)
    sound = sum(bool(re.fullmatch(r"[А-ЯЁ]?[а-яё]+", word)) for word in words)
    return sound > 0.8 * len(words)


def _code_page(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data[: 2**24].splitlines() if not line.isascii()][:500])
    as_utf8 = sample.decode("utf-8", errors="replace")
    if as_utf8.count("\ufffd") * 4 <= sum(not character.isascii() for character in as_utf8) > 0:
        return "utf-8"  # with a stray byte or two
    if _is_cyrillic(sample.decode("cp1251", errors="replace")):
        return "cp1251"
    # A few accents and signs among plain letters are Western; detectors stumble on so little.
    high = [byte > 127 for byte in sample]
    in_runs = sum(a and b and c for a, b, c in zip(high, high[1:], high[2:], strict=False))
    if in_runs * 5 <= sum(high) and "\ufffd" not in data.decode("cp1252", errors="replace"):
        return "cp1252"
    best = from_bytes(sample or data, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else None
