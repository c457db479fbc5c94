"""A network from what a user gives: a NetworkX graph, a name, or a file."""

import os
import re
import sys
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...errors import InputError, nearest, refusal, shown
from ...notices import are_held, remark
from ...population.named import FAMILIES, family_of, named_network, usage
from ...population.network import Network
from ...values.limits import OF_KERNEL, Capacity
from ..text import read_bytes
from .drafts import Draft, InPieces, Reading

_LARGEST = re.compile(r"largest_component\((.*)\)", re.DOTALL)
_LONGEST_NAME = 60


def as_network(value: Any, largest: Capacity = OF_KERNEL) -> Network | None:
    """None stands for the lattice."""
    if value is None:
        return None
    wrapped = _LARGEST.fullmatch(value) if isinstance(value, str) else None
    source = wrapped[1] if wrapped else value
    if isinstance(source, str) and family_of(source):
        return named_network(source, largest)
    if isinstance(source, str | os.PathLike):
        network = _from_file(source, keeps_largest=bool(wrapped))
    else:
        network = source if isinstance(source, Network) else _from_graph(source)
    try:
        largest.admit(network.sites, network.edge_count)
    except InputError as error:
        raise InputError(f"network {shown(network.name)}: {error}") from None
    return network


def with_network(values: dict[str, Any], largest: Capacity) -> dict[str, Any]:
    """For `Parameters.checked`."""
    return values | {"network": as_network(values.get("network"), largest), "largest": largest}


def located(text: str, folder: Path) -> str:
    """A file is looked for from that folder."""
    if wrapped := _LARGEST.fullmatch(text):
        return largest_component(located(wrapped[1], folder))
    if family_of(text) or folder == Path():
        return text
    return str(folder / os.path.expanduser(text))  # noqa: PTH111  (Path's raises on an unknown user)


def largest_component(text: Any) -> Any:
    is_bare = isinstance(text, str) and not _LARGEST.fullmatch(text)
    return f"largest_component({text})" if is_bare else text


def _from_file(source: Any, keeps_largest: bool) -> Network:
    path = Path(os.path.expanduser(source))  # noqa: PTH111
    if not str(source).strip() or not os.path.exists(path):  # noqa: PTH110  (Path's may raise)
        like = usage(nearest(path.name.partition("(")[0].lower(), FAMILIES))
        raise InputError(
            f"network {shown(str(source))} is neither a file that exists nor a name such as {like}"
        )
    status, reads = path.stat(), _read.cache_info().misses
    version = path.resolve(), status.st_mtime_ns, status.st_size
    network, report = _read(path, keeps_largest, version)
    if are_held.get() or _read.cache_info().misses > reads:  # a loop in Python hears it once
        remark(report)
    return network


@lru_cache(maxsize=16)
def _read(path: Path, keeps_largest: bool, version: Any) -> Reading:
    from .reading import MOST_BYTES, parse_network  # pandas would delay every start

    return parse_network(read_bytes(path, MOST_BYTES), str(path), keeps_largest)


def _from_graph(graph: Any) -> Network:
    nx = sys.modules.get("networkx")  # whoever has a graph has imported it
    if nx is None or not isinstance(graph, nx.Graph):
        raise refusal("network", graph, "a NetworkX graph, a file's path, or a name like 'karate'")
    title = str(graph.name)
    is_titled = 0 < len(title) <= _LONGEST_NAME and title.isprintable()
    try:
        OF_KERNEL.admit(len(graph))
        network, set_aside = Draft.of_graph(graph).cleaned(title if is_titled else "")
    except InputError as error:
        hint = "keep the largest: graph.subgraph(max(nx.connected_components(graph), key=len))"
        advice = f"; {hint}" if isinstance(error, InPieces) else ""
        raise InputError(f"network: {error}{advice}") from None
    if set_aside:
        warnings.warn(f"Set aside in {network.name}: {', '.join(set_aside)}.", stacklevel=2)
    return network
