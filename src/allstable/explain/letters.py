"""Each agent's result, addressed to them. A letter names no rival of its reader."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from allstable.explain.claiming import changed_agents, claims_of
from allstable.explain.claims import Placed
from allstable.explain.wording import wording
from allstable.given.side import Name, SideName
from allstable.model.outcome import Outcome


@dataclass(frozen=True)
class Letter:
    """One agent's result, in words that are addressed to them and name nobody else of their side.

    Attributes
    ----------
    agent : name
    partners : tuple of names
        Best first.
    ranks : tuple of int
        The agent's rank for each partner, on the list that was matched on. This and `choices` are
        empty on a side that does not rank.
    text : str
        What they got, and why they did not get each choice that they rank higher.
    details : mapping of str to str
        Their own columns by header, such as an e-mail address, but none that is private.
    side : "left" or "right"
    choices : tuple of int
        Which choice each partner is, as the agent counted them; 0 for one that they did not list.
    partner_details : mapping of str to str
        Their partners' columns, such as a room. Those of several are joined by semicolons.
    identifying : tuple of str, or None
        The `details` that a table has next to the name. With `None` it has them all there.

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
    side: SideName = "left"
    choices: tuple[int, ...] = ()
    partner_details: Mapping[str, str] = field(default_factory=dict)
    identifying: tuple[str, ...] | None = None


def letters(
    outcome: Outcome, side: SideName = "left", ranks: bool = True, changed: bool = False
) -> Iterator[Letter]:
    wanted = changed_agents(outcome, side) if changed else None
    mine, theirs = outcome.halves(side)
    agents, others, words = mine.side.agents, theirs.side.agents, wording(outcome.profile, side)
    own, far = (outcome.details(each.side, shared=True) for each in (agents, others))
    identifying, ranked = (
        tuple(agents.details.identifying),
        iter(mine.ranks[mine.by_agent[0]].tolist()),
    )
    for agent, claims in enumerate(claims_of(outcome, side, ranks)):
        held = claims[0].partners if isinstance(claims[0], Placed) else ()
        partners = tuple([choice.name for choice in held])
        numbers = tuple([choice.number for choice in held if choice.number is not None])
        own_ranks = tuple([next(ranked) for _ in numbers])
        if wanted is not None and agent not in wanted:
            continue
        yield Letter(
            agents.names[agent],
            partners,
            own_ranks,
            words(agent, claims),
            {title: texts[agent] for title, texts in own.items()},
            side,
            numbers,
            _joined(far, [others.indices[name] for name in partners]) if far else {},
            identifying,
        )


def _joined(columns: Mapping[str, Sequence[Any]], agents: list[int]) -> dict[str, str]:
    rows = ([texts[agent] for agent in agents] for texts in columns.values())
    return dict(zip(columns, ("; ".join(row) if any(row) else "" for row in rows), strict=True))
