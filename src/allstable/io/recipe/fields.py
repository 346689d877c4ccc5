"""A recipe: plain data that says how a market is read, and its TOML."""

import os
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.io.files import check_target, read_file, write_file
from allstable.io.options import SIDES, TABLE_LAYOUTS, TABLES, TEXT_LAYOUTS
from allstable.io.problems import Place, refusal
from allstable.io.sources.source import Sources
from allstable.rules.instance import INPUTS, SEASON_ROLES
from allstable.support.nouns import checked_nouns
from allstable.support.text import plain, quote, some, suggestion

FORMAT = 1
RULE_ROLES = tuple(INPUTS)
ROLES = ("market", *SIDES, *TABLES)
_LAST: tuple[str, ...] = ("corrections", "digests")  # the sections that end the TOML

ColumnRef = str | int  # a header, a number from 1, or a range such as "3..7" or "3.."


@dataclass(frozen=True)
class TableRecipe:
    """How one table is read. The manual's page on recipes describes each field.

    `None` leaves a field to the guess or, in a recipe that is followed, to its default.

    Attributes
    ----------
    file, sheet, encoding, separator, given
        Where the cells are, or what stands in place of a file.
    rows, columns, turned, header_row, upper_header_row, first_row, only, skip, fill_down
        What is done to the grid, in this order.
    layout, names, join, count_from, choices, value, capacity, time, identity, ignored, details, by
        The roles of the columns.
    values, scale, part, decimal, blank, split, prefix, labels, mutual, tied
        What the cells mean.
    keep, told_apart_by, add, unlisted, changes
        Who the agents are.

    Examples
    --------
    >>> import allstable
    >>> table = allstable.preview(b"Name,Choice 1\\nAnn,Art", b"Art,Ann").recipe.tables["left"]
    >>> table.layout, table.header_row, table.names
    ('columns', 1, ('Name',))
    """

    file: Any = None
    sheet: ColumnRef | None = None
    encoding: str | None = None
    separator: str | None = None
    given: Any = None  # in place of a file: a number, a mapping, a list of names, or "lottery"
    rows: str | None = None
    columns: tuple[str, ...] | None = None
    turned: bool | None = None
    header_row: int | None = None
    upper_header_row: int | None = None
    first_row: int | None = None
    only: tuple[ColumnRef, ...] | None = None
    skip: tuple[ColumnRef, ...] = ()
    fill_down: bool | None = None
    layout: str | None = None
    names: tuple[ColumnRef, ...] | None = None
    join: str | None = None
    count_from: int | None = None
    choices: tuple[ColumnRef, ...] | None = None
    value: ColumnRef | None = None
    capacity: ColumnRef | None = None
    time: tuple[ColumnRef, ...] | None = None
    identity: tuple[ColumnRef, ...] | None = None
    ignored: tuple[ColumnRef, ...] = ()
    values: str | None = None
    scale: tuple[str, ...] | None = None
    part: int | None = None
    decimal: str | None = None
    blank: tuple[str, ...] = ()
    split: str | None = None
    prefix: str | None = None
    labels: bool | None = None
    keep: str | None = None
    add: tuple[str, ...] = ()
    unlisted: str | None = None
    changes: Mapping[str, int | str] | None = None
    mutual: bool | None = None
    details: tuple[ColumnRef, ...] | None = None
    tied: bool | None = None
    by: tuple[ColumnRef, ...] | None = None
    told_apart_by: ColumnRef | None = None

    def _but(self, **changes: Any) -> "TableRecipe":
        return replace(self, **changes)

    def _is_beside(self, other: "TableRecipe") -> bool:
        """Whether both are on one sheet of one file."""
        are_named = all(isinstance(it.file, str | os.PathLike | bytes) for it in (self, other))
        is_same = self.file == other.file if are_named else self.file is other.file
        return is_same and self.sheet == other.sheet

    def _filled(self, **guesses: Any) -> "TableRecipe":
        """With those of the guesses whose fields are not fixed already."""
        return self._but(**{key: new for key, new in guesses.items() if getattr(self, key) is None})


@dataclass(frozen=True)
class Recipe:
    """Everything that is needed to read a market, and to get the same result again.

    `allstable.read` follows a recipe without guessing, and still audits what it reads.

    Attributes
    ----------
    tables : mapping of str to TableRecipe
        By role: "left" and "right", or "market" for a file in a whole-market format; and any of
        "capacities", "left_capacities", "right_order", "left_priority", "right_priority",
        "left_details", "right_details" and "roster", and the tables of rules.
    corrections : mapping of str to str
        Misspelt names, and what each should be.
    accept : tuple of str
        The codes of doubts that were looked at and accepted. They lapse when an input changes.
    unknown, cutoff, ties, seed, tie_effort, tie_goal, even, draw, nouns, strict
        As in `allstable.read`. The seed is not used once an input has changed.
    objective : str or None
        What the command's `--by` is, unless it is given. Without `tie_goal`, it is that too.
    digests : mapping of str to str
        The SHA-256 of each role's file when the recipe was made.
    one_group : bool or None
        Whether the "left" table is one group whose members list each other, with no right side.
    drop : tuple of str
        Unknown names to take off the lists. Any other unknown name is still asked about.
    zeros : bool or None
        Whether a number that a workbook shows as 00007 is read so, and not as 7.

    Examples
    --------
    >>> import allstable
    >>> recipe = allstable.preview(b"Ann,Art\\nBob,Art", b"Art,Bob,Ann").recipe
    >>> allstable.read(recipe.with_fields({"capacities.given": 2})).capacities()
    {'Art': 2}
    """

    tables: Mapping[str, TableRecipe] = field(default_factory=dict)
    corrections: Mapping[str, str] = field(default_factory=dict)
    accept: tuple[str, ...] = ()
    unknown: str | None = None
    cutoff: float | None = None
    ties: str | None = None
    seed: int | str | None = None
    tie_effort: float | None = None
    tie_goal: str | None = None
    draw: str | None = None
    objective: str | None = None
    digests: Mapping[str, str] = field(default_factory=dict)
    nouns: tuple[str, ...] | None = None
    one_group: bool | None = None
    drop: tuple[str, ...] = ()
    strict: bool | None = None
    zeros: bool | None = None
    even: bool | None = None

    def with_fields(self, changes: Mapping[str, Any]) -> "Recipe":
        """A copy with some fields set.

        Parameters
        ----------
        changes : mapping
            From a field, such as "seed" or "left.header_row", to its value. Those that collect
            things (`ignored`, `skip`, `blank`, `add`, `accept`, `drop`, `corrections`) are added
            to.

        Raises
        ------
        InputError
            If there is no such field, or it cannot take that value.

        Examples
        --------
        >>> Recipe().with_fields({"left.skip": "Total"}).tables["left"].skip
        ('Total',)
        """
        recipe = self
        for path, value in changes.items():
            role, _, name = str(path).rpartition(".")
            if not role:
                recipe = _with_field(recipe, path, name, value)
            elif role not in ROLES:
                known = ", ".join(ROLES)
                raise InputError(f"A recipe has no table {quote(role)}. Its tables are {known}.")
            else:
                table = _with_field(recipe.tables.get(role, TableRecipe()), path, name, value)
                recipe = replace(recipe, tables={**recipe.tables, role: _one_role(table, name)})
        return recipe

    def with_file(self, old: str, new: Any) -> "Recipe":
        """A copy that reads a newer version of one of its files.

        Parameters
        ----------
        old : str
            The file's name, without its folder.
        new : path or bytes
            If it is a workbook with one sheet, that may be called anything.

        Raises
        ------
        InputError
            If it has no such file.

        Examples
        --------
        >>> recipe = Recipe().with_fields({"left.file": "june/choices.csv"})
        >>> recipe.with_file("choices.csv", "july.csv").tables["left"].file
        'july.csv'
        """
        return self.with_fields(newer_files(self, [(old, new)]))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Recipe":
        """Read a recipe from TOML.

        Parameters
        ----------
        path : str or path
            The files that it names are found from its folder.

        Raises
        ------
        InputError
            If it is no recipe, or is in a later format.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Recipe(seed=7).save(path := pathlib.Path(folder, "recipe.toml"))
        ...     Recipe.load(path).seed
        7
        """
        return recipe_in(read_file(path), plain(path), lambda name: str(Path(path).parent / name))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the recipe as TOML, with its files named from that folder.

        Parameters
        ----------
        path : str or path
            It must end in .toml.

        Raises
        ------
        InputError
            If a table came from bytes or a data frame, and so has no file to name.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Recipe(ties="order").save(path := pathlib.Path(folder, "recipe.toml"))
        ...     print(path.read_text(), end="")
        format = 1
        ties = "order"
        """
        check_target(path, [".toml"], self._files())
        write_file(path, recipe_text(self, partial(_relative, Path(path).parent)))

    def _files(self) -> list[Any]:
        files = (table.file for table in self.tables.values())
        return [file for file in files if isinstance(file, str | os.PathLike)]


def newer_files(recipe: Recipe, replaced: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """The fields by which each table of one of its files, given by name, is read from a newer."""
    tables, fields = recipe.tables, dict[str, Any]()
    files = {role: table.file for role, table in tables.items() if table.file is not None}
    names = {role: Path(getattr(file, "name", file)).name for role, file in files.items()}
    for old, new in replaced:
        if not (roles := [role for role, name in names.items() if name == Path(old).name]):
            own = some(list(dict.fromkeys(names.values())), 12)
            cause = f"it holds no file {quote(old)}. Its files are {own}."
            raise refusal("no-file", Place("The record"), cause)
        fields |= {f"{role}.file": new for role in roles}
        if tables[roles[0]].sheet and len(Sources().open(new, roles[0]).tables()) == 1:
            fields |= {f"{role}.sheet": None for role in roles}
    return fields


def recipe_in(data: bytes, label: str, located: Callable[[str], Any]) -> Recipe:
    """`located` gives the file that a name in it stands for."""
    try:
        return Recipe().with_fields(_fields_in(tomllib.loads(data.decode("utf-8-sig")), located))
    except (InputError, tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        advice = "" if isinstance(error, InputError) else ". A recipe is TOML, in UTF-8."
        raise InputError(f"{label}: {error}{advice}") from None


def recipe_text(recipe: Recipe, name_of: Callable[[str, Any], str]) -> str:
    """`name_of` takes a role and its file."""
    import tomlkit

    settings = _set_fields(recipe)
    tables = settings.pop("tables", {})
    sections = {}
    for role in filter(tables.__contains__, ROLES):
        section = sections[role] = _set_fields(tables[role])
        if "file" in section:
            section["file"] = name_of(role, section["file"])
        elif list(section) == ["given"] and not isinstance(section["given"], dict):
            settings[role] = sections.pop(role)["given"]
    last = {key: settings.pop(key) for key in _LAST if key in settings}
    return tomlkit.dumps({"format": FORMAT, **settings, **sections, **last})


def _fields_in(document: dict[str, Any], located: Callable[[str], Any]) -> dict[str, Any]:
    if (version := document.pop("format", None)) != FORMAT:
        raise InputError(
            f"a recipe begins with format = {FORMAT}. Add that line."
            if version is None
            else f"it is in format {quote(version)}, and this release reads format {FORMAT}."
            " Upgrade allstable, or correct the number."
        )
    found = {}
    for key, value in document.items():
        if key not in ROLES:
            found[key] = value
            continue
        for name, each in value.items() if isinstance(value, dict) else [("given", value)]:
            beside = name == "file" and not isinstance(each, dict | list)
            found[f"{key}.{name}"] = located(str(each)) if beside else each
    return found


def _relative(folder: Path, role: str, file: Any) -> str:
    if not isinstance(file, str | os.PathLike):
        cause = f"A recipe names files, but its {role} table is not from one."
        raise InputError(f"{cause} Save the table, and read it from there.")
    try:
        # The folder's links are resolved because ".." leaves the real one.
        real = Path(os.path.realpath(Path(file).parent), Path(file).name)
        return Path(os.path.relpath(real, os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return Path(file).absolute().as_posix()


def _set_fields(part: Recipe | TableRecipe) -> dict[str, Any]:
    """Those that differ from their defaults, in the types of TOML."""
    found = {}
    for each in fields(part):
        value = getattr(part, each.name)
        if value is not None and (each.default is None or value):
            found[each.name] = value if each.name in ("file", "tables") else _simple(value)
    return found


def _simple(value: Any) -> Any:
    if hasattr(value, "items"):
        return {str(key): _simple(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_simple, value))
    if isinstance(value, set | frozenset):
        return sorted(map(_simple, value), key=str)
    return value.item() if hasattr(value, "item") else value  # NumPy's numbers


_RIVALS = {"file": "given", "given": "file", "names": "count_from", "count_from": "names"}
_WORDS = {
    "layout": (*TABLE_LAYOUTS, *TEXT_LAYOUTS),
    "values": ("ranks", "scores", "costs"),
    "decimal": ("point", "comma"),
    "keep": ("first", "last", "sum"),
    "unlisted": ("unacceptable", "last"),
    "unknown": ("error", "drop"),
    "part": (1, 2),
}


def _with_field(part: Any, path: str, name: str, value: Any) -> Any:
    known = {each.name: each for each in fields(part) if each.name != "tables"}
    if name not in known:
        raise InputError(f"A recipe has no field {quote(path)}.{suggestion(name, known)}")
    if value is None:
        return part if known[name].default is not None else replace(part, **{name: None})
    if name in _WORDS and value not in _WORDS[name]:
        words = ", ".join(map(str, _WORDS[name]))
        raise InputError(f"{path} is {quote(value)}. Use one of: {words}.")
    if name == "nouns":
        value = tuple(noun or side for noun, side in zip(checked_nouns(value), SIDES, strict=True))
    value = _checked(path, value, str(known[name].type))
    if name == "changes" and path.partition(".")[0] in SEASON_ROLES:  # the later prevail
        value = {key: old for key, old in (part.changes or {}).items() if key not in value} | value
    elif name == "corrections":
        value = {**part.corrections, **value}
    elif known[name].default == ():
        value = tuple(dict.fromkeys((*getattr(part, name), *value)))
    return replace(part, **{name: value})


def _checked(path: str, value: Any, kind: str) -> Any:
    """The value as the type that the field declares."""
    if kind.startswith("tuple["):
        several = isinstance(value, Sequence) and not isinstance(value, str)
        return tuple(_checked(path, each, kind[6:]) for each in (value if several else [value]))
    if wanted := _unless_it_fits(value, kind):
        raise InputError(f"{path} is {quote(value)}. Give {wanted}.")
    if "str, str" in kind:
        return {str(key): _checked(path, each, "str") for key, each in value.items()}
    if "str" in kind and isinstance(value, Integral):
        return int(value) if "int" in kind else str(value)
    return value


def _unless_it_fits(value: Any, kind: str) -> str:
    """What to give in its place, or nothing."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if "Mapping" in kind:
        fits, wanted = isinstance(value, Mapping), "a mapping"
    elif "bool" in kind:
        fits, wanted = isinstance(value, bool), "true or false"
    elif "float" in kind:
        fits, wanted = isinstance(value, Real) and value == value, "a number"
    elif "str" in kind:
        fits, wanted = whole or isinstance(value, str), "a text or a whole number"
    else:
        fits, wanted = "Any" in kind or (whole and 0 <= value < 2**31), "a whole number, 0 or more"
    return "" if fits else wanted


def _one_role(table: TableRecipe, name: str) -> TableRecipe:
    """A field that was just set takes the place of those that it contradicts."""
    if getattr(table, name) is None:
        return table
    if name in _RIVALS:
        return table._but(**{_RIVALS[name]: None})
    if name == "ignored":
        single = (each for each in ("value", "capacity") if getattr(table, each) in table.ignored)
        return table._but(**dict.fromkeys(single))
    if name == "choices":
        return table._but(ignored=tuple(c for c in table.ignored if c not in (table.choices or ())))
    return table
