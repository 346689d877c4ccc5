"""The command, and python -m allstable."""

import sys

from allstable.support import interrupts


def main() -> None:
    """Run the command. Ctrl-C ends it without a traceback, even while it is loading."""
    try:
        with interrupts.remembering():
            from allstable import cli

            cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
