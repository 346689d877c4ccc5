"""Commands that can be pasted into a shell."""

import os
import re
import shlex
from collections.abc import Iterable

from allstable.support.text import plain


def command_line(words: Iterable[str], windows: bool = os.name == "nt") -> str:
    r"""One printable line, which the shell splits into these words.

    >>> print(command_line(["--correct", "R&D", "Art\nand law"], windows=False))
    --correct 'R&D' $'Art\nand law'
    >>> print(command_line(["--correct", "R&D", 'A "B" C'], windows=True))
    --correct "R&D" "A ""B"" C"
    """
    return " ".join(map(_for_windows if windows else _for_posix, words))


def as_operand(path: str) -> str:
    """A path that will not be taken for a flag."""
    return os.curdir + os.sep + path if path.startswith("-") else path


def _for_posix(word: str) -> str:
    return shlex.quote(word) if plain(word) == word else f"$'{''.join(map(_escaped, word))}'"


def _escaped(character: str) -> str:
    if character in "\\\t\n\r":
        return ascii(character)[1:-1]
    if character not in "'!" and plain(character) == character:  # ! would recall the history
        return character
    # Bytes, since \u depends on the shell and its locale. A file's name may be no valid UTF-8.
    errors = "surrogateescape" if "\udc80" <= character <= "\udcff" else "surrogatepass"
    return "".join(f"\\{byte:03o}" for byte in character.encode(errors=errors))


def _for_windows(word: str) -> str:
    word = plain(word)  # its prompt has no way to take a control character
    if re.fullmatch(r"[\w.:=+/\\-]+", word):
        return word
    # A backslash is an escape only before a quote, and the closing one counts.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
