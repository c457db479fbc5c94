"""Middleware that lets only the page's own requests reach Solara.

It also strips the *prefix*, which is the path under which a proxy shows the page.
"""

import re
from typing import Any
from urllib.parse import unquote

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse

from .hosts import HostPolicy, host_name, is_same_origin
from .routes import is_page_message, is_page_request


class Middleware:
    """Wraps Solara's ASGI app, and rejects unknown hosts, origins and routes."""

    def __init__(self, app: Any, prefix: str, hosts: HostPolicy) -> None:
        self._app, self._prefix, self._hosts = app, prefix, hosts

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        scope = scope | {"path": self._without_prefix(scope["path"])}
        if scope["type"] == "websocket":
            if self._hosts.accepts(headers) and is_same_origin(headers) and is_page_request(scope):
                await self._app(scope, _only_page_messages(receive), send)
            else:
                await send({"type": "websocket.close", "code": 1008})
        elif not self._hosts.accepts(headers):
            await PlainTextResponse(_unknown_host_message(headers["host"]), 403)(
                scope, receive, send
            )
        elif not is_page_request(scope):
            await PlainTextResponse("Not Found", 404)(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _without_prefix(self, path: str) -> str:
        """Return the path without the prefix, which a proxy may have taken off already."""
        for prefix in (self._prefix, unquote(self._prefix)):
            if prefix and f"{path}/".startswith(f"{prefix}/"):
                return path.removeprefix(prefix) or "/"
        return path


def _unknown_host_message(host: str) -> str:
    """Return the text of the 403 response, which says how to allow the host name."""
    name = host_name(host)
    # The name goes into a command that the user may paste into a shell, so it must be harmless.
    if not re.fullmatch(r"[\w.-]{1,253}", name, re.ASCII):
        name = "NAME"
    return (
        "This server does not accept the host name in the address. If that name is yours, restart"
        f" the server with: pgg view --allow-host {name}\n"
    )


def _only_page_messages(receive: Any) -> Any:
    """Wrap a websocket's ASGI `receive`, so that it drops messages that the page never sends."""

    async def filtered() -> dict[str, Any]:
        while True:
            message = await receive()
            if message["type"] != "websocket.receive" or is_page_message(message):
                return message

    return filtered
