"""Which names the server answers to, and which pages may open its websocket."""

import ipaddress
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from ...errors import invalid_value

# A proxy adds one of these. A web page cannot add any to a websocket, which alone carries data.
_PROXY_HEADER = re.compile(r"forwarded|via|x-real-ip|x-forwarded-.+")


@dataclass(frozen=True)
class HostPolicy:
    """Guards a server on loopback against a site whose name is made to point to this computer."""

    accepts_any_name: bool  # any name will do
    allowed: frozenset[str]

    @classmethod
    def for_server(cls, address: str, prefix: str, names: Iterable[str]) -> Self:
        """Return the rule for a server that listens on that address, with these further names."""
        allowed = frozenset(map(_checked_name, names))
        # A prefix says that there is a proxy, which need not add a header.
        has_proxy = bool(prefix) and not allowed
        return cls(has_proxy or not ipaddress.ip_address(address).is_loopback, allowed)

    def accepts(self, headers: Mapping[str, str]) -> bool:
        name = host_name(headers.get("host", "localhost"))
        if (
            self.accepts_any_name
            or name in self.allowed
            or any(map(_PROXY_HEADER.fullmatch, headers))
        ):
            return True
        return name == "localhost" or name.endswith(".localhost") or _is_address(name)


def host_name(host: str) -> str:
    """Return a Host header's name or address, without its port."""
    return re.sub(r":\d*$", "", host.strip().lower()).strip("[]").removesuffix(".")


def is_same_origin(headers: Mapping[str, str]) -> bool:
    """Return whether a websocket was opened by our own page, or by no browser at all.

    Browsers let any page open a websocket to any server, but say truly which page is asking.
    """
    if "origin" not in headers:
        return True
    hosts = ",".join(headers.get(name, "") for name in ("host", "x-forwarded-host"))
    own_hosts = {_without_default_port(host) for host in hosts.split(",")} - {""}
    return _without_default_port(headers["origin"].partition("://")[2]) in own_hosts


def _checked_name(name: str) -> str:
    if not re.fullmatch(r"[\w.-]+(:\d+)?", name.strip(), re.ASCII):
        raise invalid_value("allow-host", name, "a name such as lab.example.org")
    return host_name(name)


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _without_default_port(host: str) -> str:
    return re.sub(r":(80|443)$", "", host.strip().lower())
