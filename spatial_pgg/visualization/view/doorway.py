"""What stands between the network and Solara."""

import re
from typing import Any
from urllib.parse import unquote

from ...errors import refusal


def checked_prefix(prefix: str) -> str:
    """With a slash before it and none after; empty for the root."""
    if not re.fullmatch(r"[\w/.~%@+-]*", prefix, re.ASCII):
        raise refusal("prefix", prefix, "a path such as /user/me/proxy/8765")
    return f"/{prefix.strip('/')}".rstrip("/")


class Doorway:
    """Takes the prefix off a path, if a proxy has not, and turns away other sites' websockets.

    Browsers let any page open a websocket to any server, but say truly which page is asking.
    """

    def __init__(self, app: Any, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        if scope["type"] == "websocket" and not _is_our_own(dict(scope["headers"])):
            await send({"type": "websocket.close", "code": 1008})
            return
        path = scope.get("path", "")
        for prefix in (self._prefix, unquote(self._prefix)):
            if prefix and f"{path}/".startswith(f"{prefix}/"):
                scope = scope | {"path": path.removeprefix(prefix) or "/"}
        await self._app(scope, receive, send)


def _is_our_own(headers: dict[bytes, bytes]) -> bool:
    """No origin means no browser, and so no visitor whose access could be borrowed."""
    if b"origin" not in headers:
        return True
    hosts = b",".join(headers.get(name, b"") for name in (b"host", b"x-forwarded-host"))
    ours = {_without_default_port(host) for host in hosts.decode("latin-1").split(",")} - {""}
    return _without_default_port(headers[b"origin"].decode("latin-1").partition("://")[2]) in ours


def _without_default_port(host: str) -> str:
    return re.sub(r":(80|443)$", "", host.strip().lower())
