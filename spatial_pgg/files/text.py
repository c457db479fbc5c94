"""Read a user's file and decode it to text, whatever its encoding and line endings."""

import codecs
import unicodedata
from pathlib import Path

from ..errors import InputError

# This character replaces bytes that cannot be decoded. Readers allow it in comments, not in values.
UNREADABLE = "\ufffd"
SPREADSHEET_ERROR = r"#(?:div/0|n/a|value!|ref!|name\?|num!)"

# This maps the surrogates that stand for undecodable bytes to Latin-1 characters.
_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # This mark starts with UTF-16's, so it is tried first.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


_SAVE_AS_CSV = "from a spreadsheet, save it as CSV"
# For each kind of file: the bytes that it may start with, and advice for the user.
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
    """Return the file's bytes, but no more than `most_bytes + 1` of them.

    The extra byte lets `decode` see that the file is too large.
    """
    try:
        with path.open("rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a file name") from None


def decode(data: bytes, name: str, most_bytes: int, has_names: bool = False) -> str:
    """Return the bytes as text with `\\n` line endings. `name` is the file's name, for errors.

    The bytes may be UTF-8, UTF-16, UTF-32 or a legacy code page that extends ASCII. The non-ASCII
    bytes of such a code page become `UNREADABLE`.

    Set `has_names` if the text holds names of nodes. Undecodable bytes are then read as Latin-1, so
    that different names stay different. The text is also normalised to NFC, so that the two ways to
    encode an accented letter give the same name.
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
    # Without a byte order mark, UTF-16 is recognised by a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"
