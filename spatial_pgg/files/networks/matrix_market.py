"""Read Matrix Market files (.mtx). Their nodes are numbered from 1."""

import inspect
import io
import re
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from ...errors import InputError, count_with_noun
from ...values.limits import FAST_CAPACITY, MAX_EDGES
from .raw_edges import RawEdges, check_matrix_shape

# `mmread` warns in SciPy 1.18 unless it is given `spmatrix`, but SciPy 1.14 lacks that keyword.
_HAS_SPMATRIX = "spmatrix" in inspect.signature(scipy.io.mmread).parameters
_AS_ARRAY = {"spmatrix": False} if _HAS_SPMATRIX else {}


def read_matrix_market(text: str) -> RawEdges:
    """Return the edges of the matrix. Its declared size is checked before SciPy reads it."""
    banner, _, body = text.lstrip().partition("\n")
    kinds = banner.lower().partition("matrixmarket")[2].split()
    body = re.sub(r"(?m)^[ \t]*(%.*)?\n", "", body + "\n")
    sizes, _, entries = body.partition("\n")
    if len(kinds) != 4 or not re.fullmatch(r"\s*\d{1,18}(\s+\d{1,18}){1,2}\s*", sizes):
        raise InputError(
            "it lacks a first line like '%%MatrixMarket matrix coordinate real general', or the"
            " line of sizes below that"
        )
    rows, columns, *declared = map(int, sizes.split())
    check_matrix_shape(rows, columns)
    count = declared[0] if declared else rows * (rows - 1) // 2
    if count > 2 * MAX_EDGES or count > len(entries):
        FAST_CAPACITY.check(rows, count // 2)
        raise InputError(
            f"its line of sizes calls for at least {count:,} entries, but the file is too short to"
            " hold them"
        )
    # The first line is rewritten because many files start it with one % instead of two.
    mended = f"%%MatrixMarket {' '.join(kinds)}\n{body}"
    try:
        matrix = scipy.io.mmread(io.BytesIO(mended.encode()), **_AS_ARRAY)
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"it is not valid Matrix Market: {error}") from None
    _, _, entry_type, symmetry = kinds
    return _edges_from_entries(
        sparse.coo_array(matrix),
        is_pattern=entry_type == "pattern",
        is_mirrored=symmetry != "general",
    )


def _edges_from_entries(entries: Any, is_pattern: bool, is_mirrored: bool) -> RawEdges:
    """Return the edges of a sparse matrix, with notes on the entries that are dropped.

    `is_pattern` means that the file lists positions without values. `is_mirrored` means that it
    lists only the lower triangle, which SciPy has copied to the upper one.
    """
    skipped = ["imaginary parts"] if entries.data.imag.any() else []
    # An entry that is purely imaginary is not 0, so it is an edge.
    values = np.where(entries.data.real == 0, entries.data.imag, entries.data.real)
    matrix = sparse.coo_array((values, entries.coords), entries.shape)
    written = sparse.tril(matrix) if is_mirrored else matrix
    if zeros := int(np.count_nonzero(written.data == 0)):
        skipped.append(f"{count_with_noun(zeros, 'edge')} of weight 0")
    if repeats := written.nnz - written.tocsr().nnz:
        skipped.append(count_with_noun(repeats, "repeated edge"))
    if is_pattern:  # Repeated entries would otherwise add up and look like weights.
        matrix = matrix.tocsr().astype(bool)
    raw = RawEdges.from_matrix("Matrix Market", matrix, range(1, matrix.shape[0] + 1))
    raw.skipped += skipped
    return raw
