"""Who neighbours whom, and who cooperates at the start."""
