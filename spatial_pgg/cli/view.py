"""pgg view"""

from typing import Any

from ..visualization.view.server import serve
from .parser import HOST, PORT


def run(settings: dict[str, Any]) -> None:
    host, port = settings.get("host", HOST), settings.get("port", PORT)
    serve(host, port, "no_open" not in settings, settings.get("model"), settings.get("prefix"))
