"""Keeps Solara from contacting its website when a notebook shows `Page` or `LatticeView`."""

import solara.checks
import solara.server.settings


def keep_solara_offline() -> None:
    solara.checks.should_perform_jupyter_check = lambda: False
    solara.server.settings.telemetry.mixpanel_enable = False
