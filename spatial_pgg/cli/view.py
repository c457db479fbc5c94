"""`pgg view`: serve the interactive web page."""

from typing import Any

from ..visualization.view.server import serve
from .arguments import pop_single_values
from .parser import HOST, PORT


def run(settings: dict[str, Any]) -> None:
    serve(
        settings.get("host", HOST),
        settings.get("port", PORT),
        open_browser="no_open" not in settings,
        prefix=settings.get("prefix"),
        model=settings.get("model"),
        network=pop_single_values(settings).get("network"),
        allowed_hosts=settings.get("allow_host", []),
    )
