"""The `kspine` command, which is also `python -m kspine`."""

import signal
import sys

from . import _native
from ._experiment import PROGRAM


def main() -> int:
    """Runs the command line, and returns the exit status."""
    # The command handles Ctrl-C and cleans up by itself, so Python's handler is removed.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(PROGRAM, ["kspine", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
