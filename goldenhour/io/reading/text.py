"""From a file to its text, in whichever encoding it was saved."""

import codecs
import re
import sys
from collections import Counter
from pathlib import Path

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import some_of
from goldenhour.io.reading.limits import MOST_BYTES, refuse_too_large
from goldenhour.io.reading.options import log

# UTF-32's marks come first, because one of them begins with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = ("àâçéèêëîïôùûüœ", "äöüß", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöéæø")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1254": ("çğıİöşüâîû",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_PUNCTUATION = "\N{NO-BREAK SPACE}°–—\u2018\u2019“”„«»€·…ºª"
_OTHER_SCRIPTS = [
    "cp1251",
    "cp1256",
    "cp1253",
    "cp1255",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "cp874",
    "koi8_r",
    "cp866",
]
_WORD = re.compile(rb"(?:[\x80-\xff][@-~]?|[A-Za-z])+")
_DOUBLE_BYTES = re.compile(rb"(?:[\x81-\x9f].){3}")
_BINARY = re.compile(r"[\x01-\x08]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_LEAST_FIT = 0.7
_CHUNK = 1 << 24
_SAMPLE = 1 << 18


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, or standard input's for `-`, within the size limit."""
    try:
        refuse_too_large(str(path), path.stat().st_size if path.is_file() else 0)
        with sys.stdin.buffer if str(path) == "-" else path.open("rb") as file:
            data = bytearray()
            while len(data) <= MOST_BYTES and (chunk := file.read(_CHUNK)):
                data += chunk
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    refuse_too_large(str(path), len(data))
    return bytes(data)


def decode(source: str, data: bytes, encoding: str | None = None) -> str:
    """Return the text. What a file itself declares outranks `encoding`, which serves many files."""
    declared = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = declared or _unmarked_utf16(data)
    try:
        text = data.decode(chosen) if chosen else _decode_bytewise(source, data, encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}, line {line}: not {chosen or encoding or 'readable'} text; "
            "save it as UTF-8, or name its encoding with --encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text and _BINARY.search(text):
        raise InputError(f"{source}: not a text file; save it as CSV, xlsx or JSON")
    # Fixed-width exports pad their cells with NULs.
    return text.replace("\0", "")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if 4 * abs(even - odd) <= min(len(data), 400):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_bytewise(source: str, data: bytes, encoding: str | None) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        if encoding or b"\0" in data:
            return data.decode(encoding or "latin-1")
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    if _is_mostly_utf8(lines):
        log.warning("%s mixes UTF-8 with other bytes, which were read as cp1252", source)
        return _STRAY_BYTE.sub(_western_letter, data.decode(errors="surrogateescape"))
    words = [word for word in dict.fromkeys(_WORD.findall(lines)) if not word.isascii()]
    encoding = _latin_code_page(words) or _other_code_page(words)
    text = data.decode(encoding)
    log.warning(
        "%s is not UTF-8 and was read as %s; if these look wrong, give --encoding: %s",
        source,
        encoding,
        some_of([word.decode(encoding, "replace") for word in words[:3]]),
    )
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    """Such a file was pasted together. In a code page, few bytes make UTF-8 by chance."""
    text = data.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    return sum(not letter.isascii() for letter in text) - strays >= 2 * strays


def _western_letter(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _latin_code_page(words: list[bytes]) -> str | None:
    """Return the code page in which the accents best fit one language, if the script is Latin.

    A few names are too little text for the statistics that tell other scripts apart.
    """
    letters = Counter(b"".join(words))
    accents = {byte: count for byte, count in letters.items() if byte > 0x7F}
    if 2 * sum(accents.values()) > letters.total() and max(map(len, words)) > 1:
        return None

    def fit(code_page: str, alphabet: str) -> int:
        usual = (alphabet + alphabet.upper() + _PUNCTUATION).encode(code_page, "ignore")
        return sum(count for byte, count in accents.items() if byte in usual)

    fits = {page: max(fit(page, each) for each in _ALPHABETS[page]) for page in _ALPHABETS}
    best = max(fits, key=fits.__getitem__)
    # In the Japanese code page, every second byte may be a Latin letter.
    in_pairs = any(_DOUBLE_BYTES.search(word) for word in words)
    return None if in_pairs and fits[best] < _LEAST_FIT * sum(accents.values()) else best


def _other_code_page(words: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    # Repeated, because the detector does not try to name the language of a short text.
    sample = b" ".join(words * (1 + 30 // len(words)))
    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    if best and best.encoding in ("cp949", "gb18030"):
        # The two share their bytes. Korean is nearly all Hangul, and Chinese read as Korean is not.
        letters = [c for c in sample.decode("cp949", "replace") if not c.isascii()]
        hangul = sum("가" <= c <= "힣" and len(c.encode("euc_kr")) == 2 for c in letters)
        if hangul > 0.9 * len(letters):
            return "cp949"
        return best.encoding if "\ufffd" in sample.decode("gb18030", "replace") else "gb18030"
    return best.encoding if best else "cp1252"
