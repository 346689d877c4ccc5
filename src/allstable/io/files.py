"""The one place where files are written."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.text import plain


def check_target(path: Any, suffixes: Iterable[str], inputs: Iterable[Any] = ()) -> str:
    """Refuse a bad output before the work is done. Return its suffix."""
    file, allowed = Path(path), list(suffixes)
    for source in inputs:
        if os.path.exists(file) and os.path.exists(source) and file.samefile(source):
            raise InputError(
                f"{plain(path)} is an input, and is never overwritten. Choose another name."
            )
    if file.suffix.lower() not in allowed:
        raise InputError(
            f"{plain(path)}: this cannot be written. End the name in {', '.join(allowed)}."
        )
    if os.path.isdir(file) or not os.path.isdir(file.parent):
        raise InputError(
            f"{plain(path)} is a folder, or in one that does not exist. Choose another name."
        )
    return file.suffix.lower()


def write_file(path: Any, content: str | bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    file = Path(os.path.realpath(path))
    draft = file.with_name(f".{secrets.token_hex(6)}.part")
    data = content if isinstance(content, bytes) else content.encode(errors="backslashreplace")
    try:
        with draft.open("xb") as stream:
            if file.exists():
                draft.chmod(file.stat().st_mode)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def unwritable(path: Any, error: OSError) -> InputError:
    return InputError(
        f"{plain(path)} cannot be written: {error.strerror}. Close it if it is open, or choose"
        " another place."
    )
