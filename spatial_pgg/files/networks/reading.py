"""Telling the kind of a network file, by what it holds."""

import gzip
import io
import re
import zlib
from collections.abc import Callable
from pathlib import PurePath

from ...errors import InputError, counted
from ..text import decode
from .drafts import Draft, InPieces, Reading
from .markup import read_gml, read_xml
from .matrices import read_mat, read_matrix_market
from .pajek import read_pajek
from .tables import read_table

MOST_BYTES = 100_000_000  # unpacked too
MOST_BYTES_OF_MARKUP = 20_000_000  # which is slower to read

_HEAD = 100_000  # letters, in which the kind has to show
_COMMENTS = re.compile(r"(?m)^[ \t]*[#%].*")
_GML = re.compile(r"(?m)^[ \t]*graph\s*\[")


def parse_network(
    data: bytes, where: str, keeps_largest: bool = False, most_bytes: int = MOST_BYTES
) -> Reading:
    name = PurePath(where).name
    data = _unpacked(data, where, most_bytes)
    is_mat = data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")
    text = "" if is_mat else decode(data, where, most_bytes, has_names=True)
    try:
        draft = read_mat(data, most_bytes) if is_mat else _reader_of(text, name)(text)
        network, set_aside = draft.cleaned(name, keeps_largest)
    except InPieces as error:
        raise InPieces(
            f"{where}: {error}; --largest-component keeps the largest (in Python, write"
            " network='largest_component(FILE)')"
        ) from None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    counts = f"{network.sites:,} nodes, {counted(network.edge_count, 'edge')}"
    rest = f"Set aside: {', '.join(set_aside)}." if set_aside else "Nothing was set aside."
    return Reading(network, f"Read {where} as {draft.kind}: {counts}. {rest}")


def _unpacked(data: bytes, where: str, most_bytes: int) -> bytes:
    is_packed = data.startswith(b"\x1f\x8b")
    if is_packed and len(data) <= most_bytes:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{where} is a damaged gzip file ({error})") from None
    if len(data) > most_bytes:
        verb = "unpacks to more" if is_packed else "is larger"
        raise InputError(f"{where} {verb} than the limit of {most_bytes / 1e6:g} MB")
    if data.startswith((b"PK\x03\x04", b"BZh9", b"\xfd7zXZ")) or data[257:262] == b"ustar":
        raise InputError(f"{where} is an archive or a workbook; unpack it, or save it as CSV")
    return data


def _reader_of(text: str, name: str) -> Callable[[str], Draft]:
    head = text[:_HEAD].lstrip()
    first = _COMMENTS.sub("", head).lstrip().lower()
    is_xml = re.match(r"<(\?xml|!|(\w+:)?(graphml|gexf|html)\b)", first)
    if is_xml or _GML.search(head):
        if len(text) > MOST_BYTES_OF_MARKUP:
            raise InputError(
                f"the limit for GML, GraphML and GEXF is {MOST_BYTES_OF_MARKUP / 1e6:g} MB; save it"
                " as an edge list"
            )
        return read_xml if is_xml else read_gml
    if re.match(r"%+\s*MatrixMarket", head, re.IGNORECASE):
        return read_matrix_market
    if first.startswith(("*vertices", "*network")):
        return read_pajek
    if re.match(r"""[{[]\s*["'{[\d]|(strict )?(di)?graph\b[^\n]{0,80}\s*\{|dl\b\s+n\s*=""", first):
        raise InputError("JSON, DOT and UCINET files are not read; save it as an edge list")
    if head.startswith("version https://git-lfs"):
        raise InputError("it is a Git LFS pointer; download the file itself")
    ending = PurePath(name.lower().removesuffix(".gz")).suffix
    return lambda text: read_table(text, ending)
