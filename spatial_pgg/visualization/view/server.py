"""Serves the page, with nothing fetched from or sent to the network."""

import errno
import os
import re
import socket
import threading
import warnings
import webbrowser
from collections.abc import Iterable
from typing import Any

from ...errors import InputError, invalid_value, short_repr
from ...files.networks import as_network, with_network
from ...notices import flush_notices
from ...values.checks import check_whole
from .hosts import HostPolicy

_SOLARA_SETTINGS = {
    "SOLARA_APP": f"{__package__}.app",
    "SOLARA_MODE": "production",  # otherwise the page embeds a remote frame
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_KERNEL_CULL_TIMEOUT": "60s",  # for a visitor who vanishes without closing the page
    "SOLARA_ASSETS_PROXY": "True",  # in VS Code, the page would otherwise load remote scripts
    "SOLARA_ASSETS_EXTRA_LOCATIONS": f"{__package__}.assets",
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "Spatial public goods game",
}
# Each has compiled code of its own, for which no visitor should have to wait.
_WARM_UP_SETTINGS: list[dict[str, Any]] = [
    {"size": 30},
    {"network": "ring(500)"},
    {"size": 30, "neighborhood": "moore"},
    {"size": 30, "rule": "fermi"},
    {"size": 200},
]


def serve(
    host: str,
    port: int,
    open_browser: bool,
    prefix: str | None,
    model: str | None,
    network: str | None,
    allowed_hosts: Iterable[str] = (),
) -> None:
    prefix = _checked_prefix(prefix or os.environ.get("SOLARA_ROOT_PATH", ""))
    with _listen(host, check_whole("port", port, 0, 65535)) as listener:
        hosts = HostPolicy.for_server(listener.getsockname()[0], prefix, allowed_hosts)
        # Without this, each small message waits some 40 ms for the last to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        os.environ.update(_SOLARA_SETTINGS)  # read when Solara is first imported
        os.environ["SOLARA_ROOT_PATH"] = prefix
        from . import app as page_app
        from .state.model_source import ModelSource
        from .state.scene import PAGE_CAPACITY

        page_app.source = None if model is None else ModelSource(model)
        page_app.network = as_network(network, PAGE_CAPACITY)
        flush_notices()
        print("Starting; the first time, compiling takes some seconds.", flush=True)
        _compile({"network": page_app.network} if network else _WARM_UP_SETTINGS[0])

        warnings.filterwarnings("ignore", "Cookies with samesite")  # about embedding in frames
        warnings.filterwarnings("ignore", "base url .* does not end with root path")  # unused
        import uvicorn
        from solara.server.starlette import app

        from .middleware import Middleware

        # Only now: Numba restores the warnings' filters, and so would undo those set meanwhile.
        threading.Thread(target=_compile, args=_WARM_UP_SETTINGS, daemon=True).start()
        url = _page_url(host, listener.getsockname()[1], prefix)
        print(f"The page is at {url} (Ctrl-C stops it)", flush=True)
        if open_browser:  # the socket already listens, so an early request only waits
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        config = uvicorn.Config(
            Middleware(app, prefix, hosts),
            log_level="warning",
            ws_max_size=25_000_000,
            timeout_graceful_shutdown=2,
        )
        uvicorn.Server(config).run(sockets=[listener])


def _page_url(host: str, port: int, prefix: str) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    if ":" in name:
        name = f"[{name}]"
    path = f"{prefix}/" if prefix else ""
    return f"http://{name}:{port}{path}"


def _checked_prefix(prefix: str) -> str:
    """Return the prefix with a slash before it and none after, or "" for the root."""
    if not re.fullmatch(r"[\w/.~%@+-]*", prefix, re.ASCII):
        raise invalid_value("prefix", prefix, "a path such as /user/me/proxy/8765")
    return f"/{prefix.strip('/')}".rstrip("/")


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():  # which a socket would take to mean every address
        raise InputError("host must be an address, such as 127.0.0.1")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use; choose another with --port") from None
        raise InputError(
            f"cannot listen on host {short_repr(host)}, port {port}: {error}"
        ) from None


def _compile(*settings: dict[str, Any]) -> None:
    from ...engines import FAST
    from ...experiments.sweep import sweep
    from ...parameters import Parameters

    for each in settings:
        FAST.new_stepper(Parameters.checked(**with_network(each, FAST.largest)), seed=0).step()
        sweep(**each, r=4, runs=1, max_steps=1, engine=FAST.name, progress=False)
