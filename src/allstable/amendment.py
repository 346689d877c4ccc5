"""allstable.amend: the allocation for a market that has changed since one was published."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from allstable.after.amending import MOVES, amended
from allstable.after.filling import with_filling
from allstable.allocation import Allocation
from allstable.errors import InputError, warn
from allstable.explain.account import could_run_words, short_words
from allstable.given.side import Agents, Name, Pair
from allstable.io.options import spelt
from allstable.io.origin import origin_of
from allstable.io.published import Published, read_published
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.outcome import Amendment, Change, Method, Outcome
from allstable.rules.instance import with_fixed
from allstable.rules.pairs import checked_pairs
from allstable.support.arrays import NOBODY
from allstable.support.slips import check_type
from allstable.support.text import quote, some
from allstable.ties.breaking import before_search
from allstable.ties.tie_rule import SEARCHES


def amend(
    market: Market,
    published: Allocation | Iterable[Pair] | str | os.PathLike[str],
    moves: str = "up",
    *,
    by_hand: Iterable[Pair] = (),
    swap: Iterable[tuple[Name, Name]] = (),
    fill: bool = False,
) -> Allocation:
    """Settle late changes, as `allstable amend` does.

    Nobody who holds a place ends worse off, unless it was cancelled, cut or barred, or they are
    moved by hand. What was closed stays closed. What runs stays running, with a warning if it is
    left under its minimum.

    Parameters
    ----------
    market : Market
        As it is now. A fixed pair that was not published is a move by hand.
    published : Allocation, iterable of pairs, or path
        It may name agents who have gone. The seed of an allocation or a record is used again.
    moves : "up" or "none"
        With "up", free places go down the waiting lists, and so do those that this frees. Among
        such results it moves the fewest holders, and is then the best for the left side. With
        "none", only those without a place get one.
    by_hand : iterable of (left, right)
        Moves by hand. They become fixed pairs, in place of any that those left agents had.
    swap : iterable of (left, left)
        Two such moves, of holders who take each other's places.
    fill : bool
        As in `allocate`.

    Returns
    -------
    Allocation
        With its `changes`, and the `complaints` that they give rise to.

    Raises
    ------
    InputError
        If a move by hand does not fit beside the holders, or breaks a rule.

    Examples
    --------
    >>> from allstable import allocate
    >>> left = {"Ann": ["Art"], "Bob": ["Art", "Law"]}
    >>> right = {"Art": ["Ann", "Bob"], "Law": ["Bob"]}
    >>> amend(Market(left, right, withdrawn=["Ann"]), allocate(Market(left, right))).changes
    (('Ann', 'Art', None), ('Bob', 'Law', 'Art'))
    """
    check_type(market, Market, "market")
    if moves not in MOVES:
        raise InputError(f'The moves are {quote(moves)}. Give "up" or "none".')
    old = _as_published(published, market)
    lefts, (before, left, right) = market._profile.left.agents, old.in_market(market)
    market = _as_drawn(market, old, [*checked_pairs(by_hand), *_swaps(lefts, swap, before)])
    is_here = (left != NOBODY) & (right != NOBODY)
    profile = market._profile.admitting(left[is_here], right[is_here])
    held = profile.entries_of(left[is_here], right[is_here])
    has_run = np.bincount(right[right != NOBODY], minlength=len(profile.right.agents)) > 0
    matching = Matching(profile, amended(profile, held[held != NOBODY], has_run, moves))
    amendment = Amendment(moves, (), profile.pairs(np.setdiff1d(profile.fixed, held)))
    outcome = Outcome(matching, Method("amended", True, [], []), amendment=amendment)
    outcome = with_filling(outcome, market._rule.seed) if fill else outcome
    outcome.amendment = amendment._replace(changes=tuple(_changes(lefts, before, outcome.matching)))
    if short := short_words(outcome):
        warn(short)
    if could_run := could_run_words(outcome):
        warn(f"{could_run} What was closed stays so, unless {spelt('must_run')} opens it.")
    return Allocation(market, outcome)


def _as_published(published: object, market: Market) -> Published:
    if isinstance(published, str | os.PathLike | bytes):
        return read_published(published, market)
    if not isinstance(published, Allocation):
        return Published(checked_pairs(published))
    method, ties = published._outcome.method, published.tie_breaking
    seed = published._market._rule.seed if ties is None else ties.seed
    is_constrained = bool(method and (method.require or method.forbid))
    draw = ties.draw if ties else None
    return Published(published.pairs, seed, draw, is_constrained, published._outcome.ids())


def _swaps(lefts: Agents, swap: Iterable[Pair], before: Sequence[Pair]) -> Iterator[Pair]:
    for both in checked_pairs(swap):
        places = [[right for left, right in before if left == name] for name in both]
        for name, own in zip(both, places, strict=True):
            if len(own) != 1:
                who = lefts.describe(lefts.index(name, "swap"))
                raise InputError(f"The {who} holds {some(own) or 'no place'}, so cannot swap one.")
        yield from ((both[0], places[1][0]), (both[1], places[0][0]))


def _as_drawn(market: Market, old: Published, by_hand: list[Pair]) -> Market:
    """With the moves by hand, and with the published lottery and no search or closures."""
    profile, rule, origin = market._profile, market._rule, origin_of(market)
    if old.seed is not None and str(rule.seed) not in ("None", str(old.seed)):
        warn(f"The published seed, {old.seed}, is used again, so that everyone keeps their ticket.")
    seed = rule.seed if old.seed is None else old.seed
    seed = 0 if seed is None and profile.tie_breaking else seed  # it has been warned of
    ties = "lottery" if rule.ties in SEARCHES else rule.ties
    drawn = replace(rule, ties=ties, seed=seed, draw=old.draw or rule.draw, even=False)
    instance = with_fixed(profile.instance, by_hand) if by_hand else profile.instance
    is_as_drawn = drawn == rule and not (by_hand or profile.has_minimums)
    changed = Market._with(profile if is_as_drawn else before_search(instance, drawn), drawn)
    if by_hand and origin.recipe.tables:
        moved = {str(left): str(right) for left, right in by_hand}
        origin = origin._replace(recipe=origin.recipe.with_fields({"fixed.changes": moved}))
    changed.notes, changed._origin = market.notes, origin._replace(published=None)
    return changed


def _changes(lefts: Agents, before: Sequence[Pair], after: Matching) -> Iterator[Change]:
    """In the market's order, and then those who have gone."""
    old, new = set(before), set(after.pairs)
    turns = {left: (lefts.indices.get(left, len(lefts)), str(left)) for left, _ in old ^ new}
    places = {left: (list[Name](), list[Name]()) for left in sorted(turns, key=turns.__getitem__)}
    for end, (pairs, others) in enumerate(((before, new), (after.pairs, old))):
        for left, right in (pair for pair in pairs if pair not in others):
            places[left][end].append(right)
    for left, (lost, gained) in places.items():
        yield from ((left, *both) for both in zip_longest(lost, gained))
