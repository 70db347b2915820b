"""`python -m inferability`, the same as the `inferability` command."""

import sys

from inferability.cli.parser import run

if __name__ == "__main__":
    sys.exit(run(None))
