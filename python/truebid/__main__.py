"""The `truebid` command."""

import signal
import sys

from truebid import _core


def main() -> int:
    """Runs the command on this process's arguments, and gives its exit status."""
    # Python's handler would wait for the command to return. A study installs its own, and stops at a checkpoint.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command_line(["truebid", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
