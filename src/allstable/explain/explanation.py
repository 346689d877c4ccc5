"""One agent's result, and the words for it."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from allstable.given.side import Name, SideName
from allstable.model.graph import kind_of_matching
from allstable.model.tie_breaking import TieBreaking
from allstable.support.nouns import capital
from allstable.support.text import plain, plural, some

Reason = Literal[
 "not-listed", "no-places", "full", "lost-tie", "blocking", "closed", "needed",
 "withdrawn", "cancelled", "barred", "not-open", "fixed", "kept", "unmoved"]  # fmt: skip


_RULED_OUT = {
    "withdrawn": "is withdrawn.",
    "cancelled": "is cancelled.",
    "barred": "is ruled out, as the pair is barred.",
    "not-open": "is ruled out, as {left} is in no group that the place is open to.",
    "fixed": "is fixed elsewhere.",
    "kept": "is out of reach: there was no room for {left}, and an amendment moves nobody out.",
    "unmoved": "is out of reach: there was room for {left}, but those with a place were not moved.",
}
_WHOLE = {"places": "all its places", "load": "the load of {}", "cap": "the cap on the group {}"}
_AFTER = {
    "amending": "This allocation amends a published one, so those who held a place came first.",
    "filling": "The reasons are as they stood before the free places were given out.",
}


class Move(NamedTuple):
    """An agent who would have to change partners."""

    agent: Name
    loses: tuple[Name, ...]
    gains: tuple[Name, ...]


@dataclass(frozen=True)
class MissedChoice:
    """A choice that the agent would rather have.

    `rank` is the agent's rank for it, `their_rank` its rank for the agent, and `cutoff` the rank of
    its worst partner if it is full. `possible` tells whether some matching of the lattice gives it,
    and `moves` who else on the agent's side must move, at the least, to get there. A lost tie
    was `settled_by` "priority" or by the rule for ties. Where the `limit` that was full is a
    supervisor's "load" or a group's "cap", `cutoff` and `capacity` are that limit's. For a closed
    agent `capacity` is its minimum, and `reached` how many it had when the closing rule took it.
    `number` is which choice it is as the agent counted: 0 if they did not list it, and `None` if
    their side does not rank. `has_room` tells whether it has a place of its own free, and `among`
    the length of its list, where its ranks are not just those that it gave. `fixed` counts the
    fixed pairs within the limit, which the cut-off leaves out.
    """

    name: Name
    rank: int
    reason: Reason
    their_rank: int | None
    cutoff: int | None
    capacity: int
    possible: bool | None
    moves: tuple[Move, ...]
    settled_by: str | None = None
    limit: str = "places"
    limit_name: Name = None
    reached: int | None = None
    number: int | None = None
    has_room: bool = False
    among: int | None = None
    fixed: int = 0


@dataclass(frozen=True)
class Explanation:
    """One agent's result. `str` gives it in plain words.

    Attributes
    ----------
    agent : name
    side : "left" or "right"
    capacity : int
    partners : tuple of names
        The agent's partners, best first.
    ranks : tuple of int
        The agent's rank for each partner.
    listed : int
        The length of the agent's list.
    choices : tuple
        The choices that the agent would rather have. Each has its `name`, the agent's `rank` for
        it, a `reason`, `their_rank` for the agent, its `cutoff` and `capacity`, whether it is
        `possible` in another matching of the lattice, and the `moves` that others would then make.
        A lost tie was `settled_by` "priority" or by the rule for ties.
    in_lattice : bool
        Whether the matching is in the lattice. If not, only the lists were used, and each
        `possible` is `None`.
    restricted : bool
        Whether the lattice has constraints.
    ties : TieBreaking or None
    stability : str
        "super" in a lattice of super-stable matchings, and otherwise "weak".
    rules : str
        The market's further rules in words, or nothing.
    closed_for : int
        The minimum of this right agent if it is closed, and otherwise 0.
    nouns : (str, str)
        What the words call a left and a right agent.
    numbers : tuple of int, or None
        Which choice each partner is, as the agent counted: 0 for one that they did not list. It is
        `None` on a side that does not rank. Each of `choices` has such a `number` too.
    struck : tuple of (int, str)
        The number and the text of each choice that named nobody, and was taken off the list.
    added : int
        How many of the `listed` were put on the list because it left them out.
    lost_to_lottery : int
        After "improve", how many left agents have less in this matching than the lottery gave.
    is_absent : bool
        Whether the agent is withdrawn or cancelled.
    fixed : tuple of names
        Those of the partners that are fixed.
    filled : tuple of names
        Those of the partners that filling added.
    after : tuple of str
        "amending" and "filling", if the matching came of those.
    has_season : bool
        Whether the market has any rule of a season.

    Examples
    --------
    >>> from allstable import Market
    >>> why = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]}).lattice().explain("a")
    >>> [(each.name, each.reason, each.their_rank, each.cutoff) for each in why.choices]
    [('x', 'full', 2, 1)]
    """

    agent: Name
    side: SideName
    capacity: int
    partners: tuple[Name, ...]
    ranks: tuple[int, ...]
    listed: int
    choices: tuple[MissedChoice, ...]
    in_lattice: bool
    restricted: bool
    ties: TieBreaking | None
    stability: str = "weak"
    rules: str = ""
    closed_for: int = 0
    nouns: tuple[str, str] = ("left agent", "right agent")
    numbers: tuple[int, ...] | None = None
    struck: tuple[tuple[int, str], ...] = ()
    added: int = 0
    lost_to_lottery: int = 0
    is_absent: bool = False
    fixed: tuple[Name, ...] = ()
    filled: tuple[Name, ...] = ()
    after: tuple[str, ...] = ()
    has_season: bool = False

    def __str__(self) -> str:
        lines = [self._outcome()]
        if self.struck:
            struck = some([f"{text} (choice {number})" for number, text in self.struck], 30)
            lines.append(f"Taken off the list, as no {self._other_noun} has that name: {struck}.")
        if self.choices:
            lines += ["", f"Why {self._called(self.agent, own=True)} did not get these:"]
            for choice in self.choices:
                name = self._called(choice.name, own=False)
                place = capital(_place(choice.rank, choice.number))
                lines.append(f"- {place}: {name} {self._why(choice)}")
                if choice.possible:
                    lines.append(f"  {self._elsewhere(choice)}")
        return "\n".join([*lines, *(["", " ".join(self._scope())] if self._scope() else [])])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _outcome(self) -> str:
        who = f"{capital(self.nouns[self.side == 'right'])} {plain(self.agent)}"
        if self.is_absent:
            return f"{who} is {'withdrawn' if self.side == 'left' else 'cancelled'}."
        if not self.capacity:
            return f"{who} is unmatched, having no places."
        if self.closed_for:
            return f"{who} is closed. Its minimum is {self.closed_for:,}."
        if not (self.listed or self.partners):
            return f"{who} is unmatched, with nobody on the list that was matched on."
        if not self.partners:
            return f"{who} is unmatched."
        numbers = self.numbers or [None] * len(self.ranks)
        held = [
            f"{self._called(name, own=False)} ({_place(rank, number)})"
            for name, rank, number in zip(self.partners, self.ranks, numbers, strict=True)
        ]
        listed = self.listed - self.added + len(self.struck)
        text = f"{who} is matched with {some(held, 30)}, from a list of {listed:,}."
        if self.fixed:
            text += f" Fixed by the organisers: {some(self.fixed, 30)}."
        if self.filled:
            text += f" Added when the free places were given out: {some(self.filled, 30)}."
        if free := self.capacity - len(self.partners):
            text += f" That leaves {plural(free, 'place')} free."
        is_content = not (self.choices or self.struck or self.fixed)
        return f"{text} No choice that they rank higher was missed." if is_content else text

    def _why(self, choice: MissedChoice) -> str:
        me = self._called(self.agent, own=True)
        if choice.reason in _RULED_OUT:
            left = me if self.side == "left" else self._called(choice.name, own=False)
            return _RULED_OUT[choice.reason].format(left=left)
        is_counted = choice.fixed and choice.reason in ("full", "lost-tie")
        if is_counted and choice.fixed == choice.capacity:
            whole = _WHOLE[choice.limit].format(plain(choice.limit_name))
            return f"is out of reach, as fixed pairs take up {whole}."
        aside = (
            f" The cut-off leaves out {plural(choice.fixed, 'fixed pair')}." if is_counted else ""
        )
        if choice.reason in ("closed", "needed") or choice.limit != "places":
            return self._by_rule(choice, me) + aside
        places = "its one place" if choice.capacity == 1 else f"all {choice.capacity:,} places"
        ranking = f"It ranks {me} at {self._standing(choice)}"
        preferred = "" if choice.fixed else " from those it prefers"
        tie = self._tie(choice.settled_by)
        return {
            "not-listed": f"did not list {me}.",
            "no-places": "has no places.",
            "full": (
                f"filled {places}{preferred}. {ranking}, and its cut-off was rank {choice.cutoff}."
            ),
            "lost-tie": f"filled {places}. {ranking}, level with its cut-off: {me} lost {tie}.",
            "blocking": f"would take {me}: the two are a blocking pair, so this is unstable.",
        }[choice.reason] + aside

    def _by_rule(self, choice: MissedChoice, me: str) -> str:
        """From the right side, the choice is the left agent whom the rule kept away."""
        is_left = self.side == "left"
        opening = "had room, but" if choice.has_room else "was full, and"
        opening = opening if is_left else "would have come, but"
        student = me if is_left else self._called(choice.name, own=False)
        if choice.reason == "closed":
            if choice.reached is None:
                return f"is closed: it needs {choice.capacity:,}."
            return f"closed with {choice.reached:,} of the {choice.capacity:,} needed."
        if choice.reason == "needed":
            return f"{opening} without {student} their own place would be under its minimum."
        name, most = plain(choice.limit_name), choice.capacity
        if choice.limit == "load":
            taken = "their one student" if most == 1 else f"all {most:,} students"
            full = f"{name} had taken {taken}" if most else f"{name} takes nobody"
        else:
            full = f"the cap of {most:,} on the group {name} was reached"
        if not most:
            return f"{opening} {full}."
        if choice.reason == "lost-tie":
            return f"{opening} {full}, and {student} lost {self._tie(choice.settled_by)}."
        higher = "" if choice.fixed else " from those ranked higher"
        return (
            f"{opening} {full}{higher}: {student} ranks {self._standing(choice)}, and the cut-off"
            f" was rank {choice.cutoff}."
        )

    def _standing(self, choice: MissedChoice) -> str:
        among = "on the list" if self.has_season else "considered"
        return f"{choice.their_rank}" + (f" of {choice.among:,} {among}" if choice.among else "")

    def _tie(self, settled_by: str | None) -> str:
        if settled_by is None or self.ties is None:
            return "a tie"
        if settled_by == "priority":
            return "a tie that was broken by the priorities given"
        if settled_by == "improve":
            harmless = "" if self.lost_to_lottery else f" in which no {self.nouns[0]} lost"
            return (
                f"a tie that was settled by the lottery and then by exchanges{harmless}, so the"
                " better ticket need not have won"
            )
        if settled_by == "most-placed":
            return (
                "a tie that was settled not by the lottery's tickets but by a search, for the most"
                f" placed and then the best {self.ties.goal} matching"
            )
        return f"a tie that was broken {replace(self.ties, priority=False)}"

    @property
    def _other_noun(self) -> str:
        return self.nouns[self.side == "left"]

    def _called(self, name: Name, *, own: bool) -> str:
        """A name for a sentence. A number gets its side before it, or it would read as a rank."""
        noun = self.nouns[own != (self.side == "left")]
        return f"{noun} {name}" if str(name).isdigit() else plain(name)

    def _elsewhere(self, choice: MissedChoice) -> str:
        moves = [
            f"{plain(agent)} from {some(old) or 'nobody'} to {some(new) or 'nobody'}"
            for agent, old, new in choice.moves
        ]
        others = plural(len(moves), "other")
        return f"Another {self._kind} does give it. {others} would have to move: {some(moves, 8)}."

    @property
    def _kind(self) -> str:
        obeying = " that obeys the constraints" if self.restricted else ""
        found = " found" if "minimums" in self.rules else ""
        return kind_of_matching(self.stability) + found + obeying

    def _scope(self) -> list[str]:
        if self.is_absent:
            return []
        if self.after:
            return [_AFTER[each] for each in self.after if self.choices]
        if not self.in_lattice:
            return [
                "This matching is not in the lattice, so this comes from the lists alone and says"
                " nothing of other stable matchings."
            ]
        me, notes = self._called(self.agent, own=True), []
        is_partial = self.ties or "minimums" in self.rules
        may_vary = self.side == "right" and self.rules not in ("", "minimums")  # its load
        if not self.partners and not may_vary:
            opening = (
                "Whatever the objective," if is_partial else "This is no accident of the method:"
            )
            notes.append(f"{opening} {me} is unmatched in every {self._kind}.")
        elif len(self.partners) < self.capacity and not may_vary:
            notes.append(f"With a place free, {me} has these same partners in every {self._kind}.")
        elif not all(choice.possible for choice in self.choices):
            others = "the others" if any(choice.possible for choice in self.choices) else "these"
            notes.append(f"No {self._kind} gives {me} any of {others}.")
        if "minimums" in self.rules and (notes or self.choices):
            notes.append("With minimums there may be others, even with the same closures.")
        if self.ties and self.stability == "weak" and (notes or self.choices):
            notes.append(
                f"That holds for this tie-breaking only (ties were broken {self.ties}); another may"
                " give a different result."
            )
        return notes


def _place(rank: int, number: int | None) -> str:
    if number is None and rank:
        return f"rank {rank}"
    return f"choice {number}" if number else "not listed"
