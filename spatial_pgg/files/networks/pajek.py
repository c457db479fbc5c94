"""Read Pajek networks (.net) and projects (.paj).

NetworkX's reader is not used, because it merges nodes that share a label, and skips lists of
neighbours.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from ...errors import InputError, count_with_noun, short_repr
from ...values.limits import FAST_CAPACITY, MAX_EDGES, MAX_NODES
from .raw_edges import RawEdges, choose_node_names, unknown_node_error

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_VALUE_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass
class _Section:
    """A title line that starts with *, such as `*Edges`, and the lines below it."""

    number: int  # the line number of the title
    title: str
    lines: list[tuple[int, str]] = field(default_factory=list)  # (line number, text)

    @property
    def kind(self) -> str:
        """The title's first word in lower case, such as "*edges"."""
        return re.split(r"[\s:]", self.title.lower())[0]


def read_pajek(text: str) -> RawEdges:
    """Return the edges of the first network in the text."""
    if text.count("\n") > MAX_NODES + 2 * MAX_EDGES:
        raise InputError(f"it has too many lines for the limit of {MAX_EDGES:,} edges")
    networks, other_sections = _group_by_network(_split_sections(text))
    if not networks:
        raise InputError("it is a Pajek file without a network; look for its .net file")
    vertices, *sections = networks[0]
    labels, first_mode = _read_vertices(vertices)
    raw = RawEdges("Pajek", choose_node_names(labels, range(1, len(labels) + 1)), [], [])
    for section in sections:
        if section.kind == "*matrix":
            _add_matrix(raw, section, first_mode)
        else:
            _add_edges(raw, section, labels)
    # A network may have several kinds of link, which the titles number, as in *Arcs :1 "likes".
    matches = [re.search(r":\s*(\d+)", section.title) for section in sections]
    if len({match[1] for match in matches if match}) > 1:
        raw.skipped.append("the kinds of link")
    if len(networks) > 1:
        raw.skipped.append(count_with_noun(len(networks) - 1, "further network"))
    if other_sections:
        raw.skipped.append(count_with_noun(other_sections, "further section"))
    return raw


def _split_sections(text: str) -> list[_Section]:
    sections = [_Section(0, "")]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*"):
            sections.append(_Section(number, line))
        elif line and not line.startswith(("%", "#")):
            sections[-1].lines.append((number, line))
    return sections[1:]


def _group_by_network(sections: list[_Section]) -> tuple[list[list[_Section]], int]:
    """Return a list of sections for each network, and the count of sections that are in none.

    Each network's list begins with its *Vertices section.
    """
    networks: list[list[_Section]] = []
    others = 0
    previous = _Section(0, "")
    for section in sections:
        if section.kind == "*vertices":
            # *Vertices starts a new network, unless it is directly below a title like *Partition.
            if previous.kind not in _VALUE_SECTIONS or previous.lines:
                networks.append([section])
        elif section.kind in _EDGE_SECTIONS:
            if not networks:
                raise InputError(f"line {section.number}: the edges come before *Vertices")
            networks[-1].append(section)
        elif section.kind != "*network":
            others += 1
        previous = section
    return networks, others


@contextmanager
def _errors_at_line(number: int, line: str) -> Iterator[None]:
    """Turn an error in parsing a line into an InputError that gives the line's number."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None
    except (ValueError, IndexError):
        raise InputError(f"line {number}: {short_repr(line)} is not valid Pajek") from None


def _read_vertices(section: _Section) -> tuple[list[str], int]:
    """Return the labels of the vertices, and how many belong to the first mode.

    A two-mode network has two kinds of vertex ("modes"), such as people and events. For any other
    network, the second value is 0.
    """
    with _errors_at_line(section.number, section.title):
        _, count, *more = section.title.split()
        FAST_CAPACITY.check(int(count))
        labels = [""] * int(count)
        first_mode = int(more[0]) if more and more[0].isdigit() else 0
    for number, line in section.lines:
        with _errors_at_line(number, line):
            vertex, *words = _words(line)
            labels[_vertex_index(int(vertex), labels)] = words[0] if words else ""
    return labels, first_mode


def _add_edges(raw: RawEdges, section: _Section, labels: list[str]) -> None:
    """Add the edges of a section whose lines are single edges or lists of neighbours."""
    # An edge may name its ends by their labels, but digits always mean a vertex's number.
    number_of = {label: number for number, label in enumerate(labels, 1) if not label.isdigit()}
    is_list = section.kind.endswith("list")
    has_times = False
    for number, line in section.lines:
        with _errors_at_line(number, line):
            words = _words(line)
            ends = words if is_list else (words[0], words[1])
            one, *others = (_vertex_index(number_of.get(end) or int(end), labels) for end in ends)
            is_weighted = not is_list and len(words) > 2 and not re.match(r"[A-Za-z[]", words[2])
            for other in others:
                raw.pairs += one, other
                raw.weights.append(float(words[2].replace(",", ".")) if is_weighted else 1)
            has_times |= line.endswith("]")
    raw.is_directed |= section.kind.startswith("*arcs") and bool(section.lines)
    if has_times and "times" not in raw.skipped:
        raw.skipped.append("times")


def _add_matrix(raw: RawEdges, section: _Section, first_mode: int) -> None:
    """Add the edges of a matrix, whose rows may run over several lines.

    `first_mode` is the number of vertices of the first kind, if the network has two kinds.
    """
    parts = [np.empty(0)]
    for number, line in section.lines:
        with _errors_at_line(number, line):
            parts.append(np.array(line.split(), float))
    entries = np.concatenate(parts)
    nodes = len(raw.names)
    is_two_mode = 0 < first_mode < nodes and len(entries) != nodes**2
    rows, columns = (first_mode, nodes - first_mode) if is_two_mode else (nodes, nodes)
    if len(entries) != rows * columns:
        raise InputError(
            f"line {section.number}: the matrix has {len(entries):,} entries, but its {rows:,}"
            f" rows of {columns:,} need {rows * columns:,}"
        )
    matrix = entries.reshape(rows, columns)
    if is_two_mode:
        block = sparse.coo_array(matrix)
        matrix = sparse.block_array([[None, block], [block.T, None]])
    edges = RawEdges.from_matrix(raw.kind, matrix, raw.names)
    raw.pairs += edges.pairs.ravel().tolist()
    raw.weights += edges.weights.tolist()
    raw.is_directed |= edges.is_directed


def _words(line: str) -> list[str]:
    """Split a line at spaces, but keep a quoted label as one word."""
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def _vertex_index(number: int, labels: list[str]) -> int:
    """Convert a vertex's number, which counts from 1, to its index in `labels`."""
    if not 1 <= number <= len(labels):
        raise unknown_node_error(number)
    return number - 1
