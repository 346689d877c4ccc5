"""The one place where files are opened: read whole, and written atomically."""

import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

from allstable.errors import InputError
from allstable.io import limits
from allstable.io.problems import Place, refusal
from allstable.support import interrupts
from allstable.support.text import plain, suggestion


def read_file(path: str | os.PathLike[str]) -> bytes:
    file, place = Path(path), Place(plain(os.fspath(path)))
    try:
        limits.check(place, "its size in bytes", file.stat().st_size, limits.FILE_BYTES)
        with file.open("rb") as stream:
            return stream.read() if file.is_file() else read_stream(stream, place)
    except FileNotFoundError:
        nearby = os.listdir(file.parent) if os.access(file.parent, os.R_OK) else []
        near = suggestion(file.name, nearby) or " Check the name and the folder."
        raise refusal("no-file", place, f"there is no such file.{near}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise refusal("no-file", place, f"{cause}. Give a file that can be read.") from None


def read_stream(stream: BinaryIO, place: Place) -> bytes:
    data = b""
    while len(data) <= limits.FILE_BYTES // 8 and (more := stream.read(1 << 26)):
        if isinstance(more, str):
            raise refusal("no-file", place, 'it is open as text. Open it with mode "rb".')
        data += more
    limits.check(place, "the length of this stream", len(data), limits.FILE_BYTES // 8)
    return data


def check_target(path: Any, suffixes: Iterable[str], inputs: Iterable[Any] = ()) -> str:
    """Refuse a bad output before the work is done. Return its suffix."""
    file, name, allowed = Path(path), plain(path), list(suffixes)
    if os.path.exists(file) and any(map(file.samefile, filter(os.path.exists, inputs))):
        raise InputError(f"{name} is an input, and is never overwritten. Choose another name.")
    if file.suffix.lower() not in allowed:
        raise InputError(f"{name}: this cannot be written. End the name in {', '.join(allowed)}.")
    if os.path.isdir(file) or not os.path.isdir(file.parent):
        raise InputError(f"{name} is a folder, or in one that does not exist. Choose another name.")
    _refuse_if_read_only(path)
    return file.suffix.lower()


def write_file(path: Any, content: str | bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    write_files({path: content})


def write_files(contents: Mapping[Any, str | bytes]) -> None:
    """Every file is drafted in full before any is replaced."""
    drafts: dict[Any, tuple[Path, Path]] = {}
    try:
        for path, content in contents.items():
            _refuse_if_read_only(path)
            file = Path(os.path.realpath(path))
            drafts[path] = file.with_name(f".{secrets.token_hex(6)}.part"), file
            _draft(*drafts[path], content)
        interrupts.check()
        for path in drafts:
            os.replace(*drafts[path])
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        for draft, _ in drafts.values():
            if os.path.exists(draft):
                draft.unlink()


def _draft(draft: Path, file: Path, content: str | bytes) -> None:
    if file.exists():
        file.open("r+b").close()  # on Windows this fails now if a spreadsheet program holds it
    with draft.open("xb") as stream:
        if file.exists():
            draft.chmod(file.stat().st_mode)
        stream.write(content if isinstance(content, bytes) else encoded(content))
        stream.flush()
        os.fsync(stream.fileno())


def encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _refuse_if_read_only(path: Any) -> None:
    """Renaming over a file would ignore that, and so would root."""
    if os.path.exists(path) and not (os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{plain(path)} is read-only. Make it writable, or choose another name.")


def unwritable(path: Any, error: OSError) -> InputError:
    cause = f"{plain(path)} cannot be written: {error.strerror}."
    return InputError(f"{cause} Close it if it is open, or choose another place.")
