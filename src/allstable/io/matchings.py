"""allstable.read_matching: the pairs in a table, a document or a record."""

from dataclasses import replace

from allstable.given.side import Pair
from allstable.io.origin import default_objective, origin_of
from allstable.io.pair_files import opened, pairs_in
from allstable.io.read import read
from allstable.io.recipe.record import opened_record
from allstable.io.sources.source import Readable, rereadable
from allstable.io.write.sheets import csv_text
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.outcome import Method, Outcome
from allstable.support.slips import check_type


def read_matching(path: Readable, market: Market, *, encoding: str | None = None) -> Matching:
    """Read a matching of a market. It need not be stable.

    Parameters
    ----------
    path : path, bytes, open binary file or data frame
        What `write_matching` writes, a record, or any table with a column for each side.
    market : Market
    encoding : str, optional
        For a file that is not Unicode. By default it is guessed.

    Returns
    -------
    Matching

    Raises
    ------
    InputError
        If the file cannot be read, or its pairs are not a valid matching of this market.

    Examples
    --------
    >>> market = Market({"Ann": ["Art"], "Bob": ["Art"]}, {"Art": ["Bob", "Ann"]})
    >>> market.blocking_pairs(read_matching(b"Pupil,Club\\nAnn,Art", market))
    [('Bob', 'Art')]
    """
    check_type(market, Market, "market")
    profile = market._profile
    return Matching(profile, profile.valid_matching(read_pairs(path, market, encoding)))


def read_pairs(path: Readable, market: Market, encoding: str | None = None) -> list[Pair]:
    """The same file's pairs, which need not be a valid matching."""
    if record := opened_record(path := rereadable(path)):
        path = record.pairs or csv_text([("left", "right"), *_recorded(path).matching]).encode()
    return pairs_in(opened(path, encoding), market._profile, "matching")


def read_outcome(path: Readable, market: Market, encoding: str | None) -> Outcome:
    """A record of the same lists and rules also tells how their ties were broken."""
    own = market._profile
    if opened_record(path) and own.instance.is_same((found := _recorded(path)).profile.instance):
        profile = replace(found.profile, left=own.left, right=own.right, rules=own.rules)
        return Outcome(Matching(profile, found.entries), found.method)
    return Outcome(read_matching(path, market, encoding=encoding))


def _recorded(path: Readable) -> Outcome:
    """A record of format 1 holds no pairs, so they are found again."""
    objective = default_objective(market := read(path))
    published = origin_of(market).published
    return published or Outcome(market.lattice().best(objective), Method(objective))
