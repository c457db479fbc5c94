"""Build a `Network` from what a user gives: a NetworkX graph, a name such as `karate`, or a file.

`as_network` is the entry point. For a file, `detect_format` chooses a reader and calls it. Each
reader returns `RawEdges`, which are then cleaned into a simple, connected, undirected network.
Plain text and CSV have no fixed layout, so their reader, `tables`, has several helper modules.
"""

import os
import sys
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...errors import InputError, closest_name, invalid_value, short_repr
from ...notices import are_held, notify
from ...population.named_networks import FAMILIES, family_of, named_network, usage
from ...population.network import Network
from ...values.limits import FAST_CAPACITY, Capacity
from ..text import read_bytes
from .network_spec import Source
from .raw_edges import DisconnectedNetwork, ParsedNetwork, RawEdges

_LONGEST_NAME = 60


def as_network(value: Any, largest: Capacity = FAST_CAPACITY) -> Network | None:
    """Return the value as a `Network`, or None (which means the lattice) if it is None.

    Raise InputError if the network has more nodes or edges than `largest` allows.
    """
    if value is None:
        return None
    if isinstance(value, str):
        source = Source.parse(value)
        if family_of(source.name) and source.columns:
            raise InputError(
                f"columns are for a file, and {short_repr(source.name)} is a built-in network"
            )
        if family_of(source.name):
            return named_network(source.name, largest)
        network = _from_file(source)
    elif isinstance(value, os.PathLike):
        network = _from_file(Source(os.fspath(value)))
    else:
        network = value if isinstance(value, Network) else _from_graph(value)
    try:
        largest.check(network.sites, network.edge_count)
    except InputError as error:
        raise InputError(f"network {short_repr(network.name)}: {error}") from None
    return network


def with_network(values: dict[str, Any], largest: Capacity) -> dict[str, Any]:
    """Return `values` as keywords for `Parameters.checked`, with "network" made a `Network`."""
    return values | {"network": as_network(values.get("network"), largest), "largest": largest}


def _from_file(source: Source) -> Network:
    # Path.expanduser raises on an unknown user, and Path.exists on a name that is too long.
    path = Path(os.path.expanduser(source.name))  # noqa: PTH111
    if not source.name.strip() or not os.path.exists(path):  # noqa: PTH110
        example = usage(closest_name(path.name.partition("(")[0].lower(), FAMILIES))
        raise InputError(
            f"network {short_repr(source.name)} is neither a file that exists nor a name such as"
            f" {example}"
        )
    status = path.stat()
    version = path.resolve(), status.st_mtime_ns, status.st_size
    misses_before = _read_cached.cache_info().misses
    network, report = _read_cached(path, source, version)
    was_read_anew = _read_cached.cache_info().misses > misses_before
    # The command line, where `are_held` is set, always reports how the file was read. In Python
    # only the first read is reported, so that a loop does not repeat the report.
    if are_held.get() or was_read_anew:
        notify(report)
    return network


@lru_cache(maxsize=16)
def _read_cached(path: Path, source: Source, version: Any) -> ParsedNetwork:
    """Read a network file. `version` only keys the cache, so that a changed file is reread."""
    # The readers import pandas, which would slow down the start of every command.
    from .detect_format import MAX_BYTES, parse_network

    data = read_bytes(path, MAX_BYTES)
    return parse_network(data, str(path), source.keeps_largest, columns=source.columns)


def _from_graph(graph: Any) -> Network:
    """Convert a NetworkX graph, with a warning about anything that is dropped from it."""
    # If the value is a graph, then the caller has already imported NetworkX.
    nx = sys.modules.get("networkx")
    if nx is None or not isinstance(graph, nx.Graph):
        raise invalid_value(
            "network", graph, "a NetworkX graph, a file's path, or a name like 'karate'"
        )
    title = str(graph.name)
    is_titled = 0 < len(title) <= _LONGEST_NAME and title.isprintable()
    try:
        FAST_CAPACITY.check(len(graph))
        network, set_aside = RawEdges.from_graph(graph).to_network(title if is_titled else "")
    except InputError as error:
        hint = "keep the largest: graph.subgraph(max(nx.connected_components(graph), key=len))"
        advice = f"; {hint}" if isinstance(error, DisconnectedNetwork) else ""
        raise InputError(f"network: {error}{advice}") from None
    if set_aside:
        warnings.warn(f"Ignored in {network.name}: {', '.join(set_aside)}.", stacklevel=2)
    return network
