"""Start the web server for `pgg view`. Neither the server nor the page uses the internet."""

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
from ...files.networks import as_network
from ...notices import flush_notices
from ...values.checks import check_whole
from ...values.kinds import Kinds
from .hosts import HostPolicy

_SOLARA_SETTINGS = {
    "SOLARA_APP": f"{__package__}.app",
    "SOLARA_MODE": "production",  # In any other mode, the page embeds a remote frame.
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    # If a visitor loses the connection without closing the page, their state is kept this long.
    "SOLARA_KERNEL_CULL_TIMEOUT": "60s",
    "SOLARA_ASSETS_PROXY": "True",  # Without this, the page loads remote scripts in VS Code.
    "SOLARA_ASSETS_EXTRA_LOCATIONS": f"{__package__}.assets",
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "Spatial public goods game",
}
# Each of these settings needs different compiled code. The server compiles them all at the start,
# so that no visitor has to wait.
_ON_LATTICE: dict[str, Any] = {"size": 30}
_ON_NETWORK: dict[str, Any] = {"network": "ring(500)"}
_WITH_FERMI: dict[str, Any] = {"size": 30, "rule": "fermi"}
_WARM_UP_SETTINGS = [
    _ON_LATTICE,
    _ON_NETWORK,
    {"size": 30, "neighborhood": "moore"},
    _WITH_FERMI,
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
    """Serve the page until the process is interrupted.

    `prefix` is the path under which a proxy shows the page. `model` is the file of a user's model,
    and `network` is the name or file of the network that every visitor starts on.
    """
    prefix = _checked_prefix(prefix or os.environ.get("SOLARA_ROOT_PATH", ""))
    with _listen(host, check_whole("port", port, 0, 65535)) as listener:
        hosts = HostPolicy.for_server(listener.getsockname()[0], prefix, allowed_hosts)
        # Without this, each small message waits about 40 ms until the previous one is acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Solara reads its settings when it is first imported, so the imports come after this.
        os.environ.update(_SOLARA_SETTINGS)
        os.environ["SOLARA_ROOT_PATH"] = prefix
        from ...experiments.workers.process import keep_progress_bars_in_process
        from . import app as page_app
        from .state.model_source import ModelSource
        from .state.scene import PAGE_CAPACITY

        page_app.source = None if model is None else ModelSource(model)
        page_app.network = as_network(network, PAGE_CAPACITY)
        flush_notices()
        keep_progress_bars_in_process()
        print("Starting. The first start takes some seconds, to compile the code.", flush=True)
        users_model = page_app.source.last_good.model if page_app.source else None
        kinds = users_model.kinds if users_model and users_model.is_plain_game else None
        if kinds:
            _compile(_ON_NETWORK if network else _ON_LATTICE, kinds=kinds)
        else:
            _compile({"network": page_app.network} if network else _ON_LATTICE)

        # The first warning is about embedding the page in a frame, and the second is about a base
        # URL. The page uses neither.
        warnings.filterwarnings("ignore", "Cookies with samesite")
        warnings.filterwarnings("ignore", "base url .* does not end with root path")
        import uvicorn
        from solara.server.starlette import app

        from .middleware import Middleware
        from .state.time_limit import stop_waiting

        # This thread must start after the imports and filters above. Numba saves and restores the
        # warning filters as it compiles, which would undo any filter that was set meanwhile.
        threading.Thread(target=_compile_the_rest, args=(kinds,), daemon=True).start()
        url = _page_url(host, listener.getsockname()[1], prefix)
        print(f"The page is at {url} (Ctrl-C stops it)", flush=True)
        if open_browser:  # The socket is already listening, so an early request just waits.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        config = uvicorn.Config(
            Middleware(app, prefix, hosts),
            log_level="warning",
            ws_max_size=25_000_000,
            timeout_graceful_shutdown=2,
        )

        class Server(uvicorn.Server):
            def handle_exit(self, signal: int, frame: Any) -> None:
                stop_waiting()  # Otherwise a user's stuck rule would hold up the shutdown.
                super().handle_exit(signal, frame)

        Server(config).run(sockets=[listener])


def _page_url(host: str, port: int, prefix: str) -> str:
    """Return the address at which a browser on this computer finds the page."""
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    if ":" in name:
        name = f"[{name}]"
    path = f"{prefix}/" if prefix else ""
    return f"http://{name}:{port}{path}"


def _checked_prefix(prefix: str) -> str:
    """Return the prefix with a leading slash and no trailing slash, or "" for the root."""
    if not re.fullmatch(r"[\w/.~%@+-]*", prefix, re.ASCII):
        raise invalid_value("prefix", prefix, "a path such as /user/me/proxy/8765")
    return f"/{prefix.strip('/')}".rstrip("/")


def _listen(host: str, port: int) -> socket.socket:
    """Return a listening socket, or raise InputError if the address cannot be used."""
    if not host.strip():  # A socket would take an empty host to mean every address.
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


def _compile_the_rest(kinds: Kinds | None) -> None:
    """Compile the code for a user's game, for the paper's model, and for the lesson on loners."""
    from .state.lesson_game import LESSON_GAME

    if kinds:
        _compile(*_WARM_UP_SETTINGS, kinds=kinds)
    _compile(*_WARM_UP_SETTINGS)
    _compile(_WITH_FERMI, kinds=LESSON_GAME.kinds)


def _compile(*settings: dict[str, Any], kinds: Kinds | None = None) -> None:
    """Make Numba compile the fast engine for each of the settings, by running one step.

    With `kinds`, it compiles for any game with as many kinds. A stand-in is run, since a user's
    function might fail.
    """
    from ...custom.description import CustomModel
    from ...engines import FAST
    from ...experiments.points import one_point
    from ...experiments.sweep import sweep
    from ...games.decorator import game

    model = game(kinds.cooperating, kinds.others)(lambda me, group, *, r: 0) if kinds else None
    custom = CustomModel(model) if model else None
    for each in settings:
        FAST.new_stepper(one_point(custom, each), 0, custom).step()
        sweep(**each, model=model, r=4, runs=1, max_steps=1, engine=FAST.name, progress=False)
