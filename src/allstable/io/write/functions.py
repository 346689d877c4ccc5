"""allstable.write_matching, allstable.write_letters and allstable.write_market."""

import os
from collections.abc import Iterable
from pathlib import Path

from allstable.errors import InputError
from allstable.explain.letters import Letter
from allstable.io.files import check_target, write_file
from allstable.io.formats.documents import market_text
from allstable.io.options import TEXT_LAYOUTS
from allstable.io.write import market as markets
from allstable.io.write import matching as matchings
from allstable.io.write.sheets import Rows, csv_text, xlsx_bytes
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.rules.instance import Instance
from allstable.support.nouns import Nouns, checked_nouns, singular
from allstable.support.slips import check_type
from allstable.support.text import quote

LETTER_SUFFIXES = (".csv", ".xlsx")


def write_matching(
    matching: Matching, path: str | os.PathLike[str], *, objective: str | None = None
) -> None:
    """Write a matching, as `allstable match -o` does.

    Parameters
    ----------
    matching : Matching
    path : str or path
        Its ending chooses the format: .csv, .json or .xlsx.
    objective : str, optional
        How the matching was chosen, for the JSON or the workbook's summary to record.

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
    suffix, how = check_target(path, matchings.SUFFIXES), {"objective": objective}
    write_file(path, matchings.matching_file(matching, suffix, how if objective else {}))


def write_letters(
    letters: Iterable[Letter], path: str | os.PathLike[str], *, nouns: Nouns | None = None
) -> None:
    """Write a row for each letter, ready for a mail merge, as `allstable explain --all` does.

    The columns are `left`, any `details`, `right`, `left_rank` and `explanation`.

    Parameters
    ----------
    letters : iterable of Letter
        From `Lattice.letters`.
    path : str or path
        Its ending chooses the format: .csv or .xlsx.
    nouns : (str, str), optional
        For a workbook's headers, in place of left and right. Pass `market.nouns`.

    Raises
    ------
    InputError
        If the file cannot be written. It is then left as it was.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> letters = allstable.Market({"Ann": ["Art"]}).lattice().letters()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_letters(letters, path := pathlib.Path(folder, "letters.csv"))
    ...     path.read_text("utf-8").splitlines()[1]
    'Ann,Art,1,"You are placed with Art, your first choice."'
    """
    if check_target(path, LETTER_SUFFIXES) == ".csv":
        write_file(path, csv_text(letter_rows(letters)))
    else:
        write_file(path, xlsx_bytes({"Explanations": letter_rows(letters, checked_nouns(nouns))}))


def letter_rows(letters: Iterable[Letter], nouns: Nouns = ("", "")) -> Rows:
    letters = list(letters)
    left, right = map(singular, nouns)
    details, rank = letters[0].details if letters else (), "choice" if left else "left_rank"
    yield left or "left", *details, right or "right", rank, "explanation"
    for letter in letters:
        check_type(letter, Letter, "Each letter")
        partners, ranks = _cell(letter.partners), _cell(letter.ranks)
        yield letter.agent, *letter.details.values(), partners, ranks, letter.text


def _cell(values: tuple[object, ...]) -> object:
    return values[0] if len(values) == 1 else "; ".join(map(str, values)) or None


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
    markets.write_instance(_instance(market, renumber), paths, format)


def market_json(market: Market, renumber: bool) -> str:
    return market_text(_instance(market, renumber), as_yaml=False)


def _instance(market: Market, renumber: bool) -> Instance:
    return markets.renumbered(market._profile.instance) if renumber else market._profile.instance
