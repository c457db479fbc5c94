"""Detect the format of a network file from its contents, and read it with the right reader."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath

from ...errors import InputError, count_with_noun, short_repr
from ..text import decode
from .columns import UnclearColumns
from .gml import read_gml
from .graphml_gexf import read_xml
from .matlab import read_mat
from .matrix_market import read_matrix_market
from .pajek import read_pajek
from .raw_edges import DisconnectedNetwork, ParsedNetwork, RawEdges
from .tables import read_table
from .unsupported_formats import reject_unsupported_bytes, reject_unsupported_text

MAX_BYTES = 100_000_000  # before and after decompression
MAX_MARKUP_BYTES = 20_000_000  # for GML, GraphML and GEXF, which are slower to read

_HEAD_LENGTH = 100_000  # the number of characters from which the format is detected
_COMMENTS = re.compile(r"(?m)^[ \t]*[#%].*")
_GML = re.compile(r'(?m)^[ \t]*(\w+[ \t]+("[^"\n]*"|[\d.]+)[ \t]+){0,3}graph\s*\[')
_PAJEK = re.compile(r"(?m)^[ \t]*\*(vertices[ \t]+\d|network\b)")


def parse_network(
    data: bytes,
    where: str,
    keeps_largest: bool = False,
    most_bytes: int = MAX_BYTES,
    columns: Sequence[str] = (),
) -> ParsedNetwork:
    """Return the network in a file's bytes, with a report of how it was read.

    `where` is the file's path or name. A disconnected network is an error unless `keeps_largest` is
    set, which keeps its largest component. `columns` names a table's two columns of nodes, and
    optionally a third that says which rows are edges.
    """
    name = PurePath(where).name
    ending = PurePath(name.lower().removesuffix(".gz")).suffix
    data = _decompress(data, where, most_bytes)
    with _errors_prefixed_with(where):
        reject_unsupported_bytes(data, ending)
    is_mat = data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")
    text = "" if is_mat else decode(data, where, most_bytes, has_names=True)
    with _errors_prefixed_with(where):
        reader = _choose_reader(text, ending)
        if columns and (is_mat or reader):
            raise InputError("it is not a table of edges, so it has no columns to choose")
        if is_mat:
            raw = read_mat(data, most_bytes)
        elif reader:
            raw = reader(text)
        else:
            raw = read_table(text, ending, columns)
        network, set_aside = raw.to_network(name, keeps_largest)
    counts = f"{network.sites:,} nodes, {count_with_noun(network.edge_count, 'edge')}"
    first = f"The first edge is {' – '.join(map(short_repr, raw.first_edge()))}."
    rest = f"Set aside: {', '.join(set_aside)}." if set_aside else "Nothing was set aside."
    return ParsedNetwork(network, f"Read {where} as {raw.kind}: {counts}. {first} {rest}")


@contextmanager
def _errors_prefixed_with(where: str) -> Iterator[None]:
    """Re-raise any InputError with the file's name before its message."""
    try:
        yield
    except DisconnectedNetwork as error:
        raise DisconnectedNetwork(
            f"{where}: {error}; --largest-component keeps the largest (in Python, write"
            " network='largest_component(FILE)')"
        ) from None
    except UnclearColumns as error:
        raise UnclearColumns(f"{where}: {error.reason}", error.example) from None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _decompress(data: bytes, where: str, most_bytes: int) -> bytes:
    """Return the data, decompressed if it is gzipped. Reject archives and oversized files."""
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


def _choose_reader(text: str, ending: str) -> Callable[[str], RawEdges] | None:
    """Return the reader for the format of the text, or None for a table."""
    head = text[:_HEAD_LENGTH].lstrip()
    first = _COMMENTS.sub("", head).lstrip().lower()
    reject_unsupported_text(first, ending)
    is_xml = re.match(r"<(\?xml|!|(\w+:)?(graphml|gexf|html)\b)", first)
    if is_xml or _GML.search(head):
        if len(text) > MAX_MARKUP_BYTES:
            raise InputError(
                f"the limit for GML, GraphML and GEXF is {MAX_MARKUP_BYTES / 1e6:g} MB; save it"
                " as an edge list"
            )
        return read_xml if is_xml else read_gml
    if re.match(r"%+\s*MatrixMarket", head, re.IGNORECASE):
        return read_matrix_market
    if _PAJEK.search(first):
        return read_pajek
    if head.startswith("version https://git-lfs"):
        raise InputError("it is a Git LFS pointer; download the file itself")
    return None
