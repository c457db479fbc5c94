"""Run the benchmarks that are named on the command line, or all of them."""

import sys
from importlib import import_module

NAMES = ("agents", "engines", "networks", "games", "storage", "view")

if not set(sys.argv[1:]) <= set(NAMES):
    sys.exit("usage: python -m benchmarks " + " ".join(f"[{name}]" for name in NAMES))
for name in sys.argv[1:] or NAMES:
    benchmark = import_module(f".{name}", __package__)
    print(f"\n{benchmark.__doc__}", flush=True)
    benchmark.main()
