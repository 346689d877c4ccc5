"""The private folder of uploads. No name and no recipe leads out of it."""

import re
import shutil
from collections.abc import AsyncIterator, Callable, Iterable
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import NamedTemporaryFile

from allstable import InputError, Recipe

_MOST_FILES = 20
_DEVICE = re.compile(r"(?i)(con(in\$|out\$)?|prn|aux|nul|com.|lpt.) *(\.|$)")  # on Windows


class TooLarge(InputError):
    pass


class Uploads:
    def __init__(self, private: Path, most_bytes: int) -> None:
        self.folder, self.results = private / "files", private / "results"
        self.names: list[str] = []
        self.most_bytes = most_bytes
        for folder in (self.folder, self.results):
            folder.mkdir(0o700)

    async def receive(self, name: str, declared: int, chunks: AsyncIterator[bytes]) -> str:
        """The name under which it is kept."""
        name = self._admitted(name, declared)
        with NamedTemporaryFile(dir=self.results, delete=False) as draft:
            try:
                async for chunk in chunks:
                    self._admitted(name, draft.tell() + len(chunk))
                    draft.write(chunk)
                draft.close()
                self._keep(name, Path(draft.name).replace)
            finally:
                draft.close()
                Path(draft.name).unlink(missing_ok=True)
        return name

    def copy(self, paths: Iterable[Path]) -> None:
        """Files that the app's own user named. A recipe among them brings its files along."""
        origins: dict[str, Path] = {}

        def copied(path: Path) -> str:
            try:
                name = self._admitted(path.name, path.stat().st_size)
                if not origins.setdefault(name.casefold(), path).samefile(path):
                    raise InputError(f"Two of the files are named {name}. Rename one.")
                self._keep(name, lambda target: shutil.copyfile(path, target))
            except OSError as error:
                raise InputError(
                    f"{path}: {error.strerror}. Give a file that can be read."
                ) from None
            return name

        for path in paths:
            if is_recipe(name := copied(path)):
                recipe = _with_files(
                    Recipe.load(path), lambda file: self.folder / copied(Path(file))
                )
                recipe.save(self.folder / name)

    def remove(self, name: str) -> None:
        self.names.remove(name)
        (self.folder / name).unlink()

    def _admitted(self, given: str, size: int) -> str:
        name = bare_name(given)
        if size > self.most_bytes:
            raise TooLarge(f"{name} is over the limit of {self.most_bytes:,} bytes for a file.")
        if len(self.names) >= _MOST_FILES and name not in self.names:
            raise InputError(f"There are {_MOST_FILES} files already. Remove some first.")
        return name

    def _keep(self, name: str, write: Callable[[Path], object]) -> None:
        for other in [each for each in self.names if each.casefold() == name.casefold()]:
            self.remove(other)
        write(self.folder / name)
        self.names.append(name)


def bare_name(given: str) -> str:
    """A name that is a plain file's on any system.

    >>> [bare_name(each) for each in ("../../a.csv", "C:\\\\b?.csv", "..", "nul.csv")]
    ['a.csv', 'b_.csv', 'file', '_nul.csv']
    """
    letters = (c if c.isprintable() and c not in '<>:"|?*' else "_" for c in _last_part(given))
    name = "".join(letters).encode()[-200:].decode(errors="ignore").strip(". ") or "file"
    return f"_{name}" if _DEVICE.match(name) else name


def _last_part(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def is_recipe(name: str) -> bool:
    return name.lower().endswith(".toml")


def is_record(name: str) -> bool:
    return name.lower().endswith(".zip")


def confined_recipe(name: str, uploaded: list[str]) -> Recipe:
    """An uploaded recipe, which can name only other uploads."""

    def upload(file: str) -> str:
        path = PureWindowsPath(file)  # which knows both kinds of slash
        if path.anchor or ".." in path.parts:
            raise InputError(
                f"{name} names {file}, which lies outside the files that were added. In the recipe,"
                " give just the file's name, and add that file here."
            )
        if bare_name(file) not in uploaded:
            raise InputError(f"{name} needs the file {bare_name(file)}. Add it.")
        return bare_name(file)

    return _with_files(Recipe.load(name), upload)


def _with_files(recipe: Recipe, moved: Callable[[str], object]) -> Recipe:
    tables = {
        role: table if table.file is None else replace(table, file=moved(str(table.file)))
        for role, table in recipe.tables.items()
    }
    return replace(recipe, tables=tables)
