"""allstable.amend: the allocation for a market that has changed since one was published."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from allstable.after.amending import MOVES, amended
from allstable.after.filling import with_filling
from allstable.allocation import Allocation
from allstable.errors import InputError, warn
from allstable.explain.account import could_run_words, draft_words, short_words
from allstable.given.side import Agents, Name, Pair
from allstable.io.matchings import recorded_outcome
from allstable.io.options import spelt
from allstable.io.origin import origin_of
from allstable.io.published import Held, Published, read_published
from allstable.io.recipe.record import opened_record
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.outcome import Amendment, Change, Method, Outcome
from allstable.rules.instance import with_fixed
from allstable.rules.pairs import checked_pairs
from allstable.support.arrays import NOBODY, is_among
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
    draft: bool = False,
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
    draft : bool
        Nobody has been told of `published`, which is an allocation or a record. If it amends
        another, the `changes` count from that one. If not, there are none, and no letter speaks of
        an earlier place.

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
    last = _drafted(published, moves) if draft else None
    old, before = _as_published(published, market)
    if old.is_constrained:
        warn("Pairs that were required or forbidden are not so now. Fix or bar them instead.")
    market = _as_drawn(market, old, [*checked_pairs(by_hand), *_swaps(market, swap, before)])
    left, right = before.left, before.right
    is_here = (left != NOBODY) & (right != NOBODY)
    profile = market._profile.admitting(left[is_here], right[is_here])
    held = profile.entries_of(left[is_here], right[is_here])
    has_run = np.bincount(right[right != NOBODY], minlength=len(profile.right.agents)) > 0
    matching = Matching(profile, amended(profile, held[held != NOBODY], has_run, moves))
    amendment = Amendment(moves, (), profile.pairs(profile.fixed[~is_among(profile.fixed, held)]))
    outcome = Outcome(matching, Method("amended", True, [], []), amendment=amendment)
    outcome = with_filling(outcome, market._rule.seed) if fill else outcome
    outcome.amendment = _with_changes(amendment, before, outcome, last)
    if short := short_words(outcome):
        warn(short)
    if could_run := could_run_words(outcome):
        warn(f"{could_run} What was closed stays so, unless {spelt('must_run')} opens it.")
    return Allocation(market, outcome)


def _drafted(published: object, moves: str) -> Amendment:
    """How a draft differs from what people were told."""
    if isinstance(published, Allocation):
        outcome = published._outcome
    elif isinstance(published, str | os.PathLike | bytes) and opened_record(published):
        outcome = recorded_outcome(published)
    else:
        raise InputError("Mere pairs do not say how a draft was made. Give its record.")
    if outcome.amendment and (outcome.amendment.moves, moves) == ("up", "none"):
        raise InputError('Holders have moved up in that draft, so its moves must stay "up".')
    return outcome.amendment or Amendment(moves, (), (), draft_words(outcome))


def _as_published(published: object, market: Market) -> tuple[Published, Held]:
    if isinstance(published, str | os.PathLike | bytes):
        old = read_published(published, market)
    elif not isinstance(published, Allocation):
        old = Published(checked_pairs(published))
    else:
        outcome, ties = published._outcome, published.tie_breaking
        seed = published._market._rule.seed if ties is None else ties.seed
        is_constrained = bool(outcome.method and (outcome.method.require or outcome.method.forbid))
        old = Published((), seed, ties.draw if ties else None, is_constrained)
        then, now = outcome.profile, market._profile
        if then.left.agents is now.left.agents and then.right.agents is now.right.agents:
            return old, Held(*published.matching.indices())
        old = old._replace(pairs=published.pairs, ids=outcome.ids())
    return old, old.in_market(market)


def _swaps(market: Market, swap: Iterable[Pair], before: Held) -> Iterator[Pair]:
    lefts = market._profile.left.agents
    for both in checked_pairs(swap):
        agents, places = [lefts.index(name, "swap") for name in both], list[Name]()
        for agent in agents:
            pairs = before.named(market._profile, np.flatnonzero(before.left == agent))
            if len(own := [right for _, right in pairs]) != 1:
                who = lefts.describe(agent)
                raise InputError(f"The {who} holds {some(own) or 'no place'}, so cannot swap one.")
            places += own
        yield from zip(both, places[::-1], strict=True)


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


def _with_changes(new: Amendment, before: Held, now: Outcome, last: Amendment | None) -> Amendment:
    """`last` is that of a draft, whose changes nobody knows of yet."""
    profile, (left, right) = now.profile, now.matching.indices()
    old_keys, keys = before.left << 32 | before.right, left << 32 | right
    lost = before.named(profile, np.flatnonzero(~is_among(old_keys, keys)))
    gained = Held(left, right).named(profile, np.flatnonzero(~is_among(keys, old_keys)))
    if last:
        earlier = [pair for pair in last.by_hand if pair not in lost]
        fixed = profile.pairs(profile.fixed)
        new = new._replace(by_hand=tuple(it for it in fixed if it in (*earlier, *new.by_hand)))
        if last.draft is not None:
            return new._replace(draft=last.draft)
        lost += [(name, old) for name, old, _ in last.changes if old is not None]
        gained += [(name, own) for name, _, own in last.changes if own is not None]
    return new._replace(changes=tuple(_changes(profile.left.agents, lost, gained)))


def _changes(lefts: Agents, lost: list[Pair], gained: list[Pair]) -> Iterator[Change]:
    """In the market's order, and then those who have gone. A pair that is in both is no change."""
    net = Counter(lost) - Counter(gained), Counter(gained) - Counter(lost)
    turns = {left: (lefts.indices.get(left, len(lefts)), str(left)) for left, _ in net[0] + net[1]}
    places = {left: (list[Name](), list[Name]()) for left in sorted(turns, key=turns.__getitem__)}
    for end, pairs in enumerate(net):
        for left, right in pairs:
            places[left][end].append(right)
    for left, (before, after) in places.items():
        yield from ((left, *both) for both in zip_longest(before, after))
