"""The command as a process of its own, and its pairs as numbers."""

import sys

COMMAND = [sys.executable, "-m", "allstable"]


def numbers(pairs):
    return frozenset((int(a), int(b)) for a, b in pairs)
