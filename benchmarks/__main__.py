"""Runs the benchmarks, each in a process of its own so that none warms or burdens the next."""

import argparse
import subprocess
import sys
from pathlib import Path

NAMES = (
    *("gradient", "sweeps", "sparse", "rates", "quantum", "improve", "edits", "sparse_search", "costs"),
    *("reading", "backtest", "expected_gain", "memory", "cases", "rate_fits"),
    *("requests", "scale", "first_results", "load", "browser"),
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)} (default: all)")
    names = parser.parse_args().names or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(NAMES)}")
    failed = []
    for name in names:
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], cwd=Path(__file__).parents[1]):
            failed.append(name)
        print(flush=True)
    if failed:
        print(f"Did not finish: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
