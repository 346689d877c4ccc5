"""allstable.write_matching and allstable.write_market."""

import os
from pathlib import Path

from allstable.errors import InputError
from allstable.io.files import check_target, write_file
from allstable.io.formats.documents import market_text
from allstable.io.options import TEXT_LAYOUTS
from allstable.io.writers import market as markets
from allstable.io.writers import matching as matchings
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.side import Side
from allstable.model.slips import check_type
from allstable.text import quote


def write_matching(matching: Matching, path: str | os.PathLike[str]) -> None:
    """Write a matching, as `allstable match -o` does.

    Parameters
    ----------
    matching : Matching
    path : str or path
        Its ending chooses the format: .csv, .json or .xlsx.

    Raises
    ------
    InputError
        If the file cannot be written. It is then left as it was.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> market = allstable.Market({"Ann": ["Art"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_matching(market.lattice().top, path := pathlib.Path(folder, "result.csv"))
    ...     allstable.read_matching(path, market).pairs
    (('Ann', 'Art'),)
    """
    check_type(matching, Matching, "matching")
    write_file(path, matchings.matching_file(matching, check_target(path, matchings.SUFFIXES), {}))


def write_market(
    market: Market,
    path: str | os.PathLike[str],
    right_path: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    renumber: bool = False,
) -> None:
    """Write a market's lists and capacities as given, as `allstable convert` does.

    Names are written as text, and no limit as the size of the other side.

    Parameters
    ----------
    market : Market
    path : str or path
        Its ending chooses the format: .json, .yaml, .npz, .xlsx, .csv or .txt.
    right_path : str or path, optional
        For CSV, which holds one side, the right side's file.
    format : str, optional
        For .txt: "numbered" (the default) or "algmatch".
    renumber : bool
        Replace the names by 1, 2, 3, …

    Raises
    ------
    InputError
        If the format would lose something, or a file cannot be written.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_market(allstable.Market({"Ann": ["Art"]}), path := pathlib.Path(folder, "m.json"))
    ...     allstable.read(path).preferences("right")
    {'Art': ['Ann']}
    """
    check_type(market, Market, "market")
    check_target(path, markets.SUFFIXES)
    if right_path is not None:
        check_target(right_path, [".csv"])
        if os.path.realpath(path) == os.path.realpath(right_path):
            raise InputError("The two sides need two files. Give another name for one.")
    if format not in (None, *TEXT_LAYOUTS):
        raise InputError(f"There is no format {quote(format)}. Use {', '.join(TEXT_LAYOUTS)}.")
    paths = [Path(each) for each in (path, right_path) if each is not None]
    markets.write_sides(*_sides(market, renumber), paths, format)


def market_json(market: Market, renumber: bool) -> str:
    return market_text(*_sides(market, renumber), as_yaml=False)


def _sides(market: Market, renumber: bool) -> tuple[Side, Side]:
    left, right = market._profile.left, market._profile.right
    return (markets.renumbered(left), markets.renumbered(right)) if renumber else (left, right)
