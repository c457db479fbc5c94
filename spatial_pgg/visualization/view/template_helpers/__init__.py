"""Functions that the Jinja templates call to make the page's controls, charts and sentences."""
