"""Matrix Market and MATLAB files. Both count their nodes from 1."""

import inspect
import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from ...errors import InputError, counted, shown
from ...values.limits import MAX_EDGES, MIN_NODES, OF_KERNEL
from .raw_edges import RawEdges

_COMPRESSED = 15  # the type of an element in a .mat file
# SciPy 1.18 warns unless it is given this keyword, which 1.14 does not know.
_HAS_SPMATRIX = "spmatrix" in inspect.signature(scipy.io.mmread).parameters
_AS_ARRAY = {"spmatrix": False} if _HAS_SPMATRIX else {}


def read_matrix_market(text: str) -> RawEdges:
    banner, _, body = text.lstrip().partition("\n")
    kinds = banner.lower().partition("matrixmarket")[2].split()
    body = re.sub(r"(?m)^[ \t]*(%.*)?\n", "", body + "\n")
    sizes, _, entries = body.partition("\n")
    if len(kinds) != 4 or not re.fullmatch(r"\s*\d{1,18}(\s+\d{1,18}){1,2}\s*", sizes):
        raise InputError("it lacks Matrix Market's banner of five words, or its line of sizes")
    rows, columns, *declared = map(int, sizes.split())
    _require_square(rows, columns)
    count = declared[0] if declared else rows * (rows - 1) // 2
    if count > 2 * MAX_EDGES or count > len(entries):
        OF_KERNEL.admit(rows, count // 2)
        raise InputError(f"it declares {count:,} entries, but ends before them")
    mended = f"%%MatrixMarket {' '.join(kinds)}\n{body}"  # many have one % only
    try:
        matrix = scipy.io.mmread(io.BytesIO(mended.encode()), **_AS_ARRAY)
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"it is not valid Matrix Market: {error}") from None
    return _edges_from_entries(
        sparse.coo_array(matrix), kinds[2] == "pattern", kinds[3] != "general"
    )


def _edges_from_entries(entries: Any, is_pattern: bool, is_mirrored: bool) -> RawEdges:
    """Return the draft of a Matrix Market file, with a note of each entry that a matrix hides."""
    skipped = ["imaginary parts"] if entries.data.imag.any() else []
    # An entry that is purely imaginary is not 0, so it is an edge.
    values = np.where(entries.data.real == 0, entries.data.imag, entries.data.real)
    matrix = sparse.coo_array((values, entries.coords), entries.shape)
    written = sparse.tril(matrix) if is_mirrored else matrix
    if zeros := int(np.count_nonzero(written.data == 0)):
        skipped.append(f"{counted(zeros, 'edge')} of weight 0")
    if repeats := written.nnz - written.tocsr().nnz:
        skipped.append(counted(repeats, "repeated edge"))
    if is_pattern:  # Repeats would add up to weights.
        matrix = matrix.tocsr().astype(bool)
    raw = RawEdges.from_matrix("Matrix Market", matrix, range(1, matrix.shape[0] + 1))
    raw.skipped += skipped
    return raw


def read_mat(data: bytes, most_bytes: int) -> RawEdges:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's format 7.3 is not read; save it again with -v7")
    try:
        _check_unpacked_size(data, most_bytes)
        with warnings.catch_warnings(action="ignore"):
            variables = scipy.io.loadmat(io.BytesIO(data))
        found = dict(_square_matrices(variables))
    except InputError:
        raise
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file
        raise InputError(f"it is a damaged MATLAB file ({shown(str(error))})") from None
    if len(found) != 1:
        names = f" ({', '.join(map(shown, list(found)[:5]))})" if found else ""
        raise InputError(f"it holds {len(found)} square matrices{names}; save just one")
    ((name, matrix),) = found.items()
    _require_square(*matrix.shape)
    nodes = range(1, matrix.shape[0] + 1)
    raw = RawEdges.from_matrix(f"the MATLAB matrix {shown(name)}", matrix, nodes)
    others = [key for key in variables if not key.startswith("__") and key != name.split(".")[0]]
    raw.skipped += [f"the variable {shown(key)}" for key in others[:5]]
    return raw


def _square_matrices(variables: Any, within: str = "") -> Iterator[tuple[str, Any]]:
    """SuiteSparse keeps its matrix in a structure."""
    for name, value in variables.items():
        fields = getattr(getattr(value, "dtype", None), "names", None)
        if fields and value.size == 1:
            yield from _square_matrices(dict(zip(fields, value.item(), strict=True)), f"{name}.")
        elif sparse.issparse(value) or isinstance(value, np.ndarray):
            is_square = value.ndim == 2 and value.shape[0] == value.shape[1] >= MIN_NODES
            if is_square and value.dtype.kind in "biuf":
                if getattr(value, "format", None) == "csc":
                    value.check_format(full_check=True)
                yield within + name, value


def _check_unpacked_size(data: bytes, most_bytes: int) -> None:
    order, at, total = "<" if data[126:128] == b"IM" else ">", 128, 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        element, at = data[at + 8 : at + 8 + length], at + 8 + length
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(element, most_bytes - total + 1)
        if (total := total + len(element)) > most_bytes:
            raise InputError(f"it unpacks to more than the limit of {most_bytes / 1e6:g} MB")


def _require_square(rows: int, columns: int) -> None:
    if rows != columns:
        raise InputError(f"its matrix is {rows:,}×{columns:,}, and a network's is square")
    OF_KERNEL.admit(rows)
