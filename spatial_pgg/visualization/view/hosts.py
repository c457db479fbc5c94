"""Check the Host and Origin headers, so that other websites cannot use the server."""

import ipaddress
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from ...errors import invalid_value

# A request with one of these headers came through a proxy, and may use any host name. Another
# website gains nothing by faking them: a page cannot add headers to a websocket, and only the
# websocket carries the visitor's data.
_PROXY_HEADER = re.compile(r"forwarded|via|x-real-ip|x-forwarded-.+")


@dataclass(frozen=True)
class HostPolicy:
    """The host names that the server accepts.

    This guards against DNS rebinding, in which a website points its own name at this computer to
    reach a server that listens only on the loopback address.
    """

    accepts_any_name: bool
    allowed: frozenset[str]  # the names from --allow-host

    @classmethod
    def for_server(cls, address: str, prefix: str, names: Iterable[str]) -> Self:
        """Return the policy for a server that listens on `address`.

        `prefix` is the value of --prefix, and `names` are the values of --allow-host.
        """
        allowed = frozenset(map(_checked_name, names))
        # A prefix implies a proxy, which may add no header. So any host name is then accepted,
        # unless --allow-host lists the names.
        has_proxy = bool(prefix) and not allowed
        return cls(has_proxy or not ipaddress.ip_address(address).is_loopback, allowed)

    def accepts(self, headers: Mapping[str, str]) -> bool:
        """Return whether to answer a request with these headers."""
        name = host_name(headers.get("host", "localhost"))
        if (
            self.accepts_any_name
            or name in self.allowed
            or any(map(_PROXY_HEADER.fullmatch, headers))
        ):
            return True
        return name == "localhost" or name.endswith(".localhost") or _is_address(name)


def host_name(host: str) -> str:
    """Return the name or address in a Host header, in lower case and without the port."""
    return re.sub(r":\d*$", "", host.strip().lower()).strip("[]").removesuffix(".")


def is_same_origin(headers: Mapping[str, str]) -> bool:
    """Return whether a websocket was opened by this server's page, or from outside a browser.

    A browser lets any page open a websocket to any server, but it always names that page's site
    in the Origin header.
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
