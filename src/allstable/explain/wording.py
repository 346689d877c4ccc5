"""Claims in words. Nothing here decides what is so."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from allstable.explain import claims
from allstable.explain.claims import Choice, Claim, Closed, Full, LostTie, Outranked, Why
from allstable.given.side import Agents, Name, Side, SideName
from allstable.model.profile import Profile
from allstable.rules.instance import KINDS
from allstable.support.nouns import capital
from allstable.support.text import in_a_list, ordinal, plain

_REACHED = {kind.limit: kind.reached for kind in KINDS}
_PLAIN_REASONS: dict[type, str] = {
    claims.Forbidden: "was ruled out for you by the organisers",
    claims.Cancelled: "was cancelled",
    claims.Unmoved: "had room, but those who already had a place were not moved",
    claims.NoPlaces: "has no places",
    claims.Needed: "had room, but without you your own would have been under its minimum",
    claims.Blocking: "would have taken you, so this allocation is not stable",
    claims.Withheld: "was not offered to you",
}
_LOSSES = {
    None: "",
    "gone": ", which is no longer on offer",
    "cancelled": ", which was cancelled",
    "barred": ", which the organisers ruled out for you",
    "not-open": ", which is not open to you",
    "fixed": ", as the organisers moved you",
    "cut": ", where the limits no longer leave room for all who had a place",
}


def wording(profile: Profile, side: SideName) -> Callable[[int, Sequence[Claim]], str]:
    """From an agent of the side and their claims, to the text of their letter."""
    return (_ToLeft if side == "left" else _ToRight)(profile).letter


def called(agents: Agents, name: Name, titled: bool = True) -> str:
    """A number gets its noun before it, or it would read as a rank. A code gets its title."""
    is_number = str(name).isdigit()
    words = f"{agents.kind} {name}" if is_number else plain(name)
    if not (titled and (titles := agents.details.titles)):
        return words
    agent, columns = agents.indices[name], agents.details.columns
    title = " ".join(filter(None, (columns[each][agent] for each in titles)))
    return f"{words} ({plain(title)})" if title and title != name else words


def why_closed(claim: Closed, rights: Agents) -> str:
    minimum, cause, had = claim
    if cause == "too-few":
        return f"is not running, as it did not reach its minimum of {minimum:,}"
    if cause == "rule":
        return (
            f"is not running: {rights.kinds} under their minimums were closed one at a time, and at"
            f" its turn it had {had:,} of the {minimum:,} needed"
        )
    if cause == "search":
        return (
            f"is not running: it needs at least {minimum:,}, and the search for the best result"
            " overall left it closed"
        )
    return "is not running"


def _which(choice: Choice) -> str:
    number = ordinal(choice.number or 0)
    return f"one of your {number} choices" if choice.is_tied else f"your {number} choice"


def _left_off(cutoff: float | None, whom: str = "") -> str:
    """One who gave a low score would not agree that they had not listed it."""
    whom = whom and f" {whom}"
    if cutoff is None:
        return f"did not list{whom}"
    return f"did not score{whom} above the cut-off of {cutoff}"


def _unlisted(side: Side, others: Agents) -> str:
    return f"the {others.kinds} that you {_left_off(side.said.cutoff)}"


def _described(words: str, choice: Choice, unlisted: str) -> str:
    if choice.number:
        words = f"{words}, {_which(choice)}"
    elif choice.number == 0 and not choice.origin:
        words = f"{words}, from among {unlisted}"
    return f"{words}, as fixed by the organisers" if choice.origin == "fixed" else words


class _ToLeft:
    def __init__(self, profile: Profile) -> None:
        self._lefts, self._rights = profile.left.agents, profile.right.agents
        self._ties, self._their_cutoff = profile.tie_breaking, profile.right.said.cutoff
        self._unlisted = _unlisted(profile.left, self._rights)
        # A list also counts those whom a season's rules kept from being considered.
        self._considered = "on the list" if profile.season else "considered"
        self._called = cache(lambda name: called(self._rights, name))
        self._named = cache(lambda name: called(self._rights, name, titled=False))
        self._sentences: dict[type, Callable[[Any], str]] = {
            claims.Placed: self._placed,
            claims.NotPlaced: self._not_placed,
            claims.Changed: self._changed,
            claims.Missed: self._missed,
            claims.Waiting: self._waiting,
            claims.TiesBroken: self._ties_broken,
            claims.CutShort: lambda _: "Your further choices are not explained here.",
            claims.NoOtherPlace: lambda _: f"None of {self._unlisted} had a place for you.",
        }

    def letter(self, _: int, said: Sequence[Claim]) -> str:
        return " ".join([self._sentences[type(claim)](claim) for claim in said])

    def _placed(self, claim: claims.Placed) -> str:
        held = (
            _described(self._called(choice.name), choice, self._unlisted)
            for choice in claim.partners
        )
        words = f"You are placed with {'; and with '.join(held)}."
        if claim.had_no_choices:
            words += (
                " It was not among your choices, as we had none from you, but it was still free."
            )
        elif (first := claim.partners[0]).origin == "filled":
            unlisted = "" if first.number else "It was not among your choices. "
            words += f" {unlisted}You had been left without a place, and this one was still free."
        if claim.supervisor is None:
            return words
        return f"{words} Your supervisor is {plain(claim.supervisor)}."

    def _changed(self, claim: claims.Changed) -> str:
        if not claim.lost:
            gained = in_a_list(list(map(self._named, claim.gained)))
            return f"This is a change: until now you had no place with {gained}."
        lost = (
            (self._named if cause == "gone" else self._called)(name) + _LOSSES[cause]
            for name, cause in zip(claim.lost, claim.causes, strict=True)
        )
        return f"This is a change: you no longer have your place with {'; or with '.join(lost)}."

    def _waiting(self, claim: claims.Waiting) -> str:
        (name, turn), *others = claim.turns
        lines = [f"{ordinal(turn)} on the waiting list for {self._named(name)}"]
        lines += [f"{ordinal(turn)} for {self._named(name)}" for name, turn in others]
        return f"You are {in_a_list(lines)}."

    def _not_placed(self, claim: claims.NotPlaced) -> str:
        if claim.cause == "withdrawn":
            return "You are not placed, as you have been withdrawn."
        if claim.cause == "no-places":
            return "You are not placed, as you were entered for no places."
        if claim.cause and claim.cutoff is not None:
            return (
                f"You are not placed, as you scored none of the {self._rights.kinds} above the"
                f" cut-off of {claim.cutoff}."
            )
        if claim.cause:
            return "You are not placed, as you had no choices on your list."
        return "You are not placed."

    def _missed(self, claim: claims.Missed) -> str:
        choice, why = claim
        if isinstance(why, claims.NotOffered):
            offered = f"was not among the {self._rights.kinds} on offer"
            return f"{capital(_which(choice))}, {plain(choice.name)}, {offered}."
        return f"{capital(_which(choice))}, {self._called(choice.name)}, {self._why(why)}."

    def _why(self, why: Why) -> str:
        if isinstance(why, Full):
            return self._full(why)
        if isinstance(why, Closed):
            return why_closed(why, self._rights)
        if isinstance(why, claims.NotListed):
            return _left_off(why.cutoff, "you")
        if isinstance(why, claims.NotOpen):
            return f"was not open to you: it is for {why.audience}"
        return _PLAIN_REASONS[type(why)]

    def _full(self, why: Full) -> str:
        limit, name, most, standing, fixed = why
        if limit == "places":
            full = "filled " + {1: "its one place", 2: "both places"}.get(
                most, f"all {most:,} places"
            )
        else:
            full = _REACHED[limit].format(name=plain(name), most=most)
        taken = "taken from that group" if limit == "cap" else "taken"
        if fixed:
            share = f"{fixed:,} " if fixed < most else {1: "", 2: "both "}.get(most, "all ")
            full += f" ({share}fixed by the organisers)"
            taken += " for the rest"
        if isinstance(standing, claims.Kept) and standing.stayed:
            return f"{full}, and those who already had a place were not moved"
        if isinstance(standing, claims.Kept):
            return f"{full}, and nobody was moved out to make room"
        if isinstance(standing, Outranked):
            return f"{full}: {self._outranked(standing, taken)}"
        if isinstance(standing, LostTie) and standing.draw:
            return f"{full}, and you lost the draw"
        if standing is None:
            return full
        lost = ", and lost the tie" if standing.by_rule else ""
        return f"{full}: you were tied with the last one {taken}{lost}"

    def _outranked(self, standing: Outranked, taken: str) -> str:
        rank, cutoff, among, supervisor = standing
        if rank is None:
            score = self._their_cutoff
            listed = "listed" if score is None else f"scored above the cut-off of {score}"
            return f"you had not been {listed} for it, and all who were {taken} had"
        ranks = (
            f"you were ranked {ordinal(rank)}, and the last one {taken} was ranked"
            f" {ordinal(cutoff)}"
        )
        if among is None:
            return ranks
        place = (
            "it"
            if supervisor is None
            else f"any of the {self._rights.kinds} of {plain(supervisor)}"
        )
        return f"of the {self._lefts.counted(among)} {self._considered} for {place}, {ranks}"

    def _ties_broken(self, claim: claims.TiesBroken) -> str:
        assert self._ties
        first = "by the priorities given, then " if self._ties.priority else ""
        if self._ties.rule == "most-placed":
            obeying = ", given the pairs that the organisers required or ruled out"
            within = obeying if self._ties.constrained else ""
            return f"Ties were settled {first}by a search for the best result overall{within}."
        if self._ties.rule == "improve":
            kind = f" that left no {self._lefts.kind} worse off than the lottery had"
            exchanges = f"exchanges{kind if claim.nobody_lost else ''}"
            return f"Ties were settled {first}by a lottery, and then by {exchanges}."
        return f"Ties were broken {self._ties}."


class _ToRight:
    """A supervisor gets a letter for each project, so those name the project."""

    def __init__(self, profile: Profile) -> None:
        self._lefts, self._rights = profile.left.agents, profile.right.agents
        self._unlisted = _unlisted(profile.right, self._lefts)
        self._their_cutoff = profile.left.said.cutoff
        self._is_person = profile.right.has_own_lists and not (
            profile.rules and profile.rules.supervisors
        )

    def letter(self, agent: int, said: Sequence[Claim]) -> str:
        name = called(self._rights, self._rights.names[agent])
        return " ".join(self._sentence(claim, name) for claim in said)

    def _sentence(self, claim: Claim, name: str) -> str:
        lefts, you = self._lefts, "you" if self._is_person else name
        match claim:
            case claims.Placed(partners):
                held = "; ".join(
                    _described(called(lefts, each.name), each, self._unlisted)
                    + (", given a place that was still free" if each.origin == "filled" else "")
                    for each in partners
                )
                are = "is" if len(partners) == 1 else "are"
                return f"{lefts.counted(len(partners))} {are} placed with {you}: {held}."
            case claims.NotPlaced(cause):
                because = ", as no places were offered" if cause else ""
                return f"No {lefts.kind} is placed with {you}{because}."
            case Closed() | claims.Cancelled():
                bare = name.removeprefix(f"{self._rights.kind} ")
                why = (
                    why_closed(claim, self._rights) if isinstance(claim, Closed) else "is cancelled"
                )
                return f"The {self._rights.kind} {bare} {why}."
            case claims.Room(places):
                return f"There is room for {places:,} more."
            case claims.Changed(lost, gained, _):
                both = ("Newly placed", gained), (f"No longer with {you}", lost)
                return " ".join(f"{verb}: {self._all(names)}." for verb, names in both if names)
        assert isinstance(claim, claims.PassedOver)
        return self._passed_over(claim, you)

    def _all(self, names: Sequence[Name]) -> str:
        """One who has gone has no title."""
        return in_a_list([called(self._lefts, each, each in self._lefts.indices) for each in names])

    def _passed_over(self, claim: claims.PassedOver, you: str) -> str:
        causes = (
            f"could not be found among the {self._lefts.kinds}",
            _left_off(self._their_cutoff, you),
            "did at least as well elsewhere",
            "could not come within the limits and minimums",
            "would have come, so this allocation is not stable",
            "could not come because of a withdrawal or the organisers’ rules",
        )
        parts = [f"{count:,} {cause}" for count, cause in zip(claim, causes, strict=True) if count]
        if sum(claim) == 1:
            cause = causes[claim.index(1)]
            return f"On your list was one other whom you would have taken, who {cause}."
        others = f"{sum(claim):,} others whom you would have taken"
        return f"On your list were {others}: {in_a_list(parts)}."
