"""Read an adjacency matrix from a MATLAB file (.mat). Its nodes are numbered from 1."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from ...errors import InputError, short_repr
from ...values.limits import MIN_NODES
from .raw_edges import RawEdges, check_matrix_shape

_COMPRESSED = 15  # the type code of a compressed element in a .mat file


def read_mat(data: bytes, most_bytes: int) -> RawEdges:
    """Return the edges of the one square matrix in the file."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's format 7.3 is not supported; save it again with -v7")
    try:
        _check_unpacked_size(data, most_bytes)
        with warnings.catch_warnings(action="ignore"):
            variables = scipy.io.loadmat(io.BytesIO(data))
        found = dict(_square_matrices(variables))
    except InputError:
        raise
    except Exception as error:  # SciPy raises many types of error for a damaged file.
        raise InputError(f"it is a damaged MATLAB file ({short_repr(str(error))})") from None
    if len(found) != 1:
        names = f" ({', '.join(map(short_repr, list(found)[:5]))})" if found else ""
        raise InputError(
            f"it holds {len(found)} square matrices{names}, but must hold exactly one: the"
            f" adjacency matrix, with at least {MIN_NODES} rows"
        )
    ((name, matrix),) = found.items()
    check_matrix_shape(*matrix.shape)
    nodes = range(1, matrix.shape[0] + 1)
    raw = RawEdges.from_matrix(f"the MATLAB matrix {short_repr(name)}", matrix, nodes)
    others = [key for key in variables if not key.startswith("__") and key != name.split(".")[0]]
    raw.skipped += [f"the variable {short_repr(key)}" for key in others[:5]]
    return raw


def _square_matrices(variables: Any, within: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the name and value of each square numeric matrix among the variables.

    Structs are searched too, because SuiteSparse files keep their matrix in one.
    """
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
    """Raise InputError if the file would decompress to more than `most_bytes`."""
    byte_order = "<" if data[126:128] == b"IM" else ">"
    offset = 128  # the length of the file's header
    total = 0
    while offset < len(data):
        # Each element begins with 8 bytes that give its type and its length.
        kind, length = struct.unpack_from(f"{byte_order}II", data, offset)
        element = data[offset + 8 : offset + 8 + length]
        offset += 8 + length
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(element, most_bytes - total + 1)
        total += len(element)
        if total > most_bytes:
            raise InputError(f"it unpacks to more than the limit of {most_bytes / 1e6:g} MB")
