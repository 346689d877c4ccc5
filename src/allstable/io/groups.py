"""allstable.read_roommates and allstable.write_pairing."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from allstable.core.tables import acceptable, agents_of
from allstable.errors import warn
from allstable.io.files import check_target, write_file
from allstable.io.options import GROUP_OPTIONS
from allstable.io.origin import kept_origin
from allstable.io.parse.details import described_instance
from allstable.io.parse.reading import Reading
from allstable.io.read import accepted_reading
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.record import Record
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Readable
from allstable.io.write.matching import SUFFIXES
from allstable.io.write.pairing import pairing_file
from allstable.roommates.group import Roommates
from allstable.roommates.pairing import Pairing
from allstable.support.slips import check_type
from allstable.support.text import some
from allstable.ties.tie_rule import TieRule


class GroupOrigin(NamedTuple):
    recipe: Recipe = Recipe()
    paths: tuple[str, ...] = ()
    record: Record | None = None  # if its pairs stand


def read_roommates(path: "Readable | Recipe", **options: Any) -> Roommates:
    """Read one group whose members list each other. Names are strings.

    Parameters
    ----------
    path : path, bytes, open binary file, data frame or Recipe
        One table, in any layout of a market's side; or text with the number of members, and then
        each member and their list on a line.
    **options
        Those of `allstable.read` that say how to read a table; `ties`, `seed` and `save_recipe`.

    Returns
    -------
    Roommates

    Raises
    ------
    InputError
        If something is wrong or in doubt. Its `answers` hold keywords for this function.

    Examples
    --------
    >>> read_roommates(b"Name,Choice 1\\nAnn,Bob\\nBob,Ann").best("egalitarian").pairs
    (('Ann', 'Bob'),)
    """
    if unknown := [keyword for keyword in options if keyword not in GROUP_OPTIONS]:
        raise TypeError(f"read_roommates() got an unexpected keyword argument {unknown[0]!r}")
    return group_of(accepted_reading(Request({"path": path, **options}, one_group=True)))


def group_of(reading: Reading) -> Roommates:
    for message in reading.in_nouns(reading.log.warnings):
        warn(message)
    side, recipe = described_instance(reading).left, reading.recipe
    side = replace(side, agents=replace(side.agents, noun="member"))
    group = Roommates._of(side, recipe.ties or "lottery", recipe.seed)
    origin, tables = kept_origin(reading, TieRule(), None), group._profile.tables
    group._origin = GroupOrigin(origin.recipe, origin.paths, reading.published)
    listed_back = agents_of(tables, np.flatnonzero(acceptable(tables)))[0]
    group.notes = reading.in_nouns(reading.log.notes)
    if alone := side.agents.named(np.setdiff1d(np.arange(len(side.agents)), listed_back)):
        cause = "cannot be paired, as nobody whom they list lists them"
        group.notes += (f"{side.agents.counted(len(alone))} {cause}: {some(alone)}.",)
    return group


def write_pairing(pairing: Pairing, path: str | os.PathLike[str]) -> None:
    """Write a pairing, as `allstable pair -o` does.

    Parameters
    ----------
    pairing : Pairing
    path : str or path
        Its ending chooses the format: .csv, .json or .xlsx.

    Raises
    ------
    InputError
        If the file cannot be written. It is then left as it was.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> [pairing] = Roommates({"Ann": ["Bob"], "Bob": ["Ann"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_pairing(pairing, path := pathlib.Path(folder, "pairs.csv"))
    ...     path.read_text("utf-8-sig").splitlines()
    ['member,partner,member_rank,partner_rank', 'Ann,Bob,1,1', 'Bob,Ann,1,1']
    """
    check_type(pairing, Pairing, "pairing")
    write_file(path, pairing_file(pairing, check_target(path, SUFFIXES), {}, ()))
