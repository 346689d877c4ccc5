"""Each left agent's result, addressed to them. A letter names nobody else of their side."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from allstable.explain.explanation import MissedChoice
from allstable.given.side import Name
from allstable.model.matching import Matching
from allstable.support.text import plain

MOST_CHOICES = 25  # that one letter goes through
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


@dataclass(frozen=True)
class Letter:
    """One left agent's result, in words that are addressed to them and name no other applicant.

    Attributes
    ----------
    agent : name
    partners : tuple of names
        Best first.
    ranks : tuple of int
        The agent's rank for each partner.
    text : str
        What they got, and why they did not get each choice that they rank higher.
    details : mapping of str to str
        Their e-mail address, id and other name, by header, if their file has such columns.

    Examples
    --------
    >>> from allstable import Market
    >>> Market({"a": ["x"]}).lattice().letters()[0].text
    'You are placed with x, your first choice.'
    """

    agent: Name
    partners: tuple[Name, ...]
    ranks: tuple[int, ...]
    text: str
    details: Mapping[str, str]


def letters(
    matching: Matching, missed: Iterable[tuple[list[MissedChoice], bool]]
) -> Iterator[Letter]:
    left, words = matching._profile.left, _Words(matching)
    held: list[list[tuple[int, Name]]] = [[] for _ in left.agents.names]
    for agent, rank, (_, partner) in zip(
        matching._members[0].agents.tolist(), matching.ranks(), matching.pairs, strict=True
    ):
        held[agent].append((rank, partner))
    places, details = left.capacity.tolist(), left.agents.details
    for agent, (choices, goes_on) in enumerate(missed):
        ranks, partners = zip(*held[agent], strict=True) if held[agent] else ((), ())
        lines = [words.outcome(partners, ranks, places[agent], bool(choices))]
        lines += map(words.missed, choices)
        if any(choice.settled_by for choice in choices):
            lines.append(words.tie_rule())
        if goes_on:
            lines.append(f"Only your first {MOST_CHOICES} choices are explained here.")
        own = {title: texts[agent] for title, texts in details.items()}
        yield Letter(left.agents.names[agent], partners, ranks, " ".join(lines), own)


class _Words:
    def __init__(self, matching: Matching) -> None:
        profile = matching._profile
        self._lefts, self._rights = profile.left.agents, profile.right.agents
        self._ties, details = profile.tie_breaking, self._rights.details
        titled = [each for each in details if re.search("(?i)name|title", each)]
        self._titles = details[titled[0]] if len(titled) == 1 else ()  # where the names are codes

    def outcome(
        self, partners: Sequence[Name], ranks: Sequence[int], places: int, has_wishes: bool
    ) -> str:
        if partners:
            held = map(self._choice, partners, ranks)
            return f"You are placed with {'; and with '.join(held)}."
        if not places:
            return "You are not placed, as you were entered for no places."
        return "You are not placed" + (
            "." if has_wishes else ", as you had no choices on your list."
        )

    def missed(self, choice: MissedChoice) -> str:
        name = self._called(choice.name)
        return f"Your {_ordinal(choice.rank)} choice, {name}, {self._why(choice)}."

    def tie_rule(self) -> str:
        assert self._ties
        first = "by the priorities given, then " if self._ties.priority else ""
        if self._ties.rule == "most-placed":
            return f"Ties were settled {first}by a search for the best result overall."
        if self._ties.rule == "improve":
            return (
                f"Ties were settled {first}by a lottery, and then by exchanges that left no"
                f" {self._lefts.kind} worse off than the lottery had."
            )
        return f"Ties were broken {self._ties}."

    def _why(self, choice: MissedChoice) -> str:
        most, reason = choice.capacity, choice.reason
        if reason == "closed":
            return f"is not running, as it did not reach its minimum of {most:,}"
        if reason in _PLAIN_REASONS:
            return _PLAIN_REASONS[reason]
        if choice.limit == "places":
            places = {1: "its one place", 2: "both places"}.get(most, f"all {most:,} places")
            full = f"filled {places}"
        elif choice.limit == "load":
            full = f"had room, but {plain(choice.limit_name)} had reached their limit of {most:,}"
        else:
            full = f"had reached its limit of {most:,} from the group {plain(choice.limit_name)}"
        if not most:
            return full
        if reason == "lost-tie" and choice.cutoff == 1 and choice.settled_by == "lottery":
            return f"{full}, and you lost the draw"
        if reason == "lost-tie":
            return f"{full}: you were tied with the last one taken, and lost the tie"
        return (
            f"{full}: you were ranked {_ordinal(choice.their_rank or 0)}, and the last one taken"
            f" was ranked {_ordinal(choice.cutoff or 0)}"
        )

    def _choice(self, name: Name, rank: int) -> str:
        return f"{self._called(name)}, your {_ordinal(rank)} choice"

    def _called(self, name: Name) -> str:
        words = f"{self._rights.kind} {name}" if str(name).isdigit() else plain(name)
        title = self._titles[self._rights.indices[name]] if self._titles else ""
        return f"{words} ({plain(title)})" if title else words


_PLAIN_REASONS = {
    "not-listed": "did not list you",
    "no-places": "has no places",
    "needed": "had room, but without you your own would have fallen under its minimum",
    "blocking": "would have taken you, so this allocation is not stable",
}


def _ordinal(number: int) -> str:
    """
    >>> [_ordinal(each) for each in (2, 11, 21, 112, 1003)]
    ['second', '11th', '21st', '112th', '1,003rd']
    """
    if 1 <= number <= len(_ORDINALS):
        return _ORDINALS[number - 1]
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10) if number // 10 % 10 != 1 else None
    return f"{number:,}{ending or 'th'}"
