"""Any lab file as UTF-8 text with plain line ends, whatever saved it."""

import codecs
import re
from pathlib import Path

from calibrate.errors import InputError, suggestion
from calibrate.tables.units import parse_unit, split_unit
from calibrate.tables.vocabulary import known_letters

MAX_BYTES = 300_000_000

_SAMPLE = 16_384
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1254", "cp1251", "cp932", "gb18030", "cp950", "cp949"),
    *("mac_roman", "cp850", "cp866", "koi8_r"),
]
_STRAY = re.compile("[\udc80-\udcff]")
# Western text has its accented letters singly; other scripts have runs of high bytes.
_RUN = re.compile(rb"[\x80-\xff]{3}|[\x81-\x9f].[\x81-\x9f]")


def read_bytes(path: Path, limit: int, count: int = -1) -> bytes:
    """The first `count` bytes of a file, or all. Refuses one of over `limit` bytes unread."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file in it.")
        size = path.stat().st_size
        if size > limit:
            raise InputError(
                f"the file holds {size / 1e6:,.1f} MB and the limit is {limit / 1e6:,.0f} MB. "
                "Check that it is the right file, or save it with less in it."
            )
        with path.open("rb") as file:
            return file.read(limit if count < 0 else count)
    except InputError:
        raise  # it is a ValueError too
    except FileNotFoundError:
        siblings = [other.name for other in path.parent.glob(f"*{path.suffix}")]
        hint = suggestion(path.name, siblings) if siblings else ""
        mend = hint if hint.startswith("Did") else "Check the name and the folder."
        raise InputError(f"file not found. {mend}") from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"the file cannot be opened ({getattr(error, 'strerror', error)}). "
            "Check its name, and close any program that holds it."
        ) from None


def read_text(path: Path, limit: int = MAX_BYTES, names_matter: bool = False) -> bytes:
    """A text file as UTF-8, with line feeds alone.

    Where `names_matter`, a code page that can only be guessed is refused, except in comments.
    """
    encoding = _wide_encoding(read_bytes(path, limit, _SAMPLE))
    data = read_bytes(path, limit)
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    elif not _is_utf8(data):
        data = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), names_matter).encode()
    data = data.replace(codecs.BOM_UTF8, b"").rstrip(b"\x00\x1a")
    if b"\x00" in data:
        line = data.count(b"\n", 0, data.index(b"\x00")) + 1
        raise InputError(f"line {line} holds binary data, so the file is damaged. Export it again.")
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 if the file is that, with or without a mark. Refuses a binary file."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    even, odd = head[::2].count(0), head[1::2].count(0)
    if encoding is None and max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    text = head.decode(encoding or "latin-1", errors="ignore").rstrip("\x00\x1a")
    controls = len(re.findall(r"[\x00-\x08\x0e-\x1f]", text))
    if controls > len(text) / 200 or head.startswith(b"%PDF") or (head and not text):
        raise InputError(
            "this is a binary file of an unknown kind. Export it as CSV, text, xlsx, TDMS or MAT."
        )
    return encoding


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 1 << 20):
            decoder.decode(data[start : start + (1 << 20)])
    except UnicodeDecodeError:
        return False
    return True


def _decode_legacy(data: bytes, names_matter: bool) -> str:
    sample = b"\n".join(
        [line for line in data[: 8 * _SAMPLE].splitlines() if not line.isascii()][:50]
    )
    as_utf8 = sample.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(as_utf8))
    if sum(not letter.isascii() for letter in as_utf8) > 4 * strays:
        # UTF-8, with a few letters typed later in a Western editor.
        text = data.decode(errors="surrogateescape")
        return _STRAY.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text
        )
    if names_matter and _RUN.search(re.sub(rb"#.*", b"", sample)):
        raise InputError("its names are in a code page that can only be guessed. Save it as UTF-8.")
    return data.decode(_code_page(sample), errors="replace")


def _code_page(sample: bytes) -> str:
    """The code page that yields most known words. A header is too short for statistics alone."""
    scores = {}
    for page in _CODE_PAGES:
        try:
            cells = set(re.split(r'[\n\t;,|"]', sample.decode(page)[:5000]))
        except UnicodeDecodeError:
            continue
        units = (split_unit(cell)[1] or cell for cell in cells)
        signs = sum(not unit.isascii() and parse_unit(unit) is not None for unit in units)
        signs += sum(len(re.findall(r"mm²|°C", cell)) for cell in cells)
        scores[page] = 2 * signs + sum(map(known_letters, cells))
    best = [page for page in scores if scores[page] == max(scores.values())]
    if len(best) > 1 and _RUN.search(sample):
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=best).best()
        if guess:
            return guess.encoding
    return best[0]
