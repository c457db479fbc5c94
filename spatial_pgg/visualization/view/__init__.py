"""The web page that `pgg view` serves and that `Page` shows in a notebook.

Each visitor has a `Lab` (in `state/`), which holds their settings and their run. A click travels
like this:

1. The script in `browser/` sends a message to the widget in `widget.py`.
2. `messages.py` calls the matching action on the lab, and the lab signals that it has changed.
3. `rendering.py` makes new HTML from `templates/`, with the help of `template_helpers/`.
4. The widget sends that HTML to the browser, with the data for drawing the lattice or network.

`server.py` starts the web server. `middleware.py`, `hosts.py` and `routes.py` limit which requests
it answers.
"""
