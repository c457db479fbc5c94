"""Pajek. NetworkX merges nodes that share a label, and skips lists of neighbours."""

import re

import numpy as np

from ...errors import InputError, counted, shown
from ...values.limits import MAX_EDGES, MAX_NODES, OF_KERNEL
from .drafts import Draft, best_names, unknown_node

_VERTEX = re.compile(r'(\d+)\s*(?:"([^"]*)"|(\S*))')
_SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(text: str) -> Draft:
    if text.count("\n") > MAX_NODES + 2 * MAX_EDGES:
        raise InputError(f"it has more lines than {MAX_EDGES:,} edges need, which is the limit")
    draft = Draft("Pajek", [], [], [])
    labels: list[str] = []
    section, row, other_sections = "", 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0].startswith(("%", "#")):
            continue
        try:
            if words[0].startswith("*"):
                if other_sections or words[0].lower() not in _SECTIONS:  # a project's vectors
                    other_sections, section = other_sections + 1, ""
                    continue
                section, row = words[0].lower(), 0
                if section == "*vertices":
                    if labels:
                        raise InputError("a second network begins, and one is needed")
                    OF_KERNEL.admit(int(words[1]))
                    labels = [""] * int(words[1])
            elif section == "*vertices":
                vertex = _VERTEX.match(line.strip())
                labels[_node(words[0], labels)] = (vertex and (vertex[2] or vertex[3])) or ""
            elif section:
                row += 1
                _add_edges(draft, section, row, words, labels)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        except (ValueError, IndexError):
            raise InputError(f"line {number}: {shown(line)} is not valid Pajek") from None
    draft.names = best_names(labels, range(1, len(labels) + 1))
    draft.skipped += [counted(other_sections, "further section")] if other_sections else []
    return draft


def _add_edges(draft: Draft, section: str, row: int, words: list[str], labels: list[str]) -> None:
    if section == "*matrix":
        entries = np.array(words, float)
        if len(entries) != len(labels):
            raise InputError(f"the row has {len(entries)} entries for {len(labels)} vertices")
        one, weights = str(row), entries[entries != 0]
        others = list(map(str, 1 + np.flatnonzero(entries)))
    elif section.endswith("list"):
        one, others, weights = words[0], words[1:], np.ones(len(words) - 1)
    else:
        is_weighted = len(words) > 2 and not words[2].isalpha()
        one, others = words[0], [words[1]]
        weights = np.array([words[2] if is_weighted else 1], float)
    for other in others:
        draft.pairs += _node(one, labels), _node(other, labels)
    draft.weights += weights.tolist()
    draft.is_directed |= section.startswith("*arcs")


def _node(word: str, labels: list[str]) -> int:
    if not 1 <= int(word) <= len(labels):
        raise unknown_node(int(word))
    return int(word) - 1
