"""Where blocks of runs are computed."""
