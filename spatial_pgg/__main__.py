"""Run the `pgg` command as `python -m spatial_pgg`."""

from .cli import main

main()
