"""python -m benchmarks [NAME ...]"""

import importlib
import os
import platform
import sys

# Peers get one thread, as we do.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

NAMES = (
    "examples", "files", "weather", "sizing", "dispatch", "network", "network_search",
    "network_village", "services", "search_speed", "search_quality", "cec2009", "papers", "optimal",
    "building", "years", "controller", "deadline", "feeder", "small_budgets", "search_peers",
    "papers_wolves", "papers_second_island", "papers_reef",
)  # fmt: skip

if __name__ == "__main__":
    wanted = sys.argv[1:] or NAMES
    if unknown := set(wanted) - set(NAMES):
        sys.exit(f"there is no benchmark {min(unknown)!r}; expected one of {', '.join(NAMES)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in wanted:
        print(f"\n## {name}\n", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
