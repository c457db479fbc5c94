"""The games of examples/games, and their files."""

import inspect

from examples.games.loners import loners
from examples.games.punishment import punishment
from examples.games.threshold import threshold

LONERS_FILE = inspect.getfile(loners)
PUNISHMENT_FILE = inspect.getfile(punishment)
THRESHOLD_FILE = inspect.getfile(threshold)
