"""How a pairing was chosen and how it came out, in words."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from allstable.roommates.group import Roommates, cycles_in_words
from allstable.roommates.pairing import CYCLES_MAY_NOT_MATTER, WHY_CYCLES_MATTER, Pairing
from allstable.support.text import plain, plural, some

_MOST_CYCLES, _MOST_BLOCKING = 10, 30


class Search(NamedTuple):
    """`total` counts the stable pairings, and `lower` the bound of a search cut short."""

    by: str
    total: int | None
    proved: bool = True
    lower: int | None = None


def account(group: Roommates, pairing: Pairing, search: Search) -> list[str]:
    chosen = _choice(group, pairing, search)
    return [*_verdict(group, pairing, search), chosen, *blocking_words(pairing)]


def _verdict(group: Roommates, pairing: Pairing, search: Search) -> Iterator[str]:
    ties, count = group.tie_breaking, search.total
    opening = f"With ties broken {ties}, there" if ties else "There"
    scope = " Another tie-breaking may differ." if ties else ""
    if count is None:
        yield f"{opening} are stable pairings, but they were not counted in time.{scope}"
    elif count:
        yield f"{opening} {'is' if count == 1 else 'are'} {plural(count, 'stable pairing')}.{scope}"
    elif not pairing.blocking_pairs:
        yield f"{opening} is no stable pairing. Breaking them another way gives this stable one."
    else:
        yield f"{opening} is no stable pairing."
        yield from (f"- {words}" for words in islice(cycles_in_words(group), _MOST_CYCLES))
        if len(group.odd_cycles) > _MOST_CYCLES:
            yield f"- There are {len(group.odd_cycles) - _MOST_CYCLES:,} more such circles."
        # With ties the circles prove nothing of the lists as given: only the search's bound does.
        yield WHY_CYCLES_MATTER if search.proved or search.lower else CYCLES_MAY_NOT_MATTER


def _choice(group: Roommates, pairing: Pairing, search: Search) -> str:
    by, cut_short = search.by, not search.proved
    least = f"; the least is {search.lower:,} or more" if search.lower else ""
    if not group.odd_cycles:
        aim = "the least sum of ranks" if by == "egalitarian" else "kindest to the worst off"
        how = f"by {by} ({f'the best found, not proved{least}' if cut_short else aim})"
    elif cut_short:
        how = f"with the fewest blocking pairs found (not proved{least})"
    else:
        how = f"with {'the fewest possible' if pairing.blocking_pairs else 'no'} blocking pairs"
    alone = f" Unpaired: {some(pairing.unpaired, 20)}." if pairing.unpaired else ""
    return (
        f"{plural(len(pairing), 'pair')}, {how}: sum of ranks {pairing.cost}, worst rank"
        f" {pairing.regret}.{alone}"
    )


def blocking_words(pairing: Pairing) -> Iterator[str]:
    if not (blocking := pairing.blocking_pairs):
        yield f"Stable: {plural(len(pairing), 'pair')}, and no two would both rather be together."
        return
    yield f"Unstable: it has {plural(len(blocking), 'blocking pair')}."
    partner = dict(pairing.pairs) | {b: a for a, b in pairing.pairs}
    for pair in blocking[:_MOST_BLOCKING]:
        now = (
            f"{plain(name)} is {f'with {plain(partner[name])}' if name in partner else 'alone'}"
            for name in pair
        )
        yield f"- {' and '.join(map(plain, pair))} would rather be together: {'; '.join(now)}."
    if len(blocking) > _MOST_BLOCKING:
        yield f"- --json lists the other {len(blocking) - _MOST_BLOCKING:,}."
