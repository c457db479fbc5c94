"""The one place where a user's file becomes text."""

import codecs
import unicodedata
from pathlib import Path

from ..errors import InputError

UNREADABLE = "\ufffd"  # stands for bytes of a legacy code page, which only comments may hold
SPREADSHEET_ERROR = r"#(?:div/0|n/a|value!|ref!|name\?|num!)"

_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


_SAVE_AS_CSV = "from a spreadsheet, save it as CSV"
_NON_TEXT_FILES = {
    "a picture": (
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*", b"RIFF", b"<svg"),
        "write its cells as 0 and 1",
    ),
    "a NumPy .npy file": ((b"\x93NUMPY",), "save the array with numpy.savetxt"),
    "a MATLAB or HDF5 file": ((b"MATLAB ", b"\x89HDF"), "save the matrix with writematrix"),
    "a workbook, or a zip or .npz archive": ((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), _SAVE_AS_CSV),
    "a compressed file": ((b"\x1f\x8b",), "unpack it first"),
    "a PDF or RTF document": ((b"%PDF", b"{\\rtf"), "save it as plain text"),
}


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """At most one byte more than the limit, which is enough for `decode` to refuse it."""
    try:
        with path.open("rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a file name") from None


def decode(data: bytes, name: str, most_bytes: int, has_names: bool = False) -> str:
    """Text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or any code page that extends ASCII.

    `has_names` is for names: such a code page is read as Latin-1, so that those which differ
    still do, and accents are composed, so that those which look alike are.
    """
    if len(data) > most_bytes:
        raise InputError(f"{name} is larger than the limit of {most_bytes / 1e6:g} MB")
    for kind, (signatures, remedy) in _NON_TEXT_FILES.items():
        if data.startswith(signatures):
            raise InputError(f"{name} is {kind}, not a text file; {remedy}")
    text = data.decode(_detect_encoding(data), errors="replace")
    if has_names:
        if _detect_encoding(data) == "utf-8" and UNREADABLE in text:
            text = data.decode("utf-8", "surrogateescape").translate(_AS_LATIN_1)
        text = unicodedata.normalize("NFC", text)
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        kind = "a picture, not" if data.startswith(b"BM") else "not"
        raise InputError(f"{name} is {kind} a text file; {_SAVE_AS_CSV}")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"
