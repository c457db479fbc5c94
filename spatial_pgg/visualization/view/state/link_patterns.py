"""Write a starting pattern as the value of a link's key `pattern`, and read it back.

The text is URL-safe Base64. A pattern of the two strategies has one bit for each site. A game's
pattern has one byte for each site, the code of its kind, and is compressed with zlib.
"""

import base64
import math
import zlib
from contextlib import suppress

import numpy as np

from ....errors import invalid_value
from ....parameters import Parameters
from ....population import site_count
from ....values.pattern import Pattern


def encode_pattern(pattern: Pattern, has_kinds: bool) -> str:
    if has_kinds:
        packed = zlib.compress(pattern.cells, 9)
    else:
        packed = np.packbits(np.frombuffer(pattern.cells, np.uint8)).tobytes()
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def decode_pattern(text: str, point: Parameters, has_kinds: bool) -> Pattern:
    """Return the pattern that `text` encodes. Raise InputError unless it fits the population."""
    sites = site_count(point)
    cells = b""
    with suppress(ValueError, zlib.error):
        packed = base64.b64decode(text + "=" * (-len(text) % 4), b"-_", validate=True)
        cells = _decompress(packed, sites) if has_kinds else _unpack_bits(packed, sites)
    if len(cells) != sites:
        raise invalid_value(
            "pattern", text, f"the complete code for {sites:,} sites, copied from the page's link"
        )
    return Pattern(point.size or sites, cells)


def _decompress(packed: bytes, sites: int) -> bytes:
    """Return the cells, or nothing if the data is cut short or holds far too many."""
    stream = zlib.decompressobj()
    cells = stream.decompress(packed, sites + 1)
    return cells if stream.eof else b""


def _unpack_bits(packed: bytes, sites: int) -> bytes:
    """Return the cells, or nothing if the data has the wrong length."""
    if len(packed) != math.ceil(sites / 8):
        return b""
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=sites).tobytes()
