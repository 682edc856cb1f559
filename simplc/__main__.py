"""`python -m simplc` is the `simplc` command."""

import sys

from simplc.cli import main

if __name__ == "__main__":
    sys.exit(main())
