"""`python -m simplc.marking` is the `simplc-test` command."""

import sys

from simplc.marking.command import main

if __name__ == "__main__":
    sys.exit(main())
