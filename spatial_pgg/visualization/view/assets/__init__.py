"""A style sheet and a script that Solara's server adds to the HTML document around the page."""
