"""Functions that the Jinja templates call to turn a lab into controls, charts and sentences."""
