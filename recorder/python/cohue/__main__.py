"""The `cohue` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would keep Ctrl-C until the command is over.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
