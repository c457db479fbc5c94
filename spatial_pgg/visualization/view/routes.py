"""The allowlist of the requests and websocket messages that the page needs.

Solara has more routes, and some are harmful. Its route for cached scripts deletes any folder in
the cache that a request names, and downloads any file that the cache lacks. Other routes reveal the
server's memory use and its visitors.
"""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import solara.server.server
import solara.server.settings
from solara.server.kernel import deserialize_binary_message

_FILE = r"(?P<file>(/[\w@-][\w@.-]*)+\.(css|js|woff2?|ttf|eot|svg|png|ico))"
_SCRIPTS = re.compile(rf"/_solara/cdn(?=/(@widgetti/|font-awesome@|requirejs@)){_FILE}", re.ASCII)
_EXTENSION = re.compile(rf"/jupyter/nbextensions{_FILE}", re.ASCII)
_STATIC = re.compile(rf"/static{_FILE}", re.ASCII)
_KERNEL = re.compile(r"/jupyter/api/kernels/[\w-]+", re.ASCII)
_CHANNELS = re.compile(rf"{_KERNEL.pattern}/channels", re.ASCII)
_CLOSE = re.compile(r"/_solara/api/close/[\w-]+", re.ASCII)
# The page opens these Jupyter channels to start its app, and to fetch its widgets again after a
# lost connection.
_COMM_TARGETS = ("solara.control", "jupyter.widget.control")


def is_page_request(scope: dict[str, Any]) -> bool:
    """Return whether the page could make this request. The caller has removed any proxy prefix."""
    path = scope["path"]
    has_session = "session_id" in parse_qs(scope["query_string"].decode("latin-1"))
    if scope["type"] == "websocket":
        return has_session and bool(_CHANNELS.fullmatch(path))
    if scope["method"] == "POST":
        return has_session and bool(_CLOSE.fullmatch(path))
    if scope["method"] not in ("GET", "HEAD"):
        return False
    if script := _SCRIPTS.fullmatch(path):
        return _is_installed(script["file"])
    if extension := _EXTENSION.fullmatch(path):
        return _is_in_an_enabled_extension(extension["file"])
    # A static file need not exist, because Solara answers a missing one with a plain "not found".
    return path in ("/", "/readyz") or bool(_STATIC.fullmatch(path) or _KERNEL.fullmatch(path))


def is_page_message(message: dict[str, Any]) -> bool:
    """Return whether the page could send this websocket message.

    Messages need a filter because Jupyter's protocol lets a browser create any kind of widget on
    the server.
    """
    try:
        if message.get("text") is not None:
            sent = json.loads(message["text"])
        else:
            sent = deserialize_binary_message(message["bytes"])
        is_opening = sent["header"]["msg_type"] == "comm_open"
        return not is_opening or sent["content"]["target_name"] in _COMM_TARGETS
    except Exception:  # The page never sends a malformed message.
        return False


def _is_installed(file: str) -> bool:
    """Return whether Solara's script cache has the file, so that no download is needed."""
    try:
        return Path(f"{solara.server.settings.assets.proxy_cache_dir}{file}").is_file()
    except OSError:  # The name may be too long, for example.
        return False


def _is_in_an_enabled_extension(file: str) -> bool:
    """Return whether Solara's page loads the Jupyter extension that the file belongs to."""
    enabled, _ = solara.server.server.get_nbextensions()
    return file.split("/")[1].removesuffix(".js") in {name.partition("/")[0] for name in enabled}
