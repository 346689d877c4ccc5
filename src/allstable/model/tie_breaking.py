"""The record of how a market's ties were broken."""

from dataclasses import dataclass

from allstable.given.side import Agents
from allstable.support.text import plain


@dataclass(frozen=True)
class TieBreaking:
    """How a market's ties were broken. `str` gives it in words.

    Attributes
    ----------
    rule : str
        "lottery", "order", "improve" or "most-placed"; or "priority" if the priorities left no tie.
    seed : int, str or None
        The lottery's seed, if one was drawn.
    draw : str
        "side" for one draw for a whole side, or "list" for one in each list.
    priority : bool
        Whether priorities settled some ties first.
    effort : float or None
        The effort given to the search. This and the next five are `None` unless the rule is
        "most-placed".
    placed : int or None
        How many pairs the stable matchings hold.
    upper_bound : int or None
        No tie-breaking places more than this.
    proved : bool or None
        Whether `placed` is proved to be the most.
    goal : str or None
        The objective that was sought among the matchings that place the most.
    goal_proved : bool or None
        Whether `best(goal)` is proved to be the best of those, over all tie-breakings.
    gained : int or None
        For "improve": how many left agents have a better rank in the bottom matching than the
        lottery gave them.
    constrained : bool
        Whether the search, and so what it proved, was subject to required and forbidden pairs.
    even : bool
        Whether the search also evened out the numbers of partners.

    Examples
    --------
    >>> from allstable import Market
    >>> print(Market({"a": ["x"], "b": ["x"]}, seed=7).tie_breaking)
    by lottery with seed 7
    """

    rule: str
    seed: int | str | None
    draw: str = "side"
    priority: bool = False
    effort: float | None = None
    placed: int | None = None
    upper_bound: int | None = None
    proved: bool | None = None
    goal: str | None = None
    goal_proved: bool | None = None
    gained: int | None = None
    constrained: bool = False
    even: bool = False

    def __str__(self) -> str:
        how = {
            "priority": "",
            "order": "in the order listed",
            "lottery": f"by lottery with seed {plain(self.seed)}",
            "improve": f"to improve on a lottery with seed {plain(self.seed)}",
            "most-placed": f"to place the most, from a lottery with seed {plain(self.seed)}",
        }[self.rule]
        how = how.replace("the most,", "the most and even out the numbers,") if self.even else how
        how += ", drawn for each list" if self.draw == "list" else ""
        return ", then ".join(
            filter(None, [("by the priorities given" if self.priority else ""), how])
        )


def verdict(ties: TieBreaking, lefts: Agents) -> list[str]:
    """What a search knows of its result, in sentences."""
    if ties.gained is not None:
        if not ties.gained:
            return [
                f"No {lefts.kind} could gain on the lottery's result, in a stable matching,"
                " without another losing."
            ]
        return [
            f"In the matching that is best for {lefts.together},"
            f" {lefts.counted(ties.gained)} gained on the lottery, and none lost."
        ]
    if ties.placed is None:
        return []
    placed = (
        ", which is proved to be the most"
        if ties.proved
        else f": not proved the most, and at most {ties.upper_bound:,} are possible"
    )
    best = "proved the best" if ties.goal_proved else "the best found, not proved,"
    obeying = "Subject to the constraints, it" if ties.constrained else "It"
    return [
        f"{obeying} places {ties.placed:,}{placed}.",
        f"Its {ties.goal} matching is {best} among all {'such' if ties.constrained else 'stable'}"
        f" matchings that place as many{', shared out as evenly' if ties.even else ''}.",
    ]
