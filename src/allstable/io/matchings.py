"""allstable.read_matching: the pairs in a table, a document or a record."""

from dataclasses import replace

from allstable.given.side import Pair, SideName
from allstable.io.origin import default_objective, origin_of
from allstable.io.pair_files import opened, pairs_in
from allstable.io.read import read
from allstable.io.recipe.record import Record, opened_record
from allstable.io.sources.source import Readable, rereadable
from allstable.io.values.names import fold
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
        path = pairs_file(record, path)
    return pairs_in(opened(path, encoding), market._profile, "matching")


def read_outcome(path: Readable, market: Market, encoding: str | None, fill: bool) -> Outcome:
    """A record of the same lists and rules also tells how their ties were broken.

    With `fill`, a pair that the lists do not allow is taken to have been filled.
    """
    own = market._profile
    if opened_record(path) and own.instance.is_same(
        (found := recorded_outcome(path)).profile.instance
    ):
        profile = replace(found.profile, left=own.left, right=own.right, rules=own.rules)
        filled = found.filled if found.was_filled else None
        return Outcome(
            Matching(profile, found.entries), found.method, None, filled, found.amendment
        )
    pairs = read_pairs(path, market, encoding)
    profile = own.admitting(*own.indices(pairs)) if fill else own
    entries = profile.valid_matching(pairs)
    filled = entries[entries >= own.first_extra + len(own.extra.left)] if fill else None
    return Outcome(Matching(profile, entries), filled=filled)


def pairs_file(record: Record, path: Readable) -> bytes:
    return record.pairs or csv_text([("left", "right"), *recorded_outcome(path).matching]).encode()


def recorded_outcome(path: Readable) -> Outcome:
    """A record of format 1 holds no pairs, so they are found again."""
    objective = default_objective(market := read(path))
    published = origin_of(market).published
    return published or Outcome(market.lattice().best(objective), Method(objective))


def called_so(market: Market, side: SideName, text: str) -> list[int]:
    """The agents who have this text as an id, an address or a title."""
    details, key = market._profile.sides(side)[0].agents.details, fold(text)
    columns = (details.columns[title] for title in {*details.ids, *details.titles})
    return sorted(
        {at for texts in columns for at, own in enumerate(texts) if own and fold(own) == key}
    )
