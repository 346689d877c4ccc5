"""allstable.amend: the allocation for a market that has changed since one was published."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from allstable.after.amending import MOVES, amended
from allstable.after.filling import with_filling
from allstable.allocation import Allocation
from allstable.errors import InputError, warn
from allstable.explain.account import could_run_words, short_words
from allstable.given.side import Agents, Name, Pair
from allstable.io.matchings import Published, read_published
from allstable.io.options import spelt
from allstable.io.origin import origin_of
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.outcome import Amendment, Change, Method, Outcome
from allstable.rules.instance import INPUTS, with_fixed
from allstable.rules.pairs import checked_pairs
from allstable.support.arrays import NOBODY, Array
from allstable.support.slips import check_type
from allstable.support.text import closest_to_each, in_a_list, quote, some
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
    lefts, rights = market._profile.left.agents, market._profile.right.agents
    left, right = (
        _found(agents, [pair[end] for pair in old.pairs])
        for end, agents in enumerate((lefts, rights))
    )
    before = list(
        zip(_names(lefts, left, old.pairs, 0), _names(rights, right, old.pairs, 1), strict=True)
    )
    _warn_of_differences(market, old, left, right)
    market = _as_drawn(market, old, [*checked_pairs(by_hand), *_swaps(lefts, swap, before)])
    is_here = (left != NOBODY) & (right != NOBODY)
    profile = market._profile.admitting(left[is_here], right[is_here])
    held = profile.entries_of(left[is_here], right[is_here])
    has_run = np.bincount(right[right != NOBODY], minlength=len(rights)) > 0
    matching = Matching(profile, amended(profile, held[held != NOBODY], has_run, moves))
    new_fixed = profile.pairs(np.setdiff1d(profile.fixed, held))
    outcome = Outcome(
        matching, Method("amended", True, [], []), False, None, Amendment(moves, (), new_fixed)
    )
    outcome = with_filling(outcome, market._rule.seed) if fill else outcome
    outcome.amendment = Amendment(
        moves, tuple(_changes(lefts, before, outcome.matching)), new_fixed
    )
    for words in filter(None, (short_words(outcome), could_run_words(outcome))):
        warn(words)
    return Allocation(market, outcome)


def _as_published(published: object, market: Market) -> Published:
    if isinstance(published, str | os.PathLike | bytes):
        return read_published(published, market)
    if not isinstance(published, Allocation):
        return Published(checked_pairs(published))
    method, ties = published._outcome.method, published.tie_breaking
    seed = published._market._rule.seed if ties is None else ties.seed
    is_constrained = bool(method and (method.require or method.forbid))
    return Published(published.pairs, seed, ties.draw if ties else None, is_constrained)


def _found(agents: Agents, names: Sequence[Name]) -> Array:
    """NOBODY for one who has gone. A file has only the text of a name."""
    found = np.array([agents.indices.get(name, NOBODY) for name in names], np.int64)
    if len(missing := np.flatnonzero(found == NOBODY)):
        by_text = agents.as_text().indices
        found[missing] = [by_text.get(str(names[at]), NOBODY) for at in missing.tolist()]
    return found


def _names(agents: Agents, found: Array, pairs: Sequence[Pair], end: int) -> list[Name]:
    own = zip(found.tolist(), pairs, strict=True)
    return [pair[end] if agent == NOBODY else agents.names[agent] for agent, pair in own]


def _warn_of_differences(market: Market, old: Published, left: Array, right: Array) -> None:
    """A holder whose name is now spelt another way would lose their place."""
    profile = market._profile
    for end, (agents, found) in enumerate(
        ((profile.left.agents, left), (profile.right.agents, right))
    ):
        gone = list(
            dict.fromkeys(
                str(old.pairs[at][end]) for at in np.flatnonzero(found == NOBODY).tolist()
            )
        )
        if gone and len(gone) == len({pair[end] for pair in old.pairs}) > 2:
            cause = f"None of the published {agents.kinds}, such as {some(gone)}, is in this market"
            raise InputError(f"{cause}. Check that both name them the same way.")
        if gone:
            others = list(map(str, agents.named(np.setdiff1d(np.arange(len(agents)), found))))
            near = zip(gone, closest_to_each(gone[:100], others), strict=False)
            slips = [f"{quote(new)} is {quote(name)}" for name, new in near if new]
            advice = f" If {in_a_list(slips[:5])}, use {spelt('corrections')}." if slips else ""
            warn(f"No longer among the {agents.kinds}: {some(gone, 12)}.{advice}")
    if old.is_constrained:
        warn("The pairs that were required or forbidden are not so now. Fix or bar them instead.")
    given = origin_of(market).recipe.tables
    if lacking := [role for role in old.roles if role not in given and role != "open_by" and given]:
        rules = in_a_list(
            [role.replace("_", " ") for role in lacking if role in (*INPUTS, "roster")] or [""]
        )
        if rules:
            warn(f"The record was made with these, which this market lacks: {rules}.")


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
    seed = next(
        (it for it in (old.seed, rule.seed) if it is not None), 0 if profile.tie_breaking else None
    )
    ties = "lottery" if rule.ties in SEARCHES else rule.ties
    drawn = replace(rule, ties=ties, seed=seed, draw=old.draw or rule.draw, even=False)
    instance = with_fixed(profile.instance, by_hand) if by_hand else profile.instance
    is_as_drawn = drawn == rule and not (by_hand or profile.has_minimums)
    changed = Market._with(profile if is_as_drawn else before_search(instance, drawn), drawn)
    if by_hand and origin.recipe.tables:
        earlier = getattr(origin.recipe.tables.get("fixed"), "changes", None) or {}
        moved = {str(left): str(right) for left, right in by_hand}
        changes = {**earlier, **moved}
        recipe = origin.recipe.with_fields({"fixed.changes": changes})
        own = recipe.tables["fixed"]
        own = own._but(skip=tuple(each for each in own.skip if each not in moved))
        origin = origin._replace(recipe=replace(recipe, tables={**recipe.tables, "fixed": own}))
    changed.notes, changed._origin = market.notes, origin._replace(published=None)
    return changed


def _changes(lefts: Agents, before: Sequence[Pair], after: Matching) -> Iterator[Change]:
    """In the market's order, and then those who have gone."""
    old, new = set(before), set(after.pairs)
    places: Mapping[Name, tuple[list[Name], list[Name]]] = {
        left: ([], [])
        for left, _ in sorted(
            old ^ new, key=lambda it: (lefts.indices.get(it[0], len(lefts)), str(it[0]))
        )
    }
    for end, (pairs, others) in enumerate(((dict.fromkeys(before), new), (after.pairs, old))):
        for left, right in (pair for pair in pairs if pair not in others):
            places[left][end].append(right)
    for left, (lost, gained) in places.items():
        yield from ((left, *both) for both in zip_longest(lost, gained))
