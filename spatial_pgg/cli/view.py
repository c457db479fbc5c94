"""pgg view"""

from typing import Any

from ..visualization.view.server import serve
from .arguments import pop_single_values
from .parser import HOST, PORT


def run(settings: dict[str, Any]) -> None:
    host, port = settings.get("host", HOST), settings.get("port", PORT)
    options = (
        settings.get("prefix"),
        settings.get("model"),
        pop_single_values(settings).get("network"),
    )
    serve(host, port, "no_open" not in settings, *options, settings.get("allow_host", []))
