"""`python -m cdmpi.extend CONFIG` is `cdmpi extend CONFIG`."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main(["extend", *sys.argv[1:]]))
