"""The command, and python -m allstable."""

import sys

from allstable import interrupts


def main() -> None:
    """Loading takes a moment, in which Ctrl-C must end the command as quietly as later."""
    try:
        with interrupts.remembering():
            from allstable import cli

            cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
