"""Recognise network formats that cannot be read, and tell the user how to convert them."""

import re
from typing import NamedTuple

from ...errors import InputError


class _Format(NamedTuple):
    name: str
    start: str  # a regular expression for the start of the file, after any comments
    remedy: str
    endings: tuple[str, ...] = ()  # file suffixes, for a format that has no recognisable start


_NEVER_MATCHES = "(?!)"
_VIA_GEPHI = "open it in Gephi, and export it as GraphML"
_VIA_R = "load it in R, and save it with igraph's write_graph(graph, FILE, 'graphml')"


def _via_networkx(reader: str) -> str:
    return f"load it with NetworkX's {reader}, and save it with write_graphml"


def _via_pandas(reader: str) -> str:
    return f"load it with pandas' {reader}, and save it with to_csv"


_TEXT_FORMATS = (
    _Format("a Python list", r"(\w*EdgeView\()?\[\s*\(", "save it with NetworkX's write_edgelist"),
    _Format(
        "JSON",
        r"""[{[]\s*["'{[\d]""",
        _via_networkx("node_link_graph or cytoscape_graph"),
    ),
    _Format(
        "Graphviz's DOT",
        r"(?s:/\*.*?\*/\s*|//[^\n]*\s*){0,20}+(strict\s+)?(di)?graph\b[^\n]{0,80}\s*\{",
        _via_networkx("nx_pydot.read_dot"),
    ),
    _Format("UCINET's DL", r"dl[\s,]+(n[rcm]?\s*[= ]\s*\d|format\b)", _VIA_GEPHI),
    _Format("NetDraw's VNA", r"\*(node|tie) (data|properties)", _VIA_GEPHI),
    _Format("GUESS's GDF", r"(node|edge)def>", _VIA_GEPHI),
    _Format("Tulip's TLP", r"\(tlp\b", _VIA_GEPHI),
    _Format("XGMML", r"(?s:<.*?)?<graph\b[^>]*xgmml", "export it from Cytoscape as GraphML"),
    _Format("LEDA", r"leda\.graph", _via_networkx("read_leda")),
    _Format("graph6", ">>graph6<<", _via_networkx("read_graph6"), (".g6", ".graph6")),
    _Format("sparse6", ">>sparse6<<", _via_networkx("read_sparse6"), (".s6", ".sparse6")),
    _Format(
        "DIMACS",
        r"(c\b.*\n\s*)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s",
        "keep only the lines of edges, without their first letter",
    ),
    _Format(
        "the Trivial Graph Format", _NEVER_MATCHES, "keep only the lines below the #", (".tgf",)
    ),
    _Format("LGL", _NEVER_MATCHES, "load it with igraph, and save it as GraphML", (".lgl",)),
    _Format(
        "METIS", _NEVER_MATCHES, "load it with NetworKit, and save it as an edge list", (".metis",)
    ),
)
_BINARY_FORMATS = (
    _Format("a Python pickle", r"\x80[\x02-\x05]", "load it, and save it as GraphML or CSV"),
    _Format("R's data format", r"RD[XA][23]\n|X\n\0\0\0", _VIA_R),
    _Format("Parquet", r"PAR1\x15", _via_pandas("read_parquet")),
    _Format("Feather", r"ARROW1\0", _via_pandas("read_feather")),
    _Format("Stata's format", "<stata_dta>", _via_pandas("read_stata")),
    _Format("SPSS's format", r"\$FL[23]@", _via_pandas("read_spss")),
    _Format("graph-tool's format", r"\xe2\x9b\xbe gt", "save it from graph-tool as GraphML"),
    _Format(
        "UCINET's own format", _NEVER_MATCHES, "export it from UCINET as Pajek", (".##h", ".##d")
    ),
)


def reject_unsupported_text(start: str, ending: str) -> None:
    """Raise InputError if the text's start or the file's ending shows an unsupported format."""
    _reject_if_any_matches(_TEXT_FORMATS, start, ending, re.IGNORECASE)


def reject_unsupported_bytes(data: bytes, ending: str) -> None:
    """Raise InputError if the first bytes or the file's ending show an unsupported format."""
    _reject_if_any_matches(_BINARY_FORMATS, data[:20].decode("latin-1"), ending, re.NOFLAG)


def _reject_if_any_matches(
    formats: tuple[_Format, ...], start: str, ending: str, flags: re.RegexFlag
) -> None:
    for each in formats:
        if ending in each.endings or re.match(each.start, start, flags):
            raise InputError(f"it is {each.name}, which is not supported; {each.remedy}")
