"""Render the state of a visitor's page (a `Lab`) as HTML, from the Jinja templates.

Jinja escapes every value, so text from a visitor or from a user's model cannot become markup.
"""

import re

import jinja2
from markupsafe import Markup, escape

from ...files.patterns import MAX_UPLOAD_BYTES
from ..labels import kind_colors
from .state import choices, command
from .state.board_actions import brush_of
from .state.engine_choice import needs_agents
from .state.lab import Lab
from .state.lessons import LESSONS
from .template_helpers import controls, experiment, inspector, kinds, lesson, readouts, theory
from .template_helpers.glossary import GLOSSARY


def _with_subscripts(text: str) -> Markup:
    """Escape the text, and write w_L and w_R with subscripts. This is the filter `sub`."""
    return Markup(re.sub(r"\bw_([LR])\b", r"w<sub>\1</sub>", str(escape(text))))


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters["sub"] = _with_subscripts
_TEMPLATES.globals.update(
    choices=choices,
    controls=controls,
    experiment=experiment,
    inspector=inspector,
    lesson_view=lesson,
    readouts=readouts,
    theory=theory,
    kind_view=kinds,
    command=command,
    brush_of=brush_of,
    needs_agents=needs_agents,
    kind_colors=kind_colors,
    glossary=GLOSSARY,
    lessons=LESSONS,
    max_upload_bytes=MAX_UPLOAD_BYTES,
)


def page_html(lab: Lab) -> str:
    """Return the HTML of the page, with an empty place for the result of `readouts_html`."""
    return _TEMPLATES.get_template("page.html").render(lab=lab)


def readouts_html(lab: Lab) -> str:
    """Return the HTML of the *readouts*, which are the panels beside the lattice or network.

    They show the selected player, the charts, and the command that repeats the run. They are
    rendered separately from the rest of the page because they keep changing during play.
    """
    return _TEMPLATES.get_template("readouts.html").render(lab=lab, inspection=lab.inspection())
