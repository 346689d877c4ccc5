"""From an outcome to each agent's claims."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from allstable.core.tables import acceptable, agents_of
from allstable.explain import reasons
from allstable.explain.claims import (
    Blocking,
    Cancelled,
    Changed,
    Choice,
    Claim,
    Closed,
    CutShort,
    Forbidden,
    Full,
    Kept,
    Loss,
    LostTie,
    Missed,
    Needed,
    NoOtherPlace,
    NoPlaces,
    NotListed,
    NotOffered,
    NotOpen,
    NotPlaced,
    Outranked,
    PassedOver,
    Placed,
    Room,
    TiesBroken,
    Unmoved,
    Waiting,
    Why,
    Withheld,
)
from allstable.explain.reasons import Misses
from allstable.given.said import UNLISTED
from allstable.given.side import Name, Side, SideName
from allstable.model.outcome import Outcome
from allstable.support.arrays import NOBODY, Array, Mask, maxima, offsets

MOST_CHOICES = 25  # that one letter goes through


def claims_of(outcome: Outcome, side: SideName, ranks: bool) -> Iterator[list[Claim]]:
    """For each agent in turn. Without `ranks`, none depends on anyone else's list."""
    return (_left_claims if side == "left" else _right_claims)(outcome, ranks)


def _left_claims(outcome: Outcome, ranks: bool) -> Iterator[list[Claim]]:
    side, mine = outcome.profile.left, outcome.members[0]
    own = _own_lengths(side)
    withdrawn = outcome.is_absent("left")
    wanted = np.minimum(mine.wanted, own) * ~withdrawn
    misses = Misses(outcome, "left", np.arange(len(own)), np.minimum(wanted, MOST_CHOICES))
    choices = _choices(side, outcome.profile.right, misses.agents, misses.chosen, misses.ranks)
    missed = list(map(Missed, choices, _causes(outcome, misses, ranks)))
    ties = TiesBroken(bool(outcome.against_lottery and not outcome.against_lottery[1]))
    is_refused_elsewhere = (mine.wanted > own) & ranks & ~withdrawn
    is_refused_elsewhere[mine.agents[mine.numbers == UNLISTED]] = False
    is_refused_elsewhere[agents_of(outcome.profile.tables, outcome.blocking)[0]] = False
    bounds, supervisors = _worst_numbers(outcome, "left"), _supervisors(outcome)
    rights = outcome.profile.right.agents
    changes, lines = _with_causes(outcome), _waiting(outcome, misses, missed, ranks)
    of_each = _placed(outcome, "left", ranks), _by_agent(missed, misses.agents, len(own)), lines
    for agent, (placed, rows, turns) in enumerate(zip(*of_each, strict=True)):
        if withdrawn[agent]:
            yield [NotPlaced("withdrawn"), *_changed(changes, agent)]
            continue
        if placed and supervisors:
            placed = placed._replace(
                supervisor=supervisors[rights.indices[placed.partners[0].name]]
            )
        if placed and placed.partners[0].origin == "filled":
            placed = placed._replace(
                had_no_choices=_not_placed(side, agent) == ("no-choices", None)
            )
        claims: list[Claim] = [placed or _not_placed(side, agent), *_changed(changes, agent)]
        goes_on = wanted[agent] > MOST_CHOICES
        if agent in side.said.struck:
            bound = rows[-1].choice.number + 1 if goes_on and rows else bounds[agent]
            rows = sorted([*rows, *_not_offered(side, agent, bound)], key=_number)
        claims += rows
        if any(map(_is_a_lost_tie, rows)):
            claims.append(ties)
        if goes_on:
            claims.append(CutShort())
        if is_refused_elsewhere[agent]:
            claims.append(NoOtherPlace())
        if turns:
            claims.append(Waiting(tuple(turns)))
        yield claims


def _waiting(
    outcome: Outcome, misses: Misses, missed: list[Missed], ranks: bool
) -> Iterator[list[tuple[Name, int]]]:
    """Each agent's turns at the choices that a letter says were full. A turn tells of a list."""
    turns = outcome.waiting.turns_of(misses.agents, misses.chosen) if ranks else 0 * misses.agents
    may_free = (type(why) is Full and why.most > 0 for _, why in missed)
    at = np.flatnonzero(np.fromiter(may_free, bool, len(missed)) & (turns > 0))
    names = outcome.profile.right.agents.named(misses.chosen[at])
    lines = list(zip(names, turns[at].tolist(), strict=True))
    return _by_agent(lines, misses.agents[at], len(outcome.profile.left.agents))


def changed_agents(outcome: Outcome, side: SideName) -> set[int]:
    return set(_changes(outcome, side))


def _changes(outcome: Outcome, side: SideName) -> dict[int, Changed]:
    """By agent, for those who are still in the market."""
    found, indices = dict[int, Changed](), dict[Name, int]()
    for left, *places in outcome.amendment.changes if outcome.amendment else ():
        indices = indices or outcome.profile.sides(side)[0].agents.indices
        for field, place in zip(("lost", "gained"), places, strict=True):
            own, other = (left, place) if side == "left" else (place, left)
            if place is not None and own in indices:
                old = found.get(indices[own], Changed((), ()))
                found[indices[own]] = old._replace(**{field: (*getattr(old, field), other)})
    return found


def _changed(changes: dict[int, Changed], agent: int) -> list[Changed]:
    return [changes[agent]] if agent in changes else []


def _with_causes(outcome: Outcome) -> dict[int, Changed]:
    """The left agents' changes. A place that was left for a better one has no cause."""
    if not (changes := _changes(outcome, "left")):
        return changes
    rights, season = outcome.profile.right.agents.indices, outcome.profile.season
    lost = [(at, name) for at, own in changes.items() for name in own.lost if name in rights]
    left, right = np.array([(at, rights[name]) for at, name in lost], np.int64).reshape(-1, 2).T
    found = np.where(outcome.is_cut(left, right), "cut", np.array(None))
    if season:
        ruled_out = season.causes(left, right)
        for at, rule in enumerate(season.each):
            found[ruled_out == at] = None if rule.reason == "withdrawn" else rule.reason
    causes: dict[tuple[int, Name], Loss | None] = dict(zip(lost, found.tolist(), strict=True))
    return {
        at: own._replace(causes=tuple(causes.get((at, name), "gone") for name in own.lost))
        for at, own in changes.items()
    }


def _right_claims(outcome: Outcome, ranks: bool) -> Iterator[list[Claim]]:
    side, closures = outcome.profile.right, _closures(outcome, ranks)
    free = outcome.free_places("right").tolist()
    passed = _passed_over(outcome) if ranks and side.has_own_lists else {}
    cancelled, changes = outcome.is_absent("right"), _changes(outcome, "right")
    for agent, placed in enumerate(_placed(outcome, "right", ranks)):
        if cancelled[agent]:
            yield [Cancelled(), *_changed(changes, agent)]
            continue
        if agent in closures and side.capacity[agent]:
            yield [closures[agent], *_changed(changes, agent)]
            continue
        claims: list[Claim] = [placed or NotPlaced(None if side.capacity[agent] else "no-places")]
        claims += _changed(changes, agent)
        if free[agent]:
            claims.append(Room(free[agent]))
        if agent in passed:
            claims.append(passed[agent])
        yield claims


def _placed(outcome: Outcome, label: SideName, ranks: bool) -> Iterator[Placed | None]:
    mine, theirs = outcome.halves(label)
    is_ranked = label == "left" or mine.side.has_own_lists
    # Any finer order would give away the merit, or how the ties were broken.
    order = np.lexsort(
        (theirs.agents, mine.ranks * is_ranked, (mine.ranks == 0) & is_ranked, mine.agents)
    )
    agents, partners = mine.agents[order], theirs.agents[order]
    if is_ranked:
        choices = _choices(mine.side, theirs.side, agents, partners, mine.ranks[order])
    else:
        choices = [Choice(name, None) for name in theirs.side.agents.named(partners)]
    if len(outcome.profile.extra.left):
        # To a right agent, that a pair was filled would tell that the other did not list it.
        untold = None if ranks or label == "left" else "filled"
        origins = (outcome.origins[at] for at in order.tolist())
        choices = [
            choice if origin in (None, untold) else choice._replace(origin=origin)
            for choice, origin in zip(choices, origins, strict=True)
        ]
    groups = _by_agent(choices, agents, len(mine.side.agents))
    return (Placed(tuple(group)) if group else None for group in groups)


def _choices(side: Side, other: Side, agents: Array, chosen: Array, ranks: Array) -> list[Choice]:
    numbers, are_tied = side.numbers_of(agents, ranks), side.are_tied(agents, ranks)
    are_tied &= numbers != UNLISTED
    for at in np.flatnonzero(np.isin(agents, list(side.said.struck))).tolist():
        are_tied[at] |= any(each.number == numbers[at] for each in side.said.struck[agents[at]])
    return list(map(Choice, other.agents.named(chosen), numbers.tolist(), are_tied.tolist()))


def _by_agent(items: list[Any], agents: Array, size: int) -> Iterator[list[Any]]:
    """`agents` lies beside the items, and rises."""
    cuts = offsets(np.bincount(agents, minlength=size)).tolist()
    return (items[first:last] for first, last in pairwise(cuts))


def _own_lengths(side: Side) -> Array:
    """How much of each list its owner gave. Whatever was added comes after that."""
    start = side.lists.start
    if side.said.numbers is None:
        return np.diff(start)
    return np.diff(offsets(side.said.numbers != UNLISTED)[start])


def _worst_numbers(outcome: Outcome, label: SideName) -> Array:
    """Each agent would rather have just the choices with a number under this."""
    mine, endless = outcome.halves(label)[0], np.iinfo(np.int32).max
    numbers = np.where(mine.numbers == UNLISTED, endless, mine.numbers)
    worst = maxima(mine.agents, numbers * (mine.stakes > 0), len(mine.held))
    return np.where(mine.held < mine.side.capacity, endless, worst)


def _not_placed(side: Side, agent: int) -> NotPlaced:
    if not side.capacity[agent]:
        return NotPlaced("no-places")
    if len(side.lists.of(agent)) or agent in side.said.struck:
        return NotPlaced()
    return NotPlaced("no-choices", side.said.cutoff)


def _not_offered(side: Side, agent: int, bound: int) -> Iterator[Missed]:
    struck, start = side.said.struck[agent], side.lists.start
    numbers = [*side.numbers[start[agent] : start[agent + 1]].tolist(), *(s.number for s in struck)]
    for number, name, _ in struck:
        if number < bound:
            yield Missed(Choice(name, number, numbers.count(number) > 1), NotOffered())


def _is_a_lost_tie(missed: Missed) -> bool:
    standing = missed.why.standing if isinstance(missed.why, Full) else None
    return isinstance(standing, LostTie) and standing.by_rule


def _number(missed: Missed) -> int:
    return missed.choice.number or 0


def _causes(outcome: Outcome, misses: Misses, ranks: bool) -> Iterator[Why]:
    """Closures, cancellations and a lack of places are there for all to see."""
    right = outcome.profile.right
    public: dict[int, Why] = dict(_closures(outcome, ranks))
    public |= dict.fromkeys(np.flatnonzero(right.capacity == 0).tolist(), NoPlaces())
    plain: dict[int, Why] = {
        reasons.NOT_LISTED: NotListed(right.said.cutoff),
        reasons.NEEDED: Needed(),
        reasons.BLOCKING: Blocking(),
        reasons.UNMOVED: Unmoved(),
    }
    public |= dict.fromkeys(np.flatnonzero(outcome.is_absent("right")).tolist(), Cancelled())
    open_to = outcome.profile.season and outcome.profile.season.open_to
    not_open = {at: NotOpen(open_to.audience(at)) for at in open_to.wanted} if open_to else {}
    forbidden = outcome.profile.indices(outcome.method.forbid if outcome.method else ())
    ruled_out = set(zip(*(each.tolist() for each in forbidden), strict=True))
    columns = (each.tolist() for each in (misses.agents, misses.chosen, misses.reason))
    for agent, chosen, reason, full in zip(*columns, _limits_reached(outcome, misses), strict=True):
        if chosen in public:
            yield public[chosen]
        elif reason in (reasons.BARRED, reasons.NOT_OPEN):
            yield Forbidden() if reason == reasons.BARRED else not_open[chosen]
        elif not ranks:
            yield Withheld()
        else:
            yield Forbidden() if (agent, chosen) in ruled_out else plain.get(reason, full)


def _limits_reached(outcome: Outcome, misses: Misses) -> Iterator[Full]:
    """One for each miss. It means something where the reason is FULL or LOST_TIE."""
    profile, chosen = outcome.profile, misses.chosen
    among, is_unlisted = misses.among(), misses.their_numbers() == UNLISTED
    owners = _supervisors(outcome) or [None] * len(profile.right.agents)
    is_drawn = (misses.cutoff == 1) & (misses.settled_by() == "lottery")
    columns = (
        chosen, misses.reason, misses.limit, misses.capacity, misses.their_rank, misses.cutoff,
        among, is_unlisted, is_drawn, misses.is_settled, misses.fixed,
        _stayed(outcome)[misses.agents],
    )  # fmt: skip
    limits = misses.limit_names()
    for row in zip(*(column.tolist() for column in columns), strict=True):
        agent, reason, limit, most, rank, cutoff, length, unlisted, drawn, settled, *more = row
        fixed, stayed = more
        standing = (
            LostTie(drawn, settled)
            if reason == reasons.LOST_TIE
            else Kept(stayed)
            if reason == reasons.KEPT
            else Outranked(None if unlisted else rank, cutoff, length or None, owners[agent])
        )
        yield Full(*limits[limit], most, standing if most > fixed else None, fixed)


def _stayed(outcome: Outcome) -> Mask:
    """The left agents who kept all their places, in an amendment that moved nobody up."""
    lefts = outcome.members[0]
    if not (outcome.amendment and outcome.amendment.moves == "none"):
        return np.zeros(len(lefts.held), bool)
    stayed: Mask = lefts.held >= lefts.side.capacity
    stayed[list(_changes(outcome, "left"))] = False
    return stayed


def _supervisors(outcome: Outcome) -> list[Any]:
    """Each right agent's, if they have any."""
    supervisors = outcome.profile.rules and outcome.profile.rules.supervisors
    return supervisors.side.agents.named(supervisors.of) if supervisors else []


def _closures(outcome: Outcome, ranks: bool) -> dict[int, Closed]:
    profile = outcome.profile
    if not outcome.loads:
        return {}
    possible = profile.tables.left.choices[acceptable(profile.tables)]
    applicants = np.bincount(possible, minlength=len(profile.right.agents))
    found = {}
    for agent in np.flatnonzero(outcome.is_closed).tolist():
        minimum = int(outcome.loads.closed_for[agent])
        if ranks and applicants[agent] < minimum:
            found[agent] = Closed(minimum, "too-few")
        elif not (ranks and outcome.is_ours):
            found[agent] = Closed(minimum, None)
        elif profile.closed_with is None:
            found[agent] = Closed(minimum, "search")
        else:
            found[agent] = Closed(minimum, "rule", int(profile.closed_with[agent]))
    return found


def _passed_over(outcome: Outcome) -> dict[int, PassedOver]:
    side, mine = outcome.profile.right, outcome.members[1]
    size = len(side.agents)
    misses = Misses(outcome, "right", np.arange(size), np.minimum(mine.wanted, _own_lengths(side)))
    limited = reasons.NO_PLACES, reasons.CLOSED, reasons.NEEDED
    by_rule = (misses.limit != NOBODY) | np.isin(misses.reason, limited)
    not_listing = (misses.reason == reasons.NOT_LISTED) | (misses.their_numbers() == UNLISTED)
    causes = ("unknown", "unavailable", "blocking", "not_listing", "limited", "content")
    *tested, otherwise = map(PassedOver._fields.index, causes[1:])
    tests = [
        misses.reason > reasons.NEEDED,
        misses.reason == reasons.BLOCKING,
        not_listing,
        by_rule,
    ]
    cause = np.select(tests, tested, otherwise)
    counts = np.zeros((size, len(causes)), np.int64)
    np.add.at(counts, (misses.agents, cause), 1)
    bounds = _worst_numbers(outcome, "right")
    for agent, struck in side.said.struck.items():
        counts[agent, 0] = sum(each.number < bounds[agent] for each in struck)
    return {agent: PassedOver(*row) for agent, row in enumerate(counts.tolist()) if any(row)}
